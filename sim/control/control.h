// The robot's computer: sensors in front of a controller. It never sees the plant itself.
#ifndef SIM_CONTROL_CONTROL_H
#define SIM_CONTROL_CONTROL_H

#include "sim/base/clock.h"
#include "sim/model/script.h"

typedef struct control control;

// The true quantities that the sensors measure.
typedef struct {
  const scenario *world;     // with the script's changes, which may include encoder faults
  const double *request;     // per motor, -1 to 1
  const double *angle;       // per motor, rad turned by its output shaft since the start
  const double *voltage;     // per battery, mean V at the terminals since the previous tick
  const double *temperature; // C of the banks', the motors' and then the batteries' fuses
} control_truth;

// What the controller believes about one motor or bank. Every value is finite.
typedef struct {
  double current;      // A
  double temperature;  // C
  double time_to_trip; // s
  double limiting;     // 1 or 0
  double binding;      // motors only. 0: not limited, 1: by its own fuse, 2: by its bank's
} control_belief;

// For any kind but CONTROLLER_NONE. Returns NULL on failure.
control *control_create(const prepared_run *run, fault *error);
void control_free(control *computer);

// Starts the controller afresh, as at power-on: its clock and its encoders' counts are at zero, and
// its next tick is `now`.
bool control_restart(control *computer, sim_time now, fault *error);

// When control_tick is next due. The first tick is at time 0.
sim_time control_next_tick(const control *computer);

// Writes each motor's command, -1 to 1. A tick follows the script when both are due.
bool control_tick(control *computer, const control_truth *truth, double *command, fault *error);

// One entry for each motor, or bank, as of the last tick. The arrays last as long as `computer`.
const control_belief *control_motors(const control *computer);
const control_belief *control_banks(const control *computer);

#endif
