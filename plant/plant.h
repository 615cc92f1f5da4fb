// The plant as a system of differential equations, y' = f(y), with modes.
//
// A mode is the discrete state: which diodes conduct, which axes are stuck, which fuses have
// tripped. It holds while all its root functions are positive. When one is not, or an input
// changes, the caller stops, calls plant_settle, and starts a new segment.
#ifndef PLANT_PLANT_H
#define PLANT_PLANT_H

#include "plant/averaged/waveform.h"
#include "plant/pwm.h"

// Every bridge starts off.
plant_mode plant_mode_create(const plant_model *model, plant_allocator *allocate);
void plant_mode_free(const plant_model *model, plant_mode *mode);

plant_work plant_work_create(const plant_model *model, double tolerance, plant_allocator *allocate);
void plant_work_free(plant_work *work);

// Writes the parts' starting values into the zeroed vector `y`.
void plant_start(const plant_model *model, plant_mode *mode, double *y);

// Each overwrites states, and passes over any value that is NAN. plant_settle must follow.
void plant_warm_fuse(const plant_model *model, size_t fuse, double temperature, double *y);
void plant_warm_winding(const plant_model *model, size_t motor, double temperature, double *y);
void plant_charge_battery(const plant_model *model, size_t battery, double charge, double *y);

// Derives every mode afresh, and zeroes any speed or current that a mode pins. It sets
// SUPPLY_SAGGING and `at_limit`, but leaves to the caller both acting on them and clearing them.
// Afterwards `work` is that of `y`.
void plant_settle(const plant_model *model, plant_mode *mode, plant_work *work, double *y);

// The first part of plant_settle: trips and resets.
void plant_settle_fuses(const plant_model *model, const double *y, plant_mode *mode);

// Makes `work` that of `y`. Returns false if `y` is too wild to have a solution.
bool plant_evaluate(const plant_model *model, const plant_mode *mode, plant_work *work,
                    const double *y);

// f(y), integrals included. Evaluates the plant, with the same result.
bool plant_rates(const plant_model *model, const plant_mode *mode, plant_work *work,
                 const double *y, double *rate);

// Evaluates the plant only if a root function is near zero; `work` must be from the step that holds
// `y`.
void plant_roots(const plant_model *model, const plant_mode *mode, plant_work *work,
                 const double *y, double *roots);

// V that a bridge puts across its motor and fuse. `work` must be that of `y`.
double plant_motor_voltage(const plant_model *model, const plant_work *work, const double *y,
                           size_t index);

// What a winding's periodic solution stands on, with averaged PWM. `work` must be that of `y`.
winding_circuit plant_winding_circuit(const plant_model *model, const plant_work *work,
                                      const double *y, size_t index);

// The fraction that a bridge uses of whichever of its two limits is the nearer; 0 with neither.
double plant_limit_use(const plant_model *model, const plant_work *work, size_t motor);

// A measure of how much energy has changed hands, from the totals among the integrals.
double plant_energy_moved(const double *totals);

// J in the capacitors and inductances that are states.
double plant_electrical_energy(const plant_model *model, const double *y);

#endif
