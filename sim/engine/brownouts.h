// When a battery's bridges turn off, and on again.
//
// The plant notes that a voltage has fallen below its level. From then on it is looked at ten times
// in each `brownout_delay`, by its mean since the last look, so that PWM ripple decides nothing.
#ifndef SIM_ENGINE_BROWNOUTS_H
#define SIM_ENGINE_BROWNOUTS_H

#include "sim/engine/result_builder.h"

typedef struct {
  sim_time due;      // the next look; SIM_NEVER while all is well
  sim_time deadline; // when a sag becomes a brown-out
  sim_time since;    // the last look
  double integral;   // V s up to then
} brownout_watch;

// Writes one for each battery.
void brownouts_start(const world *w, brownout_watch *watches);

sim_time brownouts_next(const world *w, const brownout_watch *watches);

// Does what is due, on a settled world. It may leave the world unsettled.
void brownouts_update(world *w, brownout_watch *watches, result_builder *builder);

#endif
