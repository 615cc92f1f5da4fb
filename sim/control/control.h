// The robot's computer: sensors in front of a controller. It never sees the plant itself.
#ifndef SIM_CONTROL_CONTROL_H
#define SIM_CONTROL_CONTROL_H

#include "sim/control/driver.h"

typedef struct control control;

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
