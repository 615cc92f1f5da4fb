#include "sim/engine/discrepancy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant/loads/mechanics.h"
#include "sim/base/memory.h"
#include "sim/engine/excerpt.h"

#define WARM_UP 2.0    // periods, in which a switched plant forgets how it was started
#define MEASURED 1.0   // period
#define TOLERANCE 1e-4 // of the circuit that they start from

// A figure may differ by this share of itself, or of its RMS over the run so far, or of a floor.
#define SHARE 0.01
#define CURRENT_FLOOR 0.05 // of a motor's stall current
#define SPEED_FLOOR 0.04   // of its free speed

// An excerpt, from its warm-up to its end.
typedef struct {
  excerpt copy;
  double *start; // the vector after the warm-up, with its integrals from the snapshot on
  double seconds;
  bool sound;
} measurement;

// Whole periods of all the bridges must fit in a short time. So each runs at a whole multiple of
// the lowest frequency, and none drifts. Returns that frequency.
static double lock_frequencies(const world *w, scenario *spec) {
  double lowest = INFINITY;
  for (size_t k = 0; k < spec->motor_count; k++) {
    lowest = smaller(lowest, spec->motors[k].part.bridge.frequency);
  }
  for (size_t k = 0; k < spec->motor_count; k++) {
    bridge_part *bridge = &spec->motors[k].part.bridge;
    const double locked = lowest * nearest(bridge->frequency / lowest);
    bridge->dead_time *= bridge->frequency / locked;
    const double ahead = (locked - w->model.motors[k].frequency) * time_in_seconds(w->now);
    bridge->phase += ahead - floor(bridge->phase + ahead);
    bridge->frequency = locked;
    bridge->free_running = false;
  }
  return lowest;
}

static void measure(measurement *m, const snapshot *moment, pwm_kind pwm, double frequency) {
  const world *w = &m->copy.world;
  excerpt_open(&m->copy, moment, pwm);
  m->sound = excerpt_run(&m->copy, w->now + time_from_seconds(WARM_UP / frequency), NULL);
  m->start = duplicate(w->y, w->model.vector_size, sizeof *w->y);
  for (size_t k = w->model.state_count; k < w->model.vector_size; k++) {
    m->start[k] = world_integral(w, w->y, k);
  }
  m->seconds = MEASURED / frequency;
  m->sound = m->sound && excerpt_run(&m->copy, w->now + time_from_seconds(m->seconds), NULL);
}

// Of a state, or of an integral, whose rate is its integrand. 0 for PLANT_NONE.
static double mean_rate(const measurement *m, size_t index) {
  const world *w = &m->copy.world;
  if (index == PLANT_NONE) {
    return 0;
  }
  const double end = index < w->model.state_count ? w->y[index] : world_integral(w, w->y, index);
  return (end - m->start[index]) / m->seconds;
}

typedef struct {
  const world *run;
  measurement ways[2]; // by pwm_kind
  discrepancy *next;
} comparison;

static void compare(comparison *c, const double *values, double scale, discrepancy what) {
  const double size = larger(larger(fabs(values[0]), fabs(values[1])), scale);
  what.size = (values[PWM_AVERAGED] - values[PWM_SWITCHED]) / (SHARE * size);
  *c->next++ = what;
}

typedef size_t sum_index(const plant_model *model, size_t part, size_t which);

static double rms_so_far(const world *w, size_t index) {
  return w->now ? sqrt(larger(world_integral(w, w->y, index), 0) / time_in_seconds(w->now)) : 0;
}

static void compare_rms(comparison *c, sum_index *sum, size_t part, size_t which, double floor,
                        discrepancy what) {
  double values[2];
  for (size_t k = 0; k < 2; k++) {
    const measurement *m = &c->ways[k];
    values[k] = mean_rate(m, sum(&m->copy.world.model, part, which));
  }
  const double scale = larger(floor, rms_so_far(c->run, sum(&c->run->model, part, which)));
  compare(c, values, 2 * larger(square(scale), values[0]),
          what); // a square errs twice as much as its root
}

static double supply_volts(const plant_model *model, const plant_motor *motor) {
  return model->batteries[motor_battery(model, motor)].part.voltage;
}

static double current_floor(const plant_model *model, const plant_motor *motor) {
  const battery_part *battery = &model->batteries[motor_battery(model, motor)].part;
  const double ohms = motor->part.inductance / motor->cold_time + battery->resistance;
  return larger(CURRENT_FLOOR * battery->voltage / ohms, 1e-6);
}

// A against which an error in a motor's current is judged.
static double current_scale(const comparison *c, size_t index) {
  const plant_model *model = &c->run->model;
  const measurement *m = &c->ways[PWM_AVERAGED];
  const double now = mean_rate(m, motor_sum(&m->copy.world.model, index, SUM_SQUARE));
  return larger(larger(current_floor(model, &model->motors[index]), sqrt(larger(now, 0))),
                rms_so_far(c->run, motor_sum(model, index, SUM_SQUARE)));
}

// A slow winding's current is judged by where it is heading.
static void compare_motor(comparison *c, size_t index) {
  const plant_motor *motor = &c->run->model.motors[index];
  const char *name = c->run->spec.motors[index].name;
  double heading[2];
  for (size_t k = 0; k < 2; k++) {
    const measurement *m = &c->ways[k];
    const plant_model *model = &m->copy.world.model;
    const double lag = motor->part.inductance / (motor_ohms(model, &m->copy.world.work, index) +
                                                 2 * motor->part.bridge.switch_resistance);
    heading[k] = mean_rate(m, motor_sum(model, index, SUM_CURRENT)) +
                 lag * mean_rate(m, model->motors[index].current_state);
  }
  compare(c, heading, current_scale(c, index), (discrepancy){0, "motors", name, "mean current"});
  compare_rms(c, motor_sum, index, SUM_SQUARE, current_scale(c, index),
              (discrepancy){0, "motors", name, "RMS current"});
}

static void compare_bank(comparison *c, size_t index) {
  const plant_model *model = &c->run->model;
  const char *name = c->run->spec.banks[index].name;
  double floor = 1e-6;
  for (const plant_motor *motor = model->motors; motor < model->motors + model->motor_count;
       motor++) {
    if (motor_battery(model, motor) == model->banks[index].part.battery) {
      floor = sqrt(square(floor) + square(current_floor(model, motor))); // ripples add in power
    }
  }
  compare_rms(c, bank_sum, index, SUM_SQUARE, floor,
              (discrepancy){0, "banks", name, "RMS current"});
  compare_rms(c, bank_sum, index, SUM_CAPACITOR_SQUARE, floor,
              (discrepancy){0, "banks", name, "capacitor current"});
}

// An acceleration is judged against what the motors' currents would give alone.
static void compare_axis(comparison *c, size_t index) {
  const plant_model *model = &c->run->model;
  const plant_axis *axis = &model->axes[index];
  double force = 0, free_speed = INFINITY;
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    if (motor->axis == index) {
      force += fabs(motor->ratio) * motor->gearing.lossless * current_scale(c, k);
      free_speed =
          smaller(free_speed, supply_volts(model, motor) / fabs(motor->ratio * motor->part.ke));
    }
  }
  double accelerations[2], speeds[2];
  for (size_t k = 0; k < 2; k++) {
    accelerations[k] = mean_rate(&c->ways[k], axis->state + 1);
    speeds[k] = mean_rate(&c->ways[k], axis->state);
  }
  const char *name = c->run->spec.loads[axis->load].name;
  const bool stuck = mechanics_is_stuck(model, &c->ways[PWM_AVERAGED].copy.world.mode, index);
  compare(c, accelerations, force > 0 ? force / axis->inertia : INFINITY,
          (discrepancy){0, "loads", name, "acceleration"});
  compare(c, speeds, stuck ? SPEED_FLOOR * free_speed : INFINITY,
          (discrepancy){0, "loads", name, "speed"});
}

static bool any_pulses(const world *w) {
  bool any = false;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    const bridge_pulses *pulses = &w->mode.motors[k].pulses;
    any |= (pulses->width > 0 && pulses->width < 1) || pulses->pattern.count > 0;
  }
  return any;
}

size_t discrepancy_count(const plant_model *model) {
  return 2 * (model->motor_count + model->bank_count + model->axis_count);
}

void discrepancies_find(const world *w, discrepancy *found) {
  if (!any_pulses(w)) {
    memset(found, 0, discrepancy_count(&w->model) * sizeof *found);
    return;
  }
  comparison c = {.run = w, .next = found};
  plant_work work =
      plant_work_create(&w->model, TOLERANCE, allocate); // the run's own is left alone
  plant_evaluate(&w->model, &w->mode, &work, w->y);
  snapshot moment = snapshot_at(w, w->now, w->y, &work);
  plant_work_free(&work);
  const double frequency = lock_frequencies(w, &moment.spec);
  measure(&c.ways[PWM_AVERAGED], &moment, PWM_AVERAGED, frequency);
  measure(&c.ways[PWM_SWITCHED], &moment, PWM_SWITCHED, frequency);
  for (size_t k = 0; k < w->model.motor_count; k++) {
    compare_motor(&c, k);
  }
  for (size_t k = 0; k < w->model.bank_count; k++) {
    compare_bank(&c, k);
  }
  for (size_t k = 0; k < w->model.axis_count; k++) {
    compare_axis(&c, k);
  }
  if (!c.ways[PWM_AVERAGED].sound || !c.ways[PWM_SWITCHED].sound) {
    found->size = INFINITY;
  }
  for (size_t k = 0; k < 2; k++) {
    integrator_close(&c.ways[k].copy.integrator);
    free(c.ways[k].start);
  }
  snapshot_free(&moment);
}
