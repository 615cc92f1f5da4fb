#include "sim/engine/pwm_choice.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"

#define CHEAP_PERIODS 1e4 // of all the bridges together, which take some tens of milliseconds
#define FEW_PERIODS 9.5   // between commands, in which a pulse's place in its period is felt
#define NO_WAIT 1e-9      // s: a wait this short only lets tasks take turns
#define CALM 0.1          // s: a script that has waited so long was not polling
#define QUICK_SHARE 0.3   // of a motor's last commands, from which it is in a quick loop
enum { REMEMBERED = 8 };
#define FEW_BEATS 20.0  // in a run, of two bridges whose pulses should overlap at random
enum { HARMONICS = 4 }; // beyond which two bridges' overlap is slight

void pwm_choice_stop(pwm_choice *choice) {
  spot_checks_close(choice->checks);
  choice->checks = NULL;
}

void pwm_choice_close(pwm_choice *choice) {
  pwm_choice_stop(choice);
  free(choice->commands);
  free(choice->stiction);
}

__attribute__((format(printf, 2, 3))) static void object(pwm_choice *choice, const char *format,
                                                         ...) {
  if (choice->checks) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(choice->objection, sizeof choice->objection, format, arguments);
    va_end(arguments);
    pwm_choice_stop(choice);
  }
}

// Whether two frequencies keep their pulses' overlap, though they are not the same.
static bool are_locked(double a, double b, double seconds) {
  bool locked = false;
  for (int p = 1; p <= HARMONICS; p++) {
    for (int q = 1; q <= HARMONICS; q++) {
      locked |= fabs(p * a - q * b) * seconds < FEW_BEATS;
    }
  }
  return locked && a != b;
}

static void check_frequencies(pwm_choice *choice, const world *w) {
  const plant_model *model = &w->model;
  for (size_t k = 0; k < model->motor_count; k++) {
    for (size_t other = 0; other < k; other++) {
      if (motor_battery(model, &model->motors[k]) == motor_battery(model, &model->motors[other]) &&
          are_locked(model->motors[k].frequency, model->motors[other].frequency,
                     w->spec.duration)) {
        object(choice, "the pulses of motors.%s and motors.%s keep in step",
               w->spec.motors[other].name, w->spec.motors[k].name);
      }
    }
  }
}

static void check_pace(pwm_choice *choice, const char *who, double seconds) {
  if (seconds < FEW_PERIODS * choice->period) {
    object(choice, "%s within a few PWM periods", who);
  }
}

pwm_choice pwm_choice_start(const world *w, const robot_log *log) {
  const scenario *spec = &w->spec;
  pwm_choice choice = {.last_wait = INFINITY,
                       .commands = allocate(spec->motor_count, sizeof(command_history)),
                       .stiction = allocate(w->model.axis_count, sizeof(stiction_watch))};
  double periods = 0;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    choice.period = larger(choice.period, 1 / w->model.motors[k].part.bridge.frequency);
    periods += spec->duration * w->model.motors[k].frequency;
  }
  choice.cheap = periods <= CHEAP_PERIODS;
  if (spec->pwm == ALWAYS_SWITCHED) {
    return choice;
  }
  choice.checks = spot_checks_open(w, choice.period);
  if (spec->record.period < choice.period * (1 - 1e-4)) {
    object(&choice, "record.period is shorter than a PWM period");
  }
  // The limiter's own loops are slow, whatever its period.
  if (spec->controller.kind == CONTROLLER_LUA || spec->controller.kind == CONTROLLER_PLUGIN) {
    check_pace(&choice, "the controller ticks", spec->controller.period);
  }
  if (log->rows > 1) {
    check_pace(&choice, "the log's rows follow each other",
               log->times[log->rows - 1] / (double)(log->rows - 1));
  }
  check_frequencies(&choice, w);
  pwm_choice_check_parts(&choice, w);
  return choice;
}

// Whether the wiring is underdamped against any capacitor.
static bool rings(const plant_model *model, size_t battery) {
  const battery_part *part = &model->batteries[battery].part;
  double conductance = 0, least = INFINITY;
  for (const plant_bank *bank = model->banks; bank < model->banks + model->bank_count; bank++) {
    if (bank->part.battery == battery && bank->part.capacitance > 0) {
      conductance += 1 / bank->part.esr;
      least = smaller(least, bank->part.capacitance);
    }
  }
  return conductance > 0 && part->inductance > least * square(part->resistance + 1 / conductance);
}

void pwm_choice_check_parts(pwm_choice *choice, const world *w) {
  for (size_t k = 0; k < w->model.battery_count && choice->checks; k++) {
    const battery_part *part = &w->model.batteries[k].part;
    const char *name = w->spec.batteries[k].name;
    if (part->one_way) {
      object(choice, "batteries.%s is one_way, and so cuts off part of its ripple", name);
    }
    if (rings(&w->model, k)) {
      object(choice, "the inductance of batteries.%s rings with its capacitors", name);
    }
    if (part->brownout_voltage > 0 && part->brownout_delay < choice->period) {
      object(choice, "batteries.%s can brown out within a PWM period", name);
    }
  }
}

// The tasks of a script may wake close together by chance, so one short wait proves nothing. But
// one that follows a calm, and a change, may be a pulse or the start of a quick loop.
void pwm_choice_note_wait(pwm_choice *choice, const world *w, double seconds) {
  if (seconds <= NO_WAIT) {
    return;
  }
  if (choice->last_wait >= CALM && (w->changed_at == w->now || choice->commanded_at == w->now)) {
    check_pace(choice, "the script acts again", seconds);
  }
  choice->last_wait = seconds;
}

void pwm_choice_note_command(pwm_choice *choice, const world *w, size_t motor) {
  command_history *own = &choice->commands[motor];
  const double since = own->count ? time_in_seconds(w->now - own->last) : INFINITY;
  if (since <= NO_WAIT) {
    return;
  }
  const bool quick =
      larger(since, w->model.motors[motor].part.bridge.frame) < FEW_PERIODS * choice->period;
  own->last = choice->commanded_at = w->now;
  own->count += own->count < REMEMBERED;
  own->quick_share += (quick - own->quick_share) / own->count;
  if (own->quick_share > QUICK_SHARE) {
    object(choice, "motors.%s is commanded again within a few PWM periods",
           w->spec.motors[motor].name);
  }
}

void pwm_choice_note_reading(pwm_choice *choice) {
  check_pace(choice, "the script waits, and reads a current or a voltage,", choice->last_wait);
}

sim_time pwm_choice_next(const pwm_choice *choice, const world *w) {
  return choice->checks ? spot_checks_latest(choice->checks, w) : SIM_NEVER;
}

bool pwm_choice_check_plant(pwm_choice *choice, const world *w) {
  if (!choice->checks) {
    return false;
  }
  const size_t held = stiction_watch_update(choice->stiction, w);
  if (held != PLANT_NONE) {
    object(choice, "torque ripple may break loads.%s loose", w->spec.loads[held].name);
    return true;
  }
  const discrepancy *found = spot_checks_update(choice->checks, w);
  if (found) {
    object(choice, "at %.3g s a few switched periods give %s.%s another %s",
           time_in_seconds(w->now), found->group, found->name, found->quantity);
  }
  return found != NULL;
}

bool pwm_choice_would_switch(const pwm_choice *choice, const world *w) {
  if (pwm_choice_switches(choice)) {
    return true;
  }
  const size_t count = discrepancy_count(&w->model);
  discrepancy *found = allocate(count, sizeof *found);
  discrepancies_find(w, found);
  bool fails = false;
  for (size_t k = 0; k < count; k++) {
    fails |= fabs(found[k].size) > 1;
  }
  free(found);
  return fails;
}

void pwm_choice_warn(const pwm_choice *choice, const world *w, warning_list *warnings) {
  if (w->spec.pwm == ALWAYS_AVERAGED && choice->objection[0]) {
    warnings_add(warnings, "pwm = \"averaged\" does not hold here, since %s. Leave pwm out",
                 choice->objection);
  }
}
