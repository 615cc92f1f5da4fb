// Averaged PWM: every winding follows its periodic solution, and the bus voltages and their ripple
// are found together with them.
#ifndef PLANT_AVERAGED_AVERAGED_H
#define PLANT_AVERAGED_AVERAGED_H

#include "plant/data.h"

// A winding too slow to count as settled keeps its mean current as a state. The periodic solution
// is tied to that state by a resistor across the inductance, of L over this many seconds.
#define WINDING_LAG 5e-6

typedef struct averaged_work averaged_work;
averaged_work *averaged_work_create(const plant_model *model, plant_allocator *allocate);
void averaged_work_free(averaged_work *averaged);

// Finds every current and voltage. Returns false if they could not be made to agree.
bool averaged_solve(const plant_model *model, const plant_mode *mode, const double *y,
                    plant_work *work);

// Adds the ripple to the squares of the supply's currents, which only the rates need.
void averaged_add_squares(const plant_model *model, const plant_mode *mode, plant_work *work);

// V by which a motor's bus stands above its mean during its pulses.
double averaged_shift(const plant_model *model, const plant_work *work, size_t motor);

// The resistance, in series with a winding, that would cost it as much as its bus's sag does.
double averaged_ripple_ohms(const plant_model *model, const plant_work *work, size_t motor);

// A settled capacitor jumps with its bus. This adds the square of the current that would have moved
// its charge to the integral in `y`, and clears each bank's `jump`.
void averaged_count_jumps(const plant_model *model, plant_work *work, double *y);

#endif
