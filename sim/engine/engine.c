// The scheduler. It alternates between an instant, at which the log, the script, the controller and
// the bridges act, and a smooth stretch of time, which a solver crosses.
#include "sim/engine/engine.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/control/settings.h"
#include "sim/engine/state.h"
#include "sim/model/walk.h"

static void open_engine(engine *e) {
  const scenario *spec = &e->run->actual;
  world *w = &e->world;
  handover_open(e);
  e->silent_until = SIM_NEVER;
  e->signals = signals_create(spec);
  e->recorder = recorder_create(w, &e->signals, e->observer);
  e->window = window_meter_open(w);
  e->buses = bus_meter_open(w);
  e->end = time_from_seconds(spec->duration);
  e->builder = result_builder_open(w, e->result);
  e->host = instant_host(e);
  e->samples = current_samples_create(w);
  e->since_wake = interval_create(&w->model);
  e->since_tick = interval_create(&w->model);
  e->angles = allocate(spec->motor_count, sizeof *e->angles);
  e->commands = allocate(spec->motor_count, sizeof *e->commands);
  e->temperatures =
      allocate(spec->bank_count + spec->motor_count + spec->battery_count, sizeof(double));
  e->voltages = allocate(spec->battery_count, sizeof *e->voltages);
  e->watches = allocate(spec->battery_count, sizeof *e->watches);
  e->loops = allocate(spec->motor_count, sizeof *e->loops);
  e->holdbacks = allocate(spec->motor_count, sizeof *e->holdbacks);
  e->commanded = allocate(spec->motor_count, sizeof *e->commanded);
  brownouts_start(w, e->watches);
}

void engine_close(engine *e) {
  if (e->computer) {
    control_free(e->computer);
  }
  free(e->angles);
  free(e->commands);
  free(e->voltages);
  free(e->temperatures);
  free(e->watches);
  free(e->loops);
  free(e->holdbacks);
  free(e->commanded);
  pwm_choice_close(&e->choice);
  bus_peaks_close(e->peaks);
  bus_meter_close(&e->buses);
  period_means_close(e->world.means);
  current_samples_free(&e->samples);
  interval_free(&e->since_wake);
  interval_free(&e->since_tick);
  recorder_free(&e->recorder);
  signals_free(&e->signals);
  log_player_close(&e->player);
  window_meter_close(&e->window);
  integrator_close(&e->integrator);
  free(e);
}

engine *engine_open(const prepared_run *run, const run_observer *observer, run_result *result) {
  engine *e = allocate(1, sizeof *e);
  *e = (engine){.run = run, .observer = observer, .result = result, .parts_changed = true};
  open_engine(e);
  warnings_merge(&result->warnings, &run->warnings);
  settings_add_warnings(run, &result->warnings);
  return e;
}

bool engine_start(engine *e, fault *error) {
  const run_observer *observer = e->observer;
  instant_settle(e);
  bus_meter_watch(&e->buses, &e->world);
  // A fuse that starts tripped may have made a capacitor slow.
  e->world.unsettled = e->world.model.pwm->settled_time > 0;
  instant_settle(e);
  if (e->run->actual.controller.kind != CONTROLLER_NONE &&
      !(e->computer = control_create(e->run, error))) {
    return false;
  }
  if (!log_player_open(&e->player, e->run, &e->world, &e->signals, error)) {
    return false;
  }
  if (observer && observer->begin &&
      !observer->begin(observer->context, e->signals.infos, e->signals.count, error)) {
    return false;
  }
  return log_player_act(&e->player, &e->host, e->world.now, error);
}

const script_host *engine_host(const engine *e) {
  return &e->host;
}

bool engine_command(engine *e, const char *motor, double value, fault *error) {
  size_t index = 0;
  if (!scenario_find_motor(&e->world.spec, motor, false, &index, error)) {
    return false;
  }
  if (!(fabs(value) <= 1 + COMMAND_ROUNDING)) {
    return bad_input(error, "the command for %s must be from -1 to 1, not %g", motor, value);
  }
  log_player_yield_motor(&e->player, index);
  e->host.command(e, index, clamp(value, -1, 1));
  return true;
}

bool engine_set(engine *e, const char *path, path_value value, fault *error) {
  if (!e->host.set(e, path, value, error)) {
    return false;
  }
  if (!value.text) {
    log_player_yield_field(&e->player, path, value.number);
  }
  return true;
}

bool engine_feeds_through(const engine *e, size_t signal) {
  return !e->computer && signals_follow_commands(&e->signals, signal);
}

bool engine_is_over(const engine *e) {
  return e->wake > e->world.now && e->world.now >= e->end;
}

// Runs until the script is due or the run is over. Returns false only on failure.
static bool run_on(engine *e, sim_time pause_at, fault *error) {
  world *w = &e->world;
  while (e->wake > w->now) {
    if (!instant_finish(e, error)) {
      return false;
    }
    if (w->now >= time_earlier(e->end, pause_at)) {
      return true;
    }
    if (!stretch_cross(e, time_earlier(instant_next(e), pause_at), error) ||
        !log_player_act(&e->player, &e->host, w->now, error)) {
      return false;
    }
  }
  return true;
}

static void fall_asleep(engine *e, double seconds) {
  world *w = &e->world;
  sim_time pause = time_from_seconds(seconds);
  e->wake = time_earlier(w->now + (pause ? pause : 1), SIM_NEVER);
  interval_restart(&e->since_wake, w, w->y, w->now);
  interval_expect(&e->since_wake, w, e->wake, pause);
  pwm_choice_note_wait(&e->choice, w, seconds);
}

bool engine_wait(engine *e, double seconds, fault *error) {
  if (seconds <= 0 || engine_is_over(e)) {
    return true;
  }
  fall_asleep(e, seconds);
  return run_on(e, SIM_NEVER, error);
}

bool engine_play(engine *e, double until, fault *error) {
  const script *code = &e->run->script;
  const sim_time pause_at = time_from_seconds(until);
  while (e->wake <= e->world.now) {
    double wait = 0;
    while (wait <= 0) {
      if (!code->resume(code->context, &e->host, &wait, error)) {
        return false;
      }
    }
    fall_asleep(e, wait);
    if (!run_on(e, pause_at, error)) {
      return false;
    }
  }
  return true;
}

static void warn_of_uncommanded_motors(const engine *e) {
  const scenario *spec = &e->world.spec;
  char *names = NULL;
  for (size_t k = 0; k < spec->motor_count; k++) {
    if (!e->commanded[k]) {
      names = motor_list_add(names, spec->motors[k].name);
    }
  }
  if (names) {
    warnings_add(&e->result->warnings,
                 "nothing ever commanded %s. If a motor is meant to stay idle, command it 0",
                 names);
  }
  free(names);
}

bool engine_finish(engine *e, bool complete, fault *error) {
  run_result *result = e->result;
  result_builder_close(&e->builder, &e->world);
  if (complete) { // a fuse may be cool only because the run was cut short
    holdback_warn(e->holdbacks, &e->world, e->run, result);
    warn_of_uncommanded_motors(e);
  }
  if (e->peaks) {
    bus_peaks_play(e->peaks, e->world.now, &e->buses);
  }
  bus_meter_report(&e->buses, &e->world, result);
  pwm_choice_warn(&e->choice, &e->world, &result->warnings);
  const bool switched = e->world.model.pwm->resolves_edges;
  result->pwm = pwm_names[switched ? PWM_SWITCHED : PWM_AVERAGED];
  result->averaged_time = switched ? result->averaged_time : result->end_time;
  result->solver = solver_names[e->integrator.kind];
  result->restarts = e->integrator.restarts;
  e->since_wake.spacing = SIM_NEVER; // the score takes one look
  window_meter_report(&e->window, &e->world, result);
  result->evaluations = e->world.work.evaluations;
  result->complete = complete;
  log_player_report(&e->player, result);
  const script *code = &e->run->script;
  return complete && code->finish(code->context, &e->host, result, error);
}
