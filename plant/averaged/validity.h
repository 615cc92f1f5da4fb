// Estimates, at one instant, of what averaged PWM leaves out. They are rough, and serve only to
// decide on a warning. In each, `work` must be that of `y`, with its ripple added.
#ifndef PLANT_AVERAGED_VALIDITY_H
#define PLANT_AVERAGED_VALIDITY_H

#include "plant/data.h"

// V RMS on a bus, which the windings take as flat within a pulse.
double validity_bus_ripple(const plant_model *model, const plant_work *work, size_t bank);

// A by which that ripple may change the current of a diode bridge whose back-EMF lies within it.
double validity_rectified(const plant_model *model, const plant_mode *mode, const plant_work *work,
                          const double *y, size_t motor);

// A^2 of ripple in one bridge's supply current.
typedef struct {
  double whole;
  double narrow;       // in pulses too narrow for the harmonics that go through the supply
  double notches;      // cut by dead time, and left out
  double regenerating; // between the pulses of a diode bridge, and left out
} supply_ripple;

supply_ripple validity_supply_ripple(const plant_model *model, const plant_mode *mode,
                                     const plant_work *work, size_t motor);

typedef struct {
  double time; // s at which the bridge applies it
  double from, to;
} duty_change;

// A by which the current, in the period after a change of duty, runs ahead of the averaged one or
// behind it. That comes of pulses which lie off the middle of that period.
double validity_head_start(const plant_model *model, const plant_work *work, size_t motor,
                           duty_change change);

// Whether the pulses of two bridges on one battery keep their overlap for `seconds`, although
// their frequencies differ. Averaged PWM has them overlap at random.
bool validity_locked(const plant_model *model, size_t motor, size_t other, double seconds);

// What the ripple of the torque does to an axis that the mean torque leaves stuck.
typedef struct {
  double creep;      // its mean speed
  bool breaks_loose; // from a static friction, so that it would run on
} ripple_motion;

// `duties` is per motor. Writes one for each axis.
void validity_ripple_motion(const plant_model *model, const plant_mode *mode,
                            const plant_work *work, const double *y, const double *duties,
                            plant_allocator *allocate, ripple_motion *motions);

#endif
