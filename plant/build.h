// Makes a model from its parts: allocate it, write `ambient` and every `part`, then build it.
#ifndef PLANT_BUILD_H
#define PLANT_BUILD_H

#include "plant/model.h"

plant_model plant_model_allocate(size_t batteries, size_t banks, size_t motors, size_t loads,
                                 plant_allocator *allocate);
void plant_model_build(plant_model *model, pwm_kind pwm, plant_allocator *allocate);

// After writing `ambient` or any `part` again. The choice of states stays as it is.
void plant_model_refresh(plant_model *model);

// After the choice of states has changed: see settled.h.
void plant_model_rearrange(plant_model *model);

void plant_model_free(plant_model *model);

#endif
