#include "sim/engine/integrator.h"

// The errors allowed in one step. The fast solver's estimate is that of a method one order lower
// than the one it uses, so it can be looser for the same accuracy.
static const struct {
  double state, energy;
} tolerances[][2] = {
    [SOLVER_CVODE] = {[PWM_AVERAGED] = {1e-4, 2e-5}, [PWM_SWITCHED] = {2e-4, 8e-6}},
    [SOLVER_FAST] = {[PWM_AVERAGED] = {1e-3, 3e-4}, [PWM_SWITCHED] = {6e-4, 4e-5}},
};

// The ripple is a correction of a few percent, so one solution of it can serve a whole step of the
// fast solver. CVODE's iteration would be upset by the small jumps that this leaves.
#define FAST_RIPPLE_TOLERANCE 0.02

// A stretch this much shorter than the segment so far is lost in rounding, and gets a restart.
#define SLIVER 1e-9

void integrator_open(integrator *it, world *w, const scenario *spec, pwm_kind pwm) {
  const solver_kind usual = pwm == PWM_SWITCHED ? SOLVER_FAST : SOLVER_CVODE;
  const solver_kind kind = spec->solver == SOLVER_AUTO ? usual : spec->solver;
  double tolerance = tolerances[kind][pwm].state / spec->accuracy;
  double energy_tolerance = tolerances[kind][pwm].energy / spec->accuracy;
  world_open(w, spec, pwm, tolerance);
  if (kind == SOLVER_FAST) {
    w->work.ripple_tolerance = FAST_RIPPLE_TOLERANCE / spec->accuracy;
  }
  *it = (integrator){.world = w,
                     .kind = kind,
                     .problem = {&w->model, &w->mode, &w->work, tolerance, energy_tolerance,
                                 w->recent, spec->duration},
                     .must_rebuild = true};
}

void integrator_drop_solver(integrator *it) {
  if (it->solver) {
    it->solver->destroy(it->solver);
  }
  it->solver = NULL;
}

void integrator_close(integrator *it) {
  integrator_drop_solver(it);
  world_close(it->world);
}

bool integrator_settle(integrator *it) {
  world *w = it->world;
  if (w->unsettled || w->bridges.next <= w->now) {
    w->unsettled |= world_update_bridges(w);
  }
  if (!w->unsettled) {
    return false;
  }
  it->must_rebuild |= world_settle(w);
  it->must_restart = true;
  return true;
}

bool integrator_begin(integrator *it, sim_time stop) {
  world *w = it->world;
  if (it->must_rebuild) {
    integrator_drop_solver(it);
    it->solver = (it->kind == SOLVER_FAST ? fast_solver_create : cvode_solver_create)(it->problem);
    it->must_rebuild = false;
  }
  if (!it->solver) {
    return false;
  }
  if (it->must_restart || (double)(stop - w->now) < SLIVER * (double)(w->now - it->origin)) {
    if (w->model.pwm->begin_segment) {
      w->model.pwm->begin_segment(&w->model, &w->work, w->y);
    }
    it->last_segment = w->now - it->origin;
    world_bank_integrals(w, time_in_seconds(it->last_segment));
    it->solver->restart(it->solver, w->y);
    it->origin = w->now;
    it->restarts++;
    it->must_restart = false;
  }
  return true;
}

step_outcome integrator_step(integrator *it, sim_time stop, sim_time horizon) {
  world *w = it->world;
  const solver_goal goal = {time_in_seconds(stop - it->origin),
                            time_in_seconds(horizon - it->origin)};
  double time = 0;
  const step_outcome outcome = it->solver->step(it->solver, goal, &time, w->y);
  if (outcome == STEP_FAILED) {
    return outcome;
  }
  it->step_start = w->now;
  w->now =
      outcome == STEP_AT_STOP ? stop : time_earlier(it->origin + time_from_seconds(time), stop);
  w->unsettled = outcome == STEP_AT_ROOT;
  if (w->model.pwm->at_stop && outcome != STEP_TAKEN) {
    w->model.pwm->at_stop(&w->model, &w->mode, &w->work, w->y);
  }
  return outcome;
}
