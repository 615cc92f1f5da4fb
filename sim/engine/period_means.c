#include "sim/engine/period_means.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

#define ROUNDING 1e-4 // of a period, by which looks that are meant to be one apart may fall short

// The vector at one `period` before a look. Its integrals run from the start of the run.
typedef struct {
  sim_time look, period;
  sim_time time;
  bool taken;
  double *y;
} mark;

struct period_means {
  const world *world;
  double *inherited;
  sim_time opened;
  sim_time *motors, *batteries; // each one's period; a battery's is its slowest bridge's, or 0
  mark *marks;                  // one whose look has passed is free
  size_t mark_count;
  sim_time next;  // when a mark is next due
  sim_time stale; // every look before this has been made
};

period_means *period_means_open(const world *w, double *inherited) {
  const plant_model *model = &w->model;
  period_means *means = allocate(1, sizeof *means);
  *means = (period_means){w,
                          inherited,
                          w->now,
                          allocate(model->motor_count, sizeof(sim_time)),
                          allocate(model->battery_count, sizeof(sim_time)),
                          .next = SIM_NEVER};
  for (size_t k = 0; k < model->motor_count; k++) {
    sim_time *slowest = &means->batteries[motor_battery(model, &model->motors[k])];
    means->motors[k] = time_from_seconds(1 / model->motors[k].frequency);
    *slowest = time_later(*slowest, means->motors[k]);
  }
  return means;
}

void period_means_close(period_means *means) {
  if (means) {
    for (size_t k = 0; k < means->mark_count; k++) {
      free(means->marks[k].y);
    }
    free(means->marks);
    free(means->inherited);
    free(means->motors);
    free(means->batteries);
    free(means);
  }
}

static bool spans_a_period(sim_time span, sim_time period) {
  return (double)span >= (1 - ROUNDING) * (double)period;
}

static const mark *find_mark(const period_means *means, sim_time look, sim_time period) {
  for (const mark *one = means->marks; one < means->marks + means->mark_count; one++) {
    if (one->look == look && one->period == period) {
      return one;
    }
  }
  return NULL;
}

static mark *free_mark(period_means *means) {
  const world *w = means->world;
  for (mark *one = means->marks; one < means->marks + means->mark_count; one++) {
    if (one->look < means->stale) {
      return one;
    }
  }
  means->marks = reallocate(means->marks, ++means->mark_count, sizeof(mark));
  mark *added = &means->marks[means->mark_count - 1];
  added->y = allocate(w->model.vector_size, sizeof(double));
  return added;
}

static void expect_for(period_means *means, sim_time now, sim_time look, sim_time period) {
  if (spans_a_period(look - now, period) && !find_mark(means, look, period)) {
    mark *added = free_mark(means);
    *added = (mark){look, period, time_later(look - period, now), false, added->y};
    means->next = time_earlier(means->next, added->time);
  }
}

void period_means_expect(period_means *means, sim_time now, sim_time look) {
  const sim_time end = means ? time_from_seconds(means->world->spec.duration) : 0;
  for (size_t k = 0; means && look <= end && k < means->world->model.motor_count; k++) {
    expect_for(means, now, look, means->motors[k]);
  }
}

void period_means_follow(period_means *means, const integrator *it) {
  const world *w = it->world;
  if (!means || means->next > w->now) {
    return;
  }
  means->stale = it->step_start;
  means->next = SIM_NEVER;
  for (mark *one = means->marks; one < means->marks + means->mark_count; one++) {
    if (!one->taken && one->time <= w->now) {
      one->taken = true;
      integrator_interpolate(it, one->time, one->y);
      for (size_t k = w->model.state_count; k < w->model.vector_size; k++) {
        one->y[k] = world_integral(w, one->y, k);
      }
    }
    means->next = one->taken ? means->next : time_earlier(means->next, one->time);
  }
}

// 0 for a signal that has no ripple. A `_mean` or an `_rms` has some only if it covers no time.
static sim_time period_of(const period_means *means, const signal_source *source, bool empty) {
  const plant_bank *banks = means->world->model.banks;
  switch (source->quantity) {
  case MOTOR_MEAN:
  case MOTOR_RMS:
    return empty ? means->motors[source->part] : 0;
  case MOTOR_VOLTAGE:
  case MOTOR_CURRENT:
    return means->motors[source->part];
  case BANK_MEAN:
  case BANK_RMS:
  case CAPACITOR_RMS:
    return empty ? means->batteries[banks[source->part].part.battery] : 0;
  case BANK_VOLTAGE:
  case BANK_CURRENT:
  case CAPACITOR:
    return means->batteries[banks[source->part].part.battery];
  case BATTERY_MEAN:
    return empty ? means->batteries[source->part] : 0;
  case BATTERY_VOLTAGE:
  case BATTERY_CURRENT:
    return means->batteries[source->part];
  default:
    return 0;
  }
}

// From a mark to a look.
typedef struct {
  const world *world;
  const mark *from;
  period_look to;
} last_period;

// Of a state, or of an integral, whose rate is its integrand.
static double mean_rate(const last_period *span, size_t index) {
  const world *w = span->world;
  const double now =
      index < w->model.state_count ? span->to.y[index] : world_integral(w, span->to.y, index);
  return (now - span->from->y[index]) / time_in_seconds(span->to.time - span->from->time);
}

static double rms(const last_period *span, size_t index) {
  return sqrt(larger(mean_rate(span, index), 0));
}

static double mean_motor_voltage(const last_period *span, size_t index) {
  const plant_model *model = &span->world->model;
  const plant_motor *motor = &model->motors[index];
  return motor_ohms(model, span->to.work, index) *
             mean_rate(span, motor_sum(model, index, SUM_CURRENT)) +
         motor->part.inductance * mean_rate(span, motor->current_state) +
         motor->part.ke * motor_speed(model, motor, span->to.y);
}

static double mean_bus_voltage(const last_period *span, size_t index) {
  const plant_model *model = &span->world->model;
  const plant_bank *bank = &model->banks[index];
  const double fuse = work_ohms(span->to.work, bank->fuse);
  if (fuse == OPEN_OHMS) { // it has no supply to draw pulses from
    return span->to.work->banks[index].voltage;
  }
  return mean_rate(span, battery_sum(model, bank->part.battery, SUM_VOLTAGE)) -
         fuse * mean_rate(span, bank_sum(model, index, SUM_CURRENT));
}

static double mean_of(const last_period *span, const signal_source *source) {
  const plant_model *model = &span->world->model;
  const size_t k = source->part;
  switch (source->quantity) {
  case MOTOR_VOLTAGE:
    return mean_motor_voltage(span, k);
  case MOTOR_CURRENT:
  case MOTOR_MEAN:
    return mean_rate(span, motor_sum(model, k, SUM_CURRENT));
  case MOTOR_RMS:
    return rms(span, motor_sum(model, k, SUM_SQUARE));
  case BANK_VOLTAGE:
    return mean_bus_voltage(span, k);
  case BANK_CURRENT:
  case BANK_MEAN:
    return mean_rate(span, bank_sum(model, k, SUM_CURRENT));
  case BANK_RMS:
    return rms(span, bank_sum(model, k, SUM_SQUARE));
  case CAPACITOR_RMS:
    return rms(span, bank_sum(model, k, SUM_CAPACITOR_SQUARE));
  case CAPACITOR:
    return model->banks[k].voltage_state == PLANT_NONE
               ? 0
               : -model->banks[k].part.capacitance * mean_rate(span, model->banks[k].voltage_state);
  case BATTERY_VOLTAGE:
    return mean_rate(span, battery_sum(model, k, SUM_VOLTAGE));
  default:
    return mean_rate(span, battery_sum(model, k, SUM_CURRENT));
  }
}

void period_means_read(const period_means *means, period_look look, const signal_source *source,
                       double *value) {
  const sim_time period = means ? period_of(means, source, look.empty) : 0;
  if (period == 0 || !spans_a_period(look.spacing, period)) {
    return;
  }
  const mark *from = find_mark(means, look.time, period);
  if (from && from->taken) {
    *value = mean_of(&(last_period){means->world, from, look}, source);
  } else if (means->inherited && look.time < means->opened + period) {
    *value = means->inherited[source->index];
  }
}
