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

// The part whose state is changing fastest for its size.
static state_owner restless_part(engine *e) {
  world *w = &e->world;
  double *rate = allocate(w->model.vector_size, sizeof *rate);
  double *weights = allocate(w->model.vector_size, sizeof *weights);
  plant_rates(&w->model, &w->mode, &w->work, w->y, rate);
  solver_weigh(&e->integrator.problem, w->y, weights);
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
  const integrator *it = &e->integrator;
  const world *w = &e->world;
  result_builder_watch(&e->builder, w);
  if (e->peaks) {
    bus_peaks_follow(e->peaks, it);
  } else {
    bus_meter_follow(&e->buses, it);
  }
  window_meter_follow(&e->window, it);
  period_means_follow(w->means, it);
  log_player_follow(&e->player, it, e->computer);
  recorder *r = &e->recorder;
  while (r->next < w->now) {
    integrator_interpolate(it, r->next, r->y);
    if (!recorder_sample(r, w, e->computer, r->y, error)) {
      return false;
    }
    period_means_follow(w->means, it);
  }
  return true;
}

// Many stops change nothing at once: a tick may repeat its commands, or a bridge may act on them
// later. So a segment is expected to last as long as the one before it, or some times as long as it
// has. CVODE is the reference, and ends a step at every stop.
static sim_time expected_end(const engine *e, sim_time stop) {
  const integrator *it = &e->integrator;
  const world *w = &e->world;
  if (it->kind != SOLVER_FAST || w->model.pwm->resolves_edges) {
    return stop;
  }
  const sim_time guess =
      it->origin + time_later(it->last_segment, SEGMENT_GROWTH * (w->now - it->origin));
  return time_later(stop, time_earlier(guess, time_earlier(e->end, w->bridges.next)));
}

bool stretch_cross(engine *e, sim_time stop, fault *error) {
  if (!integrator_begin(&e->integrator, stop)) {
    return failure(error, "CVODE could not be set up");
  }
  const sim_time horizon = expected_end(e, stop);
  for (step_outcome outcome = STEP_TAKEN; outcome == STEP_TAKEN;) {
    outcome = integrator_step(&e->integrator, stop, horizon);
    if (outcome == STEP_FAILED) {
      return solver_failure(e, "failed", error);
    }
    if (horizon > stop && outcome != STEP_TAKEN && !e->peaks) {
      bus_meter_confirm_sag(&e->buses, &e->world);
    }
    if (!sample_last_step(e, error) || !count_step(e, error)) {
      return false;
    }
    if (outcome == STEP_TAKEN && pwm_choice_check_plant(&e->choice, &e->world)) {
      break;
    }
  }
  return true;
}
