// Which windings, capacitors and wires are states. With switched PWM all are. Averaged PWM takes
// the quick ones as settled, and has to look again whenever a resistance changes: a capacitor that
// followed its battery at once is slow behind a tripped fuse. What counts as quick is the model's
// `settled_time`, which the caller lowers while commands come quickly.
//
// These states come last, so that the others keep their places when the choice changes.
#ifndef PLANT_SETTLED_H
#define PLANT_SETTLED_H

#include "plant/data.h"

// s: the least `settled_time` of averaged PWM. A run starts with it, as nothing has settled yet.
#define SHORTEST_LAG 1e-6

// While the model is built, once every other state has its place.
void settled_choose(plant_model *model);

size_t settled_part_count(const plant_model *model); // how many `values` there are below

// `values` has one for each bank's voltage, each battery's current and each motor's, in that order.
// The first call fills it from `work`. The other two copy those that are states, from `y` or to it.
void settled_note(const plant_model *model, const plant_work *work, double *values);
void settled_read_states(const plant_model *model, const double *y, double *values);
void settled_write_states(const plant_model *model, const double *values, double *y);

// If the choice no longer holds, changes it, rearranges `y`, and returns true. A new state starts
// from `values`, which must be from just before the change. `y` needs room for `vector_room`
// values. plant_model_rearrange must follow.
bool settled_reconsider(plant_model *model, const plant_mode *mode, const plant_work *work,
                        double *values, double *y);

#endif
