// The step that the solver has just taken, for those who look inside it. They have workspaces of
// their own, so that looking cannot change a single bit of the run.
#ifndef SIM_ENGINE_LAST_STEP_H
#define SIM_ENGINE_LAST_STEP_H

#include "sim/engine/signals.h"
#include "sim/solver/solver.h"

typedef struct {
  const world *world; // at the step's end
  const control *computer;
  solver *solver;
  sim_time origin; // of the solver's time
} last_step;

static inline void step_interpolate(const last_step *step, sim_time time, double *y) {
  step->solver->interpolate(step->solver, time_in_seconds(time - step->origin), y);
}

#endif
