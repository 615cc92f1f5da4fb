// The loads. Each is made of axes that stick and stop on their own; a drivetrain's four are joined
// by the smooth grip of its wheels.
#ifndef PLANT_LOADS_MECHANICS_H
#define PLANT_LOADS_MECHANICS_H

#include "plant/data.h"

// Writes the axes' constants, and each motor's axis and ratio.
void mechanics_describe(plant_model *model);

// Whether forces change an axis's speed.
static inline bool mechanics_moves(const plant_axis *axis, int motion) {
  return !axis->held && (motion != 0 || !axis->can_stop);
}

// One side of a drivetrain on the floor.
typedef struct {
  size_t axis[3];  // body, yaw, wheels
  double lever[3]; // slip per unit of each one's speed
  double force;    // N that resist the slip
  double slope;    // N per m/s of slip
} wheel_grip;

// `side` is AXIS_LEFT or AXIS_RIGHT.
wheel_grip mechanics_grip(const plant_model *model, const plant_load *load, size_t side,
                          const double *y);

// From the motors' currents, finds everything but Coulomb friction that acts on each axis.
void mechanics_forces(const plant_model *model, const motor_flow *motors, const double *y,
                      double *force);

// Writes the rates of the axes' states, and adds to the totals' rates.
void mechanics_rates(const plant_model *model, const plant_mode *mode, const plant_work *work,
                     const double *y, double *rate);

// Brings to rest each axis that has hit a stop or has passed through zero speed.
void mechanics_arrest(const plant_model *model, const plant_mode *mode, double *y);

// Chooses each axis's motion. `work` must hold the forces at `y`.
void mechanics_choose(const plant_model *model, const plant_work *work, const double *y,
                      plant_mode *mode);

// Two for each axis.
void mechanics_guards(const plant_model *model, const plant_mode *mode, const double *force,
                      const double *y, double *guards);

// J in the motors' rotors.
double mechanics_rotor_energy(const plant_model *model, const double *y);

#endif
