// Makes the present instant of a run fit to be linearized, and copies it.
#ifndef SIM_ENGINE_OPERATING_POINT_H
#define SIM_ENGINE_OPERATING_POINT_H

#include "sim/engine/state.h"

// Gives every lag a state, and frees each drive's body from the small frictions that only serve to
// bring it to rest. With `sliding`, whatever is stuck by friction moves as it last did, or else the
// way that it is pushed.
void operating_point_prepare(world *w, bool sliding);

// Whether a bridge's own loop, and not its command, is setting its duty.
bool operating_point_is_limited(const world *w, size_t motor);

// A run that goes on from an operating point, with no script, controller or log. Its commands stay
// as they were, and its bridges take new ones without delay. It must not move once it is open.
typedef struct {
  prepared_run run;
  run_result result;
  engine *engine;
} held_run;

// `from` must be averaged. Close it even on failure.
bool held_run_open(held_run *held, const engine *from, pwm_kind pwm, fault *error);
void held_run_close(held_run *held);

#endif
