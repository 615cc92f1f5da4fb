// Carries a world through time: its solver, the solver's restarts, and the step that it last took.
#ifndef SIM_ENGINE_INTEGRATOR_H
#define SIM_ENGINE_INTEGRATOR_H

#include "sim/engine/world.h"
#include "sim/solver/solver.h"

// Must not move once it is open.
typedef struct {
  world *world;
  solver_kind kind; // never SOLVER_AUTO
  solver_problem problem;
  solver *solver;
  sim_time origin;       // of the solver's time
  sim_time last_segment; // its length: the time between the last two restarts
  sim_time step_start;
  uint64_t restarts;
  bool must_restart;
  bool must_rebuild; // the solver, since the plant has other states now
} integrator;

// Each also opens or closes the world.
void integrator_open(integrator *it, world *w, const scenario *spec, pwm_kind pwm);
void integrator_close(integrator *it);

// Closes all but the world.
void integrator_drop_solver(integrator *it);

// Brings the bridges up to the present, and makes the plant agree with them and its other inputs.
// Returns false if nothing had changed.
bool integrator_settle(integrator *it);

// Before the steps toward `stop`. Returns false if CVODE could not be set up.
bool integrator_begin(integrator *it, sim_time stop);

// One step, in the terms of solver_goal. At a root it leaves the world unsettled.
step_outcome integrator_step(integrator *it, sim_time stop, sim_time horizon);

// The vector at a time within the last step. Whoever evaluates it needs a workspace of their own,
// so that looking cannot change a single bit of the run.
static inline void integrator_interpolate(const integrator *it, sim_time time, double *y) {
  it->solver->interpolate(it->solver, time_in_seconds(time - it->origin), y);
}

#endif
