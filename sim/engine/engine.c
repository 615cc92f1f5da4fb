// The scheduler. It alternates between an instant, at which the script, the controller and the
// bridges act, and a smooth stretch of time, which a solver crosses.
#include "sim/engine/engine.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/control/settings.h"
#include "sim/engine/brownouts.h"
#include "sim/engine/current_loops.h"
#include "sim/engine/recorder.h"
#include "sim/engine/result_builder.h"
#include "sim/model/doubts.h"
#include "sim/solver/solver.h"

// The errors allowed in one step. The fast solver's estimate is that of a method one order lower
// than the one it uses, so it can be looser for the same accuracy.
static const struct {
  double state, energy;
} tolerances[][2] = {
    [SOLVER_CVODE] = {[PWM_AVERAGED] = {1e-4, 2e-5}, [PWM_SWITCHED] = {2e-4, 8e-6}},
    [SOLVER_FAST] = {[PWM_AVERAGED] = {1e-3, 3e-4}, [PWM_SWITCHED] = {6e-4, 4e-5}},
};

enum {
  PROGRESS_EVERY = 256,   // steps
  STALL_STEPS = 1U << 20, // a run fails if this many do not advance it by STALL_TIME
};
#define STALL_TIME 1e-4 // s

// A stretch this much shorter than the segment so far is lost in rounding, and gets a restart.
#define SLIVER 1e-9

typedef struct {
  const prepared_run *run;
  const run_observer *observer;
  run_result *result;
  world world;
  solver_problem problem;
  solver *solver;
  control *computer; // NULL if there is none
  signal_table signals;
  recorder recorder;
  result_builder book;
  script_host host;
  interval since_wake, since_tick;
  double *angles, *voltages, *temperatures, *commands; // the controller's inputs and outputs
  brownout_watch *watches;                             // per battery
  current_loop *loops;                                 // per motor
  sim_time silent_until; // while the firmware restarts; otherwise SIM_NEVER
  sim_time wake;         // of the script
  sim_time origin;       // of the solver's time
  sim_time checkpoint;   // the time STALL_STEPS steps ago
  bool must_restart;
  bool must_rebuild;  // the solver, since the plant has other states now
  bool parts_changed; // since they were last checked for doubts
} engine;

static void silence(engine *e) {
  world *w = &e->world;
  e->silent_until = w->now + time_from_seconds(w->spec.controller.reboot_time);
  for (size_t k = 0; k < w->model.motor_count; k++) {
    world_apply(w, k, 0);
  }
  result_builder_note_limits(&e->book, w, NULL);
}

// A sag that a current loop removes at once has never been.
static void forget_new_sags(engine *e) {
  for (size_t k = 0; k < e->world.model.battery_count; k++) {
    if (e->watches[k].due == SIM_NEVER) {
      e->world.mode.supplies[k] = SUPPLY_SOUND;
    }
  }
}

// Makes the plant agree with every input given so far at this instant, and lets the bridges and the
// batteries answer that.
static void settle(engine *e) {
  world *w = &e->world;
  do {
    if (w->unsettled || w->bridges.next <= w->now) {
      w->unsettled |= world_update_bridges(w);
    }
    bool changed = w->unsettled;
    if (changed) {
      e->must_rebuild |= world_settle(w);
      e->must_restart = true;
      result_builder_note_trips(&e->book, w);
    }
    if (current_loops_update(w, e->loops)) {
      w->unsettled = true;
      forget_new_sags(e);
      continue;
    }
    if (changed) {
      result_builder_watch(&e->book, w);
    }
    size_t brownouts = e->result->brownouts;
    brownouts_update(w, e->watches, &e->book);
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

static void host_command(void *context, size_t motor, double value) {
  engine *e = context;
  e->world.request[motor] = value;
  if (!e->computer && e->silent_until == SIM_NEVER) {
    world_apply(&e->world, motor, value);
  }
}

static bool host_get(void *context, const char *path, double *value, fault *error) {
  engine *e = context;
  const signal_source *source = signals_find(&e->signals, path, error);
  if (!source) {
    return false;
  }
  if (source->electrical || e->world.unsettled) {
    settle(e);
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

static bool run_script(engine *e, fault *error) {
  const script *code = &e->run->script;
  world *w = &e->world;
  if (e->wake > w->now) {
    return true;
  }
  double wait = 0;
  while (wait <= 0) {
    if (!code->resume(code->context, &e->host, &wait, error)) {
      return false;
    }
  }
  sim_time pause = time_from_seconds(wait);
  e->wake = time_earlier(w->now + (pause ? pause : 1), SIM_NEVER);
  interval_restart(&e->since_wake, w, w->y, w->now);
  return true;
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
  interval_restart(&e->since_tick, w, w->y, w->now);
  control_truth truth = {&w->spec, w->request, e->angles, e->voltages, e->temperatures};
  if (!control_tick(e->computer, &truth, e->commands, error)) {
    return false;
  }
  for (size_t k = 0; k < w->model.motor_count; k++) {
    world_apply(w, k, e->commands[k]);
  }
  result_builder_note_limits(&e->book, w, e->computer);
  return true;
}

// A sample at an instant shows the world after everything that happens at it.
static bool act(engine *e, fault *error) {
  if (!run_script(e, error) || !run_controller(e, error)) {
    return false;
  }
  if (e->parts_changed) {
    doubt_parts(&e->world.spec, &e->result->warnings);
    e->parts_changed = false;
  }
  settle(e);
  if (e->silent_until <= e->world.now) { // a reboot that takes no time
    if (!run_controller(e, error)) {
      return false;
    }
    settle(e);
  }
  while (e->recorder.next <= e->world.now) {
    if (!recorder_sample(&e->recorder, &e->world, e->computer, e->world.y, error)) {
      return false;
    }
  }
  return true;
}

static sim_time next_instant(const engine *e, sim_time end) {
  sim_time next = time_earlier(time_earlier(end, e->wake), e->world.bridges.next);
  next = time_earlier(next, brownouts_next(&e->world, e->watches));
  next = time_earlier(next, current_loops_next(&e->world, e->loops));
  return time_earlier(next, next_tick(e));
}

// The part whose state is changing fastest for its size.
static part_name restless_part(engine *e) {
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
  return world_owner(w, worst);
}

static bool solver_failure(engine *e, const char *what, fault *error) {
  part_name part = restless_part(e);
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
  recorder *r = &e->recorder;
  while (r->next < e->world.now) {
    e->solver->interpolate(e->solver, time_in_seconds(r->next - e->origin), r->y);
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

// Moves on to `stop`, or to where a guard reaches zero if that is sooner.
static bool advance(engine *e, sim_time stop, fault *error) {
  world *w = &e->world;
  sim_time start = w->now;
  if (e->must_rebuild && !rebuild_solver(e, error)) {
    return false;
  }
  if (e->must_restart || (double)(stop - start) < SLIVER * (double)(start - e->origin)) {
    plant_begin_segment(&w->model, &w->work, w->y);
    world_bank_integrals(w, time_in_seconds(start - e->origin));
    e->solver->restart(e->solver, w->y);
    e->origin = start;
    e->must_restart = false;
    e->result->restarts++;
  }
  for (step_outcome outcome = STEP_TAKEN; outcome == STEP_TAKEN;) {
    double time = 0;
    outcome = e->solver->step(e->solver, time_in_seconds(stop - e->origin), &time, w->y);
    if (outcome == STEP_FAILED) {
      return solver_failure(e, "failed", error);
    }
    w->now =
        outcome == STEP_AT_STOP ? stop : time_earlier(e->origin + time_from_seconds(time), stop);
    w->unsettled = outcome == STEP_AT_GUARD;
    // A switched bus is lowest just before an edge, where no solver need have evaluated it.
    if (w->model.pwm == PWM_SWITCHED && outcome != STEP_TAKEN) {
      plant_evaluate(&w->model, &w->mode, &w->work, w->y);
    }
    result_builder_watch(&e->book, w);
    if (!sample_last_step(e, error) || !count_step(e, error)) {
      return false;
    }
  }
  return true;
}

static bool simulate(engine *e, fault *error) {
  const scenario *spec = &e->run->actual;
  const run_observer *observer = e->observer;
  settle(e);
  // A fuse that starts tripped may have made a capacitor slow.
  e->world.unsettled = e->world.model.pwm == PWM_AVERAGED;
  settle(e);
  if (spec->controller.kind != CONTROLLER_NONE && !(e->computer = control_create(e->run, error))) {
    return false;
  }
  if (observer && observer->begin &&
      !observer->begin(observer->context, e->signals.infos, e->signals.count, error)) {
    return false;
  }
  sim_time end = time_from_seconds(spec->duration);
  bool ok = act(e, error);
  while (ok && e->world.now < end) {
    ok = advance(e, next_instant(e, end), error) && act(e, error);
  }
  return ok;
}

static void open_engine(engine *e) {
  const scenario *spec = &e->run->actual;
  world *w = &e->world;
  double tolerance = tolerances[spec->solver][spec->pwm].state / spec->accuracy;
  double energy_tolerance = tolerances[spec->solver][spec->pwm].energy / spec->accuracy;
  world_open(w, spec, tolerance);
  e->problem =
      (solver_problem){&w->model, &w->mode, &w->work, tolerance, energy_tolerance, w->recent};
  e->must_rebuild = true;
  e->silent_until = SIM_NEVER;
  e->signals = signals_create(spec);
  e->recorder = recorder_create(w, &e->signals, e->observer);
  e->book = result_builder_open(w, e->result);
  e->host = (script_host){e, host_time, host_command, host_get, host_set};
  e->since_wake = interval_create(&w->model);
  e->since_tick = interval_create(&w->model);
  e->angles = allocate(spec->motor_count, sizeof *e->angles);
  e->commands = allocate(spec->motor_count, sizeof *e->commands);
  e->temperatures =
      allocate(spec->bank_count + spec->motor_count + spec->battery_count, sizeof(double));
  e->voltages = allocate(spec->battery_count, sizeof *e->voltages);
  e->watches = allocate(spec->battery_count, sizeof *e->watches);
  e->loops = allocate(spec->motor_count, sizeof *e->loops);
  brownouts_start(w, e->watches);
}

static void close_engine(engine *e) {
  if (e->solver) {
    e->solver->destroy(e->solver);
  }
  if (e->computer) {
    control_free(e->computer);
  }
  free(e->angles);
  free(e->commands);
  free(e->voltages);
  free(e->temperatures);
  free(e->watches);
  free(e->loops);
  interval_free(&e->since_wake);
  interval_free(&e->since_tick);
  recorder_free(&e->recorder);
  signals_free(&e->signals);
  world_close(&e->world);
}

bool engine_run(const prepared_run *run, const run_observer *observer, run_result *result,
                fault *error) {
  engine e = {.run = run, .observer = observer, .result = result, .parts_changed = true};
  open_engine(&e);
  bool ok = simulate(&e, error);
  result_builder_close(&e.book, &e.world);
  result->evaluations = e.world.work.evaluations;
  result->complete = ok;
  ok = ok && run->script.finish(run->script.context, &e.host, result, error);
  warnings_merge(&result->warnings, &run->warnings);
  settings_doubt(run, &result->warnings);
  close_engine(&e);
  return ok;
}
