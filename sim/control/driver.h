// What each kind of controller provides to control.c.
#ifndef SIM_CONTROL_DRIVER_H
#define SIM_CONTROL_DRIVER_H

#include "sim/control/sensors.h"

// What the controller believes about one motor or bank. Every value is finite.
typedef struct {
  double current;      // A
  double temperature;  // C
  double time_to_trip; // s
  double limiting;     // 1 or 0
  double binding;      // motors only. 0: not limited, 1: by its own fuse, 2: by its bank's, 3: by a
                       // partner's
} control_belief;

typedef struct {
  double time;           // s
  const double *request; // per motor, before the rounding in `inputs`
  ptc_inputs inputs;
  const int32_t *battery_mv;  // per bank, before it is narrowed for `inputs`
  const double *current;      // per motor, A; NAN without a sensor
  const control_truth *truth; // for the oracle alone
  double *command;            // per motor, to be written
  control_belief *motors;     // to be updated
  control_belief *banks;      // likewise
} driver_tick;

typedef struct {
  void *(*create)(const prepared_run *run, fault *error); // NULL on failure
  bool (*tick)(void *state, const driver_tick *tick, fault *error);
  void (*destroy)(void *state);
} driver;

extern const driver limiter_driver, plugin_driver, script_driver, oracle_driver;

// Writes integer commands. One that equals its request passes it on unrounded, so that a controller
// at rest changes nothing.
void driver_send(const driver_tick *tick, const int16_t *command, size_t count);

#endif
