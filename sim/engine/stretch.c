// The smooth stretch of time between two instants, which a solver crosses.
#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/state.h"
#include "sim/engine/state_names.h"

enum {
  SEGMENT_GROWTH = 4,     // a segment's expected length over its length so far
  PROGRESS_EVERY = 256,   // steps
  STALL_STEPS = 1U << 20, // a run fails if this many do not advance it by STALL_TIME
};
#define STALL_TIME 1e-4 // s

// A stretch this much shorter than the segment so far is lost in rounding, and gets a restart.
#define SLIVER 1e-9

// The part whose state is changing fastest for its size.
static state_owner restless_part(engine *e) {
  world *w = &e->world;
  double *rate = allocate(w->model.vector_size, sizeof *rate);
  double *weights = allocate(w->model.vector_size, sizeof *weights);
  plant_rates(&w->model, &w->mode, &w->work, w->y, rate);
  solver_weigh(&e->problem, w->y, weights);
  size_t worst = 0;
  double most = 0;
  for (size_t k = 0; k < w->model.state_count; k++) {
    double speed = smaller(fabs(rate[k]) * weights[k], INFINITY);
    worst = speed > most ? k : worst;
    most = larger(most, speed);
  }
  free(rate);
  free(weights);
  return state_owner_of(w, worst);
}

static bool solver_failure(engine *e, const char *what, fault *error) {
  state_owner part = restless_part(e);
  return failure(error,
                 "the solver %s at %.9g s; the likely cause is %s.%s, which changes fastest there: "
                 "check its values and their units",
                 what, time_in_seconds(e->world.now), part.group, part.name);
}

static bool count_step(engine *e, fault *error) {
  sim_time now = e->world.now;
  uint64_t steps = ++e->result->steps;
  if (steps % STALL_STEPS == 0) {
    if (time_in_seconds(now - e->checkpoint) < STALL_TIME) {
      return solver_failure(e, "made no headway", error);
    }
    e->checkpoint = now;
  }
  const run_observer *observer = e->observer;
  return steps % PROGRESS_EVERY || !observer || !observer->progress ||
         observer->progress(observer->context, time_in_seconds(now), error);
}

static bool sample_last_step(engine *e, fault *error) {
  const last_step step = {&e->world, e->computer, e->solver, e->origin};
  window_meter_follow(&e->window, &step);
  log_player_follow(&e->player, &step);
  recorder *r = &e->recorder;
  while (r->next < e->world.now) {
    step_interpolate(&step, r->next, r->y);
    if (!recorder_sample(r, &e->world, e->computer, r->y, error)) {
      return false;
    }
  }
  return true;
}

static bool rebuild_solver(engine *e, fault *error) {
  if (e->solver) {
    e->solver->destroy(e->solver);
  }
  e->solver =
      (e->world.spec.solver == SOLVER_FAST ? fast_solver_create : cvode_solver_create)(e->problem);
  e->must_rebuild = false;
  return e->solver || failure(error, "CVODE could not be set up");
}

// Many stops change nothing at once: a tick may repeat its commands, or a bridge may act on them
// later. So a segment is expected to last as long as the one before it, or some times as long as it
// has. CVODE is the reference, and ends a step at every stop.
static sim_time expected_end(const engine *e, sim_time stop) {
  const world *w = &e->world;
  if (w->spec.solver != SOLVER_FAST || w->model.pwm->resolves_edges) {
    return stop;
  }
  const sim_time guess =
      e->origin + time_later(e->last_segment, SEGMENT_GROWTH * (w->now - e->origin));
  return time_later(stop, time_earlier(guess, time_earlier(e->end, w->bridges.next)));
}

bool stretch_cross(engine *e, sim_time stop, fault *error) {
  world *w = &e->world;
  const pwm_type *pwm = w->model.pwm;
  sim_time start = w->now;
  if (e->must_rebuild && !rebuild_solver(e, error)) {
    return false;
  }
  if (e->must_restart || (double)(stop - start) < SLIVER * (double)(start - e->origin)) {
    if (pwm->begin_segment) {
      pwm->begin_segment(&w->model, &w->work, w->y);
    }
    world_bank_integrals(w, time_in_seconds(start - e->origin));
    e->solver->restart(e->solver, w->y);
    e->last_segment = start - e->origin;
    e->origin = start;
    e->must_restart = false;
    e->result->restarts++;
  }
  const sim_time horizon = expected_end(e, stop);
  const solver_goal goal = {time_in_seconds(stop - e->origin),
                            time_in_seconds(horizon - e->origin)};
  for (step_outcome outcome = STEP_TAKEN; outcome == STEP_TAKEN;) {
    double time = 0;
    outcome = e->solver->step(e->solver, goal, &time, w->y);
    if (outcome == STEP_FAILED) {
      return solver_failure(e, "failed", error);
    }
    w->now =
        outcome == STEP_AT_STOP ? stop : time_earlier(e->origin + time_from_seconds(time), stop);
    w->unsettled = outcome == STEP_AT_ROOT;
    if (pwm->at_stop && outcome != STEP_TAKEN) {
      pwm->at_stop(&w->model, &w->mode, &w->work, w->y);
    }
    if (horizon > stop && outcome != STEP_TAKEN) {
      result_builder_confirm_sag(&e->builder, w);
    }
    result_builder_watch(&e->builder, w);
    averaging_watch_step(e->averaging, w);
    if (!sample_last_step(e, error) || !count_step(e, error)) {
      return false;
    }
  }
  return true;
}
