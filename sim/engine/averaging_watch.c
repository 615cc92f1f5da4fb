#include "sim/engine/averaging_watch.h"

#include <math.h>
#include <stdlib.h>

#include "plant/averaged/validity.h"
#include "sim/base/memory.h"

enum { LOOKS = 64, EARLY_LOOKS = 4 }; // in the duration, and in the time so far
#define FIRST_LOOK 0.1                // s
#define TOLERANCE 1e-3                // of the bus voltages

#define ROUGH_BUS 0.12    // of its battery's voltage: the RMS ripple beyond which a bus is not flat
#define LEAST_AMPS 0.05   // an error in a smaller current is judged against this
#define LEAST_TRAVEL 1e-3 // rad or m, likewise
#define PERIOD_ROUNDING 0.99
#define FEW_PERIODS 4.5 // between commands

typedef enum { MOTORS, BANKS, BATTERIES, LOADS } group;

// Each limit: whose it is, the share of the whole from which it warns, the fewest times that it
// must have been judged, and what it then says.
// clang-format off
#define LIMITS(X)                                                                                  \
  X(QUICK_COMMANDS, MOTORS, 0.5, 8, "gets commands more often than once in a PWM period")          \
  X(HEAD_START, MOTORS, 0.04, 8, "is controlled so quickly that it matters where in the period "   \
                                 "its pulse lies")                                                 \
  X(UNSEEN_LAG, MOTORS, 0, 1, "has a current that jumps at each command, although record.period "  \
                              "is short enough to show its rise")                                  \
  X(RIPPLE_READ, MOTORS, 0.0016, 8, "is controlled by its \"current\", which a real sample would " \
                                    "find far from the mean")                                      \
  X(RECTIFIED, MOTORS, 0.001, 1, "has a back-EMF within the ripple of its bus")                    \
  X(ROUGH, BANKS, 0.05, 1, "has so much ripple that its lowest voltage and its motors' currents "  \
                           "are uncertain")                                                        \
  X(NARROW, BATTERIES, 0.5, 1, "feeds pulses so narrow that its capacitors' currents are "         \
                               "uncertain")                                                        \
  X(NOTCHES, BATTERIES, 0.12, 1, "feeds bridges whose dead time adds to its capacitors' currents") \
  X(REGENERATING, BATTERIES, 0.08, 1, "is charged through a diode bridge, whose ripple adds to "   \
                                      "its capacitors' currents")                                  \
  X(LOCKED, BATTERIES, 0.3, 1, "feeds bridges whose frequencies are multiples of each other, or "  \
                               "nearly equal, so its ripple depends on their phases")              \
  X(DIPS, BATTERIES, 0, 1, "dips below its brownout_voltage within a PWM period, and its "         \
                           "brownout_delay is short enough to see that")                           \
  X(BACKFLOW, BATTERIES, 0.3, 1, "is one_way, and so cuts off part of its ripple")                 \
  X(CREEP, LOADS, 0.04, 1, "is stuck under the mean torque, but torque ripple would move it")      \
  X(BREAKAWAY, LOADS, 0.02, 1, "is held by static friction, but torque ripple would break it "     \
                               "loose")
// clang-format on

#define AS_ENUM(id, ...) id,
typedef enum { LIMITS(AS_ENUM) LIMIT_COUNT } limit;

#define AS_ROW(id, ...) {__VA_ARGS__},
static const struct {
  group group;
  double share;
  size_t fewest;
  const char *text;
} limits[] = {LIMITS(AS_ROW)};

typedef struct {
  double affected, whole;
  size_t count;
} tally;

// The script's first reading of a motor's current since the last look.
typedef struct {
  bool ever; // it has read that, or its mean
  sim_time time;
  double mean, sample; // A
} reading;

struct averaging_watch {
  sim_time last, next;         // looks
  tally *tallies[LIMIT_COUNT]; // for each part of the limit's group; CREEP's are per axis
  plant_work work;             // its own, so that looking changes no bit of the run
  double *duties;              // per motor
  reading *readings;           // per motor
  double *positions;           // per axis, at the last look
  ripple_motion *motions;      // per axis
  supply_ripple *ripples;      // per motor
};

static size_t count_of(const plant_model *model, group parts) {
  const size_t counts[] = {model->motor_count, model->bank_count, model->battery_count,
                           model->axis_count};
  return counts[parts];
}

static double position_of(const world *w, size_t axis) {
  for (size_t k = 0; k < w->model.shaft_count; k++) {
    if (w->model.shafts[k].rotor == axis) {
      return world_angle(w, w->model.shafts[k].motor);
    }
  }
  return w->y[w->model.axes[axis].state];
}

// A run that another program drives may end long before its duration, so early looks are closer.
static sim_time next_look(const world *w) {
  const double early = larger(time_in_seconds(w->now) / EARLY_LOOKS, FIRST_LOOK);
  return w->now + time_from_seconds(smaller(w->spec.duration / LOOKS, early));
}

averaging_watch *averaging_watch_open(const world *w) {
  const plant_model *model = &w->model;
  if (model->pwm->resolves_edges) {
    return NULL;
  }
  averaging_watch *watch = allocate(1, sizeof *watch);
  *watch = (averaging_watch){.next = next_look(w),
                             .work = plant_work_create(model, TOLERANCE, allocate),
                             .duties = allocate(model->motor_count, sizeof(double)),
                             .readings = allocate(model->motor_count, sizeof(reading)),
                             .positions = allocate(model->axis_count, sizeof(double)),
                             .motions = allocate(model->axis_count, sizeof(ripple_motion)),
                             .ripples = allocate(model->motor_count, sizeof(supply_ripple))};
  for (size_t k = 0; k < LIMIT_COUNT; k++) {
    watch->tallies[k] = allocate(count_of(model, limits[k].group), sizeof(tally));
  }
  for (size_t k = 0; k < model->axis_count; k++) {
    watch->positions[k] = position_of(w, k);
    watch->tallies[CREEP][k].whole = LEAST_TRAVEL;
  }
  return watch;
}

void averaging_watch_close(averaging_watch *watch) {
  if (!watch) {
    return;
  }
  for (size_t k = 0; k < LIMIT_COUNT; k++) {
    free(watch->tallies[k]);
  }
  plant_work_free(&watch->work);
  free(watch->duties);
  free(watch->readings);
  free(watch->positions);
  free(watch->motions);
  free(watch->ripples);
  free(watch);
}

static void add(averaging_watch *watch, limit which, size_t part, double affected, double whole) {
  watch->tallies[which][part].affected += affected;
  watch->tallies[which][part].whole += whole;
  watch->tallies[which][part].count++;
}

static void note_peaks(averaging_watch *watch, limit which, size_t part, double affected,
                       double whole) {
  tally *peaks = &watch->tallies[which][part];
  *peaks =
      (tally){larger(peaks->affected, affected), larger(peaks->whole, whole), peaks->count + 1};
}

static void look_at_motors(averaging_watch *watch, const world *w, double seconds) {
  const plant_model *model = &w->model;
  for (size_t k = 0; k < model->motor_count; k++) {
    const double error = validity_rectified(model, &w->mode, &watch->work, w->y, k);
    add(watch, RECTIFIED, k, seconds * square(error),
        seconds * (watch->work.motors[k].square + square(LEAST_AMPS)));
    const supply_ripple ripple = watch->ripples[k] =
        validity_supply_ripple(model, &w->mode, &watch->work, k);
    const size_t battery = model->banks[model->motors[k].part.bank].part.battery;
    const double weight = model->batteries[battery].capacitance > 0 ? seconds : 0;
    add(watch, NARROW, battery, weight * ripple.narrow, 0);
    add(watch, NOTCHES, battery, weight * ripple.notches, 0);
    add(watch, REGENERATING, battery, weight * ripple.regenerating, 0);
    add(watch, LOCKED, battery, 0, seconds * (ripple.whole + square(LEAST_AMPS)));
    for (size_t other = 0; other < k; other++) {
      if (validity_locked(model, k, other, w->spec.duration)) {
        add(watch, LOCKED, battery, seconds * 2 * sqrt(ripple.whole * watch->ripples[other].whole),
            0);
      }
    }
    watch->duties[k] = w->bridges.motors[k].duty;
  }
}

static bool sees_dips(const plant_model *model, size_t bank) {
  const battery_part *battery = &model->batteries[model->banks[bank].part.battery].part;
  bool sees = false;
  for (const plant_motor *motor = model->motors; motor < model->motors + model->motor_count;
       motor++) {
    sees |= motor->part.bank == bank && battery->brownout_delay * motor->frequency < 1;
  }
  return sees && battery->brownout_voltage > 0;
}

static void look_at_supplies(averaging_watch *watch, const world *w, double seconds) {
  const plant_model *model = &w->model;
  for (size_t k = 0; k < model->bank_count; k++) {
    const size_t battery = model->banks[k].part.battery;
    const battery_part *part = &model->batteries[battery].part;
    const double ripple = validity_bus_ripple(model, &watch->work, k);
    add(watch, ROUGH, k, ripple > ROUGH_BUS * part->voltage ? seconds : 0, seconds);
    for (limit which = NARROW; which <= REGENERATING; which++) {
      add(watch, which, battery, 0,
          seconds * (watch->work.banks[k].capacitor_square + square(LEAST_AMPS)));
    }
    const double spare = watch->work.batteries[battery].voltage - part->brownout_voltage;
    add(watch, DIPS, battery, sees_dips(model, k) && spare > 0 && spare < 2 * ripple, 1);
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    const battery_flow *flow = &watch->work.batteries[k];
    const double backflow = larger(flow->square - 2 * square(flow->current), 0);
    add(watch, BACKFLOW, k, model->batteries[k].part.one_way ? seconds * backflow : 0,
        seconds * (flow->square + square(LEAST_AMPS)));
  }
}

static void look_at_loads(averaging_watch *watch, const world *w, double seconds) {
  validity_ripple_motion(&w->model, &w->mode, &watch->work, w->y, watch->duties, allocate,
                         watch->motions);
  for (size_t k = 0; k < w->model.axis_count; k++) {
    const double position = position_of(w, k);
    add(watch, CREEP, k, seconds * fabs(watch->motions[k].creep),
        fabs(position - watch->positions[k]));
    add(watch, BREAKAWAY, k, watch->motions[k].breaks_loose ? seconds : 0, seconds);
    watch->positions[k] = position;
  }
}

void averaging_watch_step(averaging_watch *watch, const world *w) {
  if (!watch || w->now < watch->next || w->unsettled) {
    return;
  }
  const double seconds = time_in_seconds(w->now - watch->last);
  watch->last = w->now;
  watch->next = next_look(w);
  plant_evaluate(&w->model, &w->mode, &watch->work, w->y);
  w->model.pwm->add_ripple(&w->model, &w->mode, &watch->work);
  look_at_motors(watch, w, seconds);
  look_at_supplies(watch, w, seconds);
  look_at_loads(watch, w, seconds);
}

void averaging_watch_command(averaging_watch *watch, const world *w, size_t motor, double spacing) {
  if (!watch) {
    return;
  }
  const plant_motor *own = &w->model.motors[motor];
  const record_spec *record = &w->spec.record;
  const double now = time_in_seconds(w->now);
  const double periods = spacing * own->part.bridge.frequency;
  add(watch, QUICK_COMMANDS, motor, periods < PERIOD_ROUNDING, 1);
  const reading *read = &watch->readings[motor];
  if (periods < FEW_PERIODS && (read->ever || w->spec.motors[motor].current_sensor.present)) {
    const motor_drive *bridge = &w->bridges.motors[motor];
    const duty_change change = {time_in_seconds(drive_due(bridge, w->now)), bridge->duty,
                                bridge->latest};
    note_peaks(watch, HEAD_START, motor, validity_head_start(&w->model, &w->work, motor, change),
               larger(fabs(w->work.motors[motor].current), LEAST_AMPS));
  }
  if (read->ever && read->time == w->now) {
    add(watch, RIPPLE_READ, motor, square(read->sample - read->mean),
        square(read->mean) + square(LEAST_AMPS));
  }
  add(watch, UNSEEN_LAG, motor,
      own->cold_time <= w->model.settled_time && record->period < own->cold_time &&
          now >= record->from && now < record->to,
      1);
}

void averaging_watch_read(averaging_watch *watch, world *w, const signal_source *source) {
  const size_t motor = source->part;
  if (watch && signals_is_winding_mean(source)) {
    watch->readings[motor].ever = true;
  }
  if (!watch || !signals_is_winding_current(source) || watch->readings[motor].time >= watch->last) {
    return;
  }
  const plant_motor *own = &w->model.motors[motor];
  const double periods = time_in_seconds(w->now) * own->frequency - own->part.bridge.phase;
  const double sample = world_current_within_period(w, motor, periods - floor(periods));
  watch->readings[motor] = (reading){true, w->now, w->work.motors[motor].current, sample};
}

static void warn_of(const world *w, limit which, size_t part, warning_list *warnings) {
  static const char *const groups[] = {"motors", "banks", "batteries", "loads"};
  const scenario *spec = &w->spec;
  const group parts = limits[which].group;
  const char *name = parts == MOTORS      ? spec->motors[part].name
                     : parts == BANKS     ? spec->banks[part].name
                     : parts == BATTERIES ? spec->batteries[part].name
                                          : spec->loads[w->model.axes[part].load].name;
  warnings_add(warnings, "%s.%s %s. Averaged PWM does not follow that; use pwm = \"switched\"",
               groups[parts], name, limits[which].text);
}

void averaging_watch_warn(const averaging_watch *watch, const world *w, warning_list *warnings) {
  for (limit which = 0; watch && which < LIMIT_COUNT; which++) {
    for (size_t k = 0; k < count_of(&w->model, limits[which].group); k++) {
      const tally *sum = &watch->tallies[which][k];
      if (sum->count >= limits[which].fewest && sum->affected > limits[which].share * sum->whole) {
        warn_of(w, which, k, warnings);
      }
    }
  }
}
