// A few PWM periods of the plant alone, which go on from a snapshot while every input stays as it
// is. The run itself never feels them.
#ifndef SIM_ENGINE_EXCERPT_H
#define SIM_ENGINE_EXCERPT_H

#include "sim/engine/bus_meter.h"
#include "sim/engine/snapshot.h"

// Must not move once it is open.
typedef struct {
  world world;
  integrator integrator;
} excerpt;

// On the fast solver. Close it with integrator_close.
void excerpt_open(excerpt *copy, const snapshot *moment, pwm_kind pwm);

// `meter` may be NULL. Returns false if the solver failed, or took far too many steps.
bool excerpt_run(excerpt *copy, sim_time until, bus_meter *meter);

#endif
