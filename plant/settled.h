// Which windings, capacitors and wires are states. With switched PWM all are. Averaged PWM takes
// the quick ones as settled, and has to look again whenever a resistance changes: a capacitor that
// followed its battery at once is slow behind a tripped fuse.
//
// These states come last, so that the others keep their places when the choice changes.
#ifndef PLANT_SETTLED_H
#define PLANT_SETTLED_H

#include "plant/data.h"

// While the model is built, once every other state has its place.
void settled_choose(plant_model *model);

// If the choice no longer holds, changes it, rearranges `y`, and returns true. A new state starts
// from `work`, which must be from just before the change. `y` needs room for `vector_room` values.
// plant_model_rearrange must follow.
bool settled_reconsider(plant_model *model, const plant_mode *mode, const plant_work *work,
                        double *y);

#endif
