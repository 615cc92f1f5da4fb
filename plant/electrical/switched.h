// Switched PWM: every winding's current is a state, and every edge starts a new segment.
#ifndef PLANT_ELECTRICAL_SWITCHED_H
#define PLANT_ELECTRICAL_SWITCHED_H

#include "plant/data.h"

// Finds every current and voltage.
void switched_solve(const plant_model *model, const plant_mode *mode, const double *y,
                    plant_work *work);

// V across a winding's inductance.
double switched_drive(const plant_model *model, const plant_mode *mode, const plant_work *work,
                      const double *y, size_t motor);

// Stops each current that has reached zero in a diode, and routes the others.
void switched_route(const plant_model *model, plant_mode *mode, double *y);

// Opens each blocked diode that `work` shows to be forward biased. Since it starts with no current,
// no voltage changes.
void switched_unblock(const plant_model *model, const plant_work *work, const double *y,
                      plant_mode *mode);

// A hash of which switches and diodes conduct.
uint64_t switched_circuit(const plant_model *model, const plant_mode *mode);

// Two for each motor. If any is blocked, `work` must be that of `y`.
void switched_guards(const plant_model *model, const plant_mode *mode, const plant_work *work,
                     const double *y, double *guards);

#endif
