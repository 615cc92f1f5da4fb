#include "sim/engine/step_check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/engine.h"

enum { TIMES = 16 }; // at which the two are compared, each twice as late as the one before

#define MOST_ERROR 0.05
#define LONGEST_TIME 1.0    // s
#define TIME_CONSTANTS 3.0  // of the slowest pole, or of an unstable one
#define LIMIT_SETTLING 0.03 // s that a bridge's own loop takes, which the model counts as none

// A response that is smaller than this share of its output, plus so much, is lost in the solver's
// errors, and is judged against that size.
#define LEAST_SHARE 2e-5
#define LEAST_RESPONSE 1e-6

// In PWM periods. A switched plant is compared from the first, by when it no longer matters where
// in a period the pulses lie. The other two bound the last time.
#define FIRST_PERIODS 16.0
#define LEAST_PERIODS 64.0
#define MOST_PERIODS 2000.0

typedef struct {
  size_t input, output;
  pwm_kind pwm;
} worst_pair;

typedef struct {
  const held_run *origin;
  const signal_source *outputs;
  linear_plant *plant;
  pwm_kind pwm;
  double horizon; // s, the last of the times
  worst_pair worst;
} trial;

static double pwm_period(const trial *t) {
  return t->origin->engine->choice.period;
}

static double horizon_of(const trial *t) {
  const linear_plant *plant = t->plant;
  double rate = plant->model.states ? hypot(plant->poles[0].re, plant->poles[0].im) : 0;
  for (size_t k = 0; k < plant->model.states; k++) {
    rate = larger(rate, plant->poles[k].re);
  }
  const double seconds = smaller(TIME_CONSTANTS / rate, LONGEST_TIME);
  return t->pwm == PWM_SWITCHED
             ? clamp(seconds, LEAST_PERIODS * pwm_period(t), MOST_PERIODS * pwm_period(t))
             : seconds;
}

static double time_at(const trial *t, size_t index) {
  return ldexp(t->horizon, (int)index + 1 - TIMES);
}

static bool is_limiting(const world *w, size_t motor) {
  return w->bridges.motors[motor].duty != w->bridges.motors[motor].arrived;
}

// A model cannot foresee a load that stops, a fuse that trips or a limit that lets go.
static bool in_same_mode(const world *a, const world *b) {
  bool same = true;
  for (size_t k = 0; k < a->model.axis_count; k++) {
    same &= !a->model.axes[k].can_stop || a->mode.motion[k] == b->mode.motion[k];
  }
  for (size_t k = 0; k < a->model.fuse_count; k++) {
    same &= a->mode.fuses[k].tripped == b->mode.fuses[k].tripped;
  }
  for (size_t k = 0; k < a->model.motor_count; k++) {
    same &= is_limiting(a, k) == is_limiting(b, k) &&
            a->mode.motors[k].flank == b->mode.motors[k].flank;
  }
  return same;
}

static bool apply_step(engine *e, const char *path, const input_step *step, fault *error) {
  world *w = &e->world;
  if (!step->is_command) {
    return world_set(w, path, (path_value){.number = step->from + step->size}, error);
  }
  for (size_t k = 0; k < w->model.motor_count; k++) {
    if (linear_input_commands(w, path, k)) {
      world_apply(w, k, clamp(w->applied[k] + step->size, -1, 1));
    }
  }
  return true;
}

// Writes a row of outputs for each time, and returns for how many of them the run has kept its
// mode. Without a `path`, there is no step.
static size_t follow(const trial *t, const char *path, const input_step *step, double *values,
                     fault *error) {
  held_run held;
  bool ok = held_run_open(&held, t->origin->engine, t->pwm, error) &&
            (!path || apply_step(held.engine, path, step, error));
  world *w = &held.engine->world;
  interval *span = &held.engine->since_wake;
  size_t unchanged = 0;
  for (size_t k = 0; ok && k < TIMES; k++) {
    ok = engine_wait(held.engine, time_at(t, k) - time_in_seconds(w->now), error);
    instant_settle(held.engine);
    span->since = w->now; // so that a mean is the present value, as in the model
    const signal_view view = {w, NULL, w->now, w->y, &w->work, span};
    signals_read(&view, t->outputs, t->plant->model.outputs, values + k * t->plant->model.outputs);
    unchanged += ok && unchanged == k && in_same_mode(&t->origin->engine->world, w);
  }
  held_run_close(&held);
  return unchanged;
}

static size_t first_time(const trial *t) {
  const world *w = &t->origin->engine->world;
  double seconds = t->pwm == PWM_SWITCHED ? FIRST_PERIODS * pwm_period(t) : 0;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    seconds = larger(seconds, is_limiting(w, k) ? LIMIT_SETTLING : 0);
  }
  size_t first = 0;
  while (first + 1 < TIMES && time_at(t, first) < seconds) {
    first++;
  }
  return first;
}

// The three hold one value for each time, `stride` apart; `linear` is the response itself.
typedef struct {
  const double *unstepped, *stepped;
  size_t stride;
  double linear[TIMES];
} response;

static double error_of(const response *r, size_t first, size_t end) {
  double size = LEAST_RESPONSE;
  double error = 0;
  for (size_t k = first; k < end; k++) {
    const double full = r->stepped[k * r->stride] - r->unstepped[k * r->stride];
    size = larger(size, larger(fabs(full), fabs(r->linear[k])));
    size = larger(size, LEAST_SHARE * fabs(r->unstepped[k * r->stride]));
    error = larger(error, fabs(full - r->linear[k]));
  }
  return error / size;
}

// Raises the plant's `step_error` to the worst that this kind of PWM shows.
static bool compare(trial *t, pwm_kind pwm, const input_step *steps, fault *error) {
  linear_plant *plant = t->plant;
  const state_space *model = &plant->model;
  const size_t pairs = model->outputs * model->inputs;
  t->pwm = pwm;
  t->horizon = horizon_of(t);
  double *linear = allocate(TIMES * pairs, sizeof *linear);
  double *unstepped = allocate(2 * model->outputs * TIMES, sizeof *unstepped);
  double *stepped = unstepped + TIMES * model->outputs;
  state_space_step(model, time_at(t, 0), TIMES, linear);
  const size_t first = first_time(t);
  const size_t unchanged = follow(t, NULL, NULL, unstepped, error);
  const size_t end = unchanged > first ? unchanged : TIMES;
  for (size_t input = 0; input < model->inputs && !error->status; input++) {
    follow(t, plant->inputs[input], &steps[input], stepped, error);
    for (size_t output = 0; output < model->outputs; output++) {
      const size_t pair = output * model->inputs + input;
      response r = {unstepped + output, stepped + output, model->outputs, {0}};
      for (size_t k = 0; k < TIMES; k++) {
        r.linear[k] = steps[input].size * linear[k * pairs + pair];
      }
      const double own = error_of(&r, first, end);
      if (own > plant->step_error) {
        plant->step_error = own;
        t->worst = (worst_pair){input, output, pwm};
      }
    }
  }
  free(linear);
  free(unstepped);
  return !error->status;
}

void step_check(const held_run *origin, bool switches, const input_step *steps,
                const signal_source *outputs, linear_plant *plant, warning_list *warnings) {
  trial t = {.origin = origin, .outputs = outputs, .plant = plant};
  fault error = {0};
  // A model that fails against its own averaging is at a kink, whatever the ripple does.
  if (!compare(&t, PWM_AVERAGED, steps, &error) ||
      (switches && plant->step_error <= MOST_ERROR && !compare(&t, PWM_SWITCHED, steps, &error))) {
    plant->step_error = NAN;
    warnings_add(warnings, "the model could not be checked against the full plant: %s",
                 error.message);
  } else if (plant->step_error > MOST_ERROR) {
    warnings_add(
        warnings,
        "the model is %.0f %% off a small step of the full plant, from %s to %s. %s; choose "
        "another instant",
        100 * plant->step_error, plant->inputs[t.worst.input], plant->outputs[t.worst.output],
        t.worst.pwm == PWM_SWITCHED
            ? "PWM ripple matters there, and the model has none"
            : "The plant is at a kink there, or its operating point is still moving");
  }
}
