// Tests averaged PWM where a run now stands: it plays the next few periods both ways, and compares
// every current and every motion.
#ifndef SIM_ENGINE_DISCREPANCY_H
#define SIM_ENGINE_DISCREPANCY_H

#include "sim/engine/world.h"

typedef struct {
  double size; // averaged less switched, over what is allowed
  const char *group, *name, *quantity;
} discrepancy;

size_t discrepancy_count(const plant_model *model);

// Writes that many, always in the same order. The world must be averaged, and settled.
void discrepancies_find(const world *w, discrepancy *found);

#endif
