// What all loads share: axes that move, stick and stop on their own. See load.h for the kinds.
#ifndef PLANT_LOADS_MECHANICS_H
#define PLANT_LOADS_MECHANICS_H

#include "plant/data.h"

// Makes the axes, and gives the loads their states.
void mechanics_lay_out(plant_model *model, plant_allocator *allocate);

// Writes the axes' constants, and each motor's axis and ratio.
void mechanics_describe(plant_model *model);

// Whether forces change an axis's speed.
static inline bool mechanics_moves(const plant_axis *axis, int motion) {
  return !axis->held && (motion != 0 || !axis->can_stop);
}

static inline bool mechanics_is_stuck(const plant_model *model, const plant_mode *mode,
                                      size_t axis) {
  return model->axes[axis].can_stop && mode->motion[axis] == 0;
}

// The change of an axis's acceleration for a unit of force.
static inline double mechanics_mobility(const plant_model *model, const plant_mode *mode,
                                        size_t axis) {
  return mechanics_moves(&model->axes[axis], mode->motion[axis]) ? 1 / model->axes[axis].inertia
                                                                 : 0;
}

// Overwrites a load's states, and passes over a value that is NAN. plant_settle must follow.
void mechanics_place(const plant_model *model, size_t index, double position, double speed,
                     plant_mode *mode, double *y);

// From the motors' currents, finds what acts on each axis.
void mechanics_forces(const plant_model *model, const plant_mode *mode, const motor_flow *motors,
                      const double *y, axis_force *forces);

// Writes the rates of the axes' states, and adds to the totals' rates.
void mechanics_rates(const plant_model *model, const plant_mode *mode, const plant_work *work,
                     const double *y, double *rate);

// Brings to rest each axis that has hit a stop or has passed through zero speed.
void mechanics_arrest(const plant_model *model, plant_mode *mode, double *y);

// Chooses each axis's motion. `work` must hold the forces at `y`, and may be out of date
// afterwards.
void mechanics_choose(const plant_model *model, const plant_work *work, const double *y,
                      plant_mode *mode);

// Two for each axis.
void mechanics_roots(const plant_model *model, const plant_mode *mode, const axis_force *forces,
                     const double *y, double *roots);

// J in the motors' rotors and shafts.
double mechanics_rotor_energy(const plant_model *model, const double *y);

// The Jacobian of everything but the motors' torque, and its most entries. `scratch` is per axis.
void mechanics_slopes(const plant_model *model, const plant_mode *mode, const double *y,
                      double *scratch, jacobian_writer *out);
size_t mechanics_slope_count(const plant_model *model);

// Writes a bound on each axis's force per unit of speed, the motors' aside.
void mechanics_damping(const plant_model *model, const double *y, double *damping);

#endif
