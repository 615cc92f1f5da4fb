// What happens at one instant: the script's calls, the controller's tick and the bridges' answers.
#include <math.h>

#include "sim/engine/derating.h"
#include "sim/engine/state.h"
#include "sim/model/plausibility.h"

static void silence(engine *e) {
  world *w = &e->world;
  e->silent_until = w->now + time_from_seconds(w->spec.controller.reboot_time);
  for (size_t k = 0; k < w->model.motor_count; k++) {
    world_apply(w, k, 0);
  }
  result_builder_note_limits(&e->builder, w, NULL);
}

// A sag that a current loop removes at once has never been.
static void forget_new_sags(engine *e) {
  for (size_t k = 0; k < e->world.model.battery_count; k++) {
    if (e->watches[k].due == SIM_NEVER) {
      e->world.mode.supplies[k] = SUPPLY_SOUND;
    }
  }
}

void instant_settle(engine *e) {
  world *w = &e->world;
  do {
    const bool changed = integrator_settle(&e->integrator);
    if (changed) {
      result_builder_note_trips(&e->builder, w);
    }
    if (current_loops_update(w, e->loops, &e->result->warnings)) {
      w->unsettled = true;
      forget_new_sags(e);
      continue;
    }
    if (changed) {
      result_builder_watch(&e->builder, w);
    }
    if (changed && !e->peaks) {
      bus_meter_watch(&e->buses, w);
    }
    size_t brownouts = e->result->brownouts;
    brownouts_update(w, e->watches, &e->builder);
    if (e->result->brownouts > brownouts && !isnan(w->spec.controller.reboot_time)) {
      silence(e);
    }
  } while (w->unsettled);
}

static signal_view view_now(engine *e, const interval *span) {
  world *w = &e->world;
  return (signal_view){w, e->computer, w->now, w->y, &w->work, span};
}

static double host_time(void *context) {
  return time_in_seconds(((engine *)context)->world.now);
}

static void request(engine *e, size_t motor, double value) {
  e->world.request[motor] = value;
  e->commanded[motor] = true;
  pwm_choice_note_command(&e->choice, &e->world, motor);
  if (!e->computer && e->silent_until == SIM_NEVER) {
    world_apply(&e->world, motor, value);
  }
}

static void host_command(void *context, size_t motor, double value) {
  engine *e = context;
  if (log_player_commands(&e->player, motor)) {
    warnings_add(&e->result->warnings,
                 "the script commands motors.%s, but the log's next row overrides it; leave that "
                 "motor out of the script or of log.commands",
                 e->world.spec.motors[motor].name);
  }
  const motor_spec *motors = e->world.spec.motors;
  for (size_t k = 0; k < e->world.spec.motor_count; k++) {
    if (motors[k].port == motors[motor].port) {
      request(e, k, value);
    }
  }
}

static bool host_get(void *context, const char *path, double *value, fault *error) {
  engine *e = context;
  const signal_source *source = signals_find(&e->signals, path, error);
  if (!source) {
    return false;
  }
  if (source->electrical || e->world.unsettled) {
    instant_settle(e);
  }
  if (source->electrical) {
    handover_before_reading(e);
  }
  signal_view view = view_now(e, &e->since_wake);
  signals_read(&view, source, 1, value);
  return true;
}

static bool host_set(void *context, const char *path, path_value value, fault *error) {
  engine *e = context;
  e->parts_changed = true;
  return world_set(&e->world, path, value, error);
}

static bool end_silence(engine *e, fault *error) {
  world *w = &e->world;
  e->silent_until = SIM_NEVER;
  for (size_t k = 0; k < w->model.motor_count && !e->computer; k++) {
    world_apply(w, k, w->request[k]);
  }
  interval_restart(&e->since_tick, w, w->y, w->now);
  return !e->computer || control_restart(e->computer, w->now, error);
}

// When the firmware next acts.
static sim_time next_tick(const engine *e) {
  return e->silent_until != SIM_NEVER || !e->computer ? e->silent_until
                                                      : control_next_tick(e->computer);
}

static bool run_controller(engine *e, fault *error) {
  world *w = &e->world;
  if (e->silent_until <= w->now && !end_silence(e, error)) {
    return false;
  }
  current_samples_update(&e->samples, w, e->computer ? next_tick(e) : SIM_NEVER);
  if (next_tick(e) > w->now) {
    return true;
  }
  signal_view view = view_now(e, &e->since_tick);
  for (size_t k = 0; k < w->model.battery_count; k++) {
    e->voltages[k] = view_mean(&view, battery_sum(&w->model, k, SUM_VOLTAGE));
  }
  for (size_t k = 0; k < w->model.motor_count; k++) {
    e->angles[k] = world_angle(w, k);
  }
  if (w->spec.controller.kind == CONTROLLER_ORACLE) {
    world_temperatures(w, e->temperatures);
  }
  const double elapsed = time_in_seconds(w->now - e->since_tick.since);
  interval_restart(&e->since_tick, w, w->y, w->now);
  control_truth truth = {&w->spec,        w->request,          e->angles,         e->voltages,
                         e->temperatures, e->samples.currents, e->samples.periods};
  if (!control_tick(e->computer, &truth, e->commands, error)) {
    return false;
  }
  for (size_t k = 0; k < w->model.motor_count; k++) {
    world_apply(w, k, e->commands[k]);
    e->commanded[k] |= e->commands[k] != 0;
  }
  current_samples_update(&e->samples, w, next_tick(e));
  result_builder_note_limits(&e->builder, w, e->computer);
  holdback_note(e->holdbacks, w, e->computer, elapsed);
  return true;
}

// From now until whoever commands the bridges next looks at the plant. A score looks at its end.
static double command_interval(const engine *e) {
  if (e->computer) {
    return e->world.spec.controller.period;
  }
  return smaller(time_in_seconds(time_earlier(e->wake - e->world.now, e->end)),
                 log_player_row_interval(&e->player));
}

// The seconds until a bridge whose command has just changed can get its next; infinite for none.
static double command_spacing(engine *e) {
  world *w = &e->world;
  const double seconds = command_interval(e);
  double shortest = INFINITY;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    if (w->bridges.motors[k].commanded) {
      w->bridges.motors[k].commanded = false;
      shortest = smaller(shortest, larger(seconds, w->model.motors[k].part.bridge.frame));
    }
  }
  return shortest;
}

// A sample at an instant shows the world after everything that happens at it.
bool instant_finish(engine *e, fault *error) {
  if (!run_controller(e, error)) {
    return false;
  }
  if (e->parts_changed) {
    warn_of_mismatched_parts(&e->world.spec, &e->result->warnings);
    pwm_choice_check_parts(&e->choice, &e->world);
    e->parts_changed = false;
  }
  derating_update(&e->world);
  pace_update(&e->pace, &e->world, command_spacing(e));
  instant_settle(e);
  if (e->silent_until <= e->world.now) { // a reboot that takes no time
    if (!run_controller(e, error)) {
      return false;
    }
    instant_settle(e);
  }
  log_player_watch(&e->player, &e->world, e->computer);
  while (e->recorder.next <= e->world.now) {
    if (!recorder_sample(&e->recorder, &e->world, e->computer, e->world.y, error)) {
      return false;
    }
  }
  handover_consider(e);
  return true;
}

sim_time instant_next(const engine *e) {
  sim_time next = time_earlier(time_earlier(e->end, e->wake), e->world.bridges.next);
  next = time_earlier(
      next, time_earlier(brownouts_next(&e->world, e->watches), derating_next(&e->world)));
  next = time_earlier(next, time_earlier(current_loops_next(&e->world, e->loops), e->samples.next));
  next = time_earlier(next, pwm_choice_next(&e->choice, &e->world));
  return time_earlier(time_earlier(next, log_player_next_row(&e->player)), next_tick(e));
}

script_host instant_host(engine *e) {
  return (script_host){e, host_time, host_command, host_get, host_set};
}
