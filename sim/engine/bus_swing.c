#include "sim/engine/bus_swing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

#define END_OF_PULSE 0.98 // of its half width: a look there is within every pulse that ends with it

bus_swing bus_swing_create(const plant_model *model) {
  return (bus_swing){
      allocate(model->motor_count, sizeof(double[2])), allocate(model->motor_count, sizeof(range)),
      allocate(model->battery_count, sizeof(range)), allocate(model->bank_count, sizeof(range))};
}

void bus_swing_free(bus_swing *swing) {
  free(swing->currents);
  free(swing->motors);
  free(swing->batteries);
  free(swing->banks);
}

static bool chops(const bridge_pulses *pulses) {
  return pulses->width > 0 && pulses->width < 1;
}

// Widens the range of a bridge's supply current for a current in its winding. An open leg returns
// one that opposes the pulses to the bus.
static void allow_for(const bridge_pulses *pulses, double current, range *drawn) {
  const double in_pulse = pulses->width > 0 ? pulses->polarity * current : 0;
  const bool returns = pulses->kind == DRIVE_OPEN ||
                       (pulses->kind == DRIVE_CHOPPED && pulses->polarity * current < 0);
  const double between = returns ? -fabs(current) : pulses->width == 1 ? in_pulse : 0;
  drawn->least = smaller(drawn->least, smaller(in_pulse, between));
  drawn->most = larger(drawn->most, larger(in_pulse, between));
}

// The share of a pulse of so many seconds that gets past the capacitors.
static double unfiltered(const world *w, const plant_motor *motor, double seconds) {
  const plant_bank *bank = &w->model.banks[motor->part.bank];
  const double capacitance = w->model.batteries[bank->part.battery].capacitance;
  const double feed =
      battery_ohms(&w->model, &w->work, bank->part.battery) + work_ohms(&w->work, bank->fuse);
  return 1 - feed * capacitance / (seconds + (feed + bank->part.esr) * capacitance);
}

static range swing_of(const world *w, size_t index, const double *earlier, bool changed) {
  const plant_motor *motor = &w->model.motors[index];
  const bridge_pulses *pulses = &w->mode.motors[index].pulses;
  const motor_flow *flow = &w->work.motors[index];
  range drawn = {flow->supply, flow->supply};
  for (size_t end = 0; end < 2 && (flow->square > 0 || changed); end++) {
    allow_for(pulses, flow->ripple[end], &drawn);
    if (changed) {
      allow_for(pulses, earlier[end], &drawn);
    }
  }
  range swing = {0};
  if (drawn.least < drawn.most) {
    const double share =
        unfiltered(w, motor, chops(pulses) ? pulses->width / motor->frequency : motor->cold_time);
    swing = (range){share * (drawn.least - flow->supply), share * (drawn.most - flow->supply)};
  }
  if (pulses->pattern.count && motor->part.bridge.align == ALIGN_EDGE) { // both legs open at once
    swing.least -= fabs(flow->current) * unfiltered(w, motor, motor->part.bridge.dead_time);
  }
  return swing;
}

static void add_to(range *sum, range more) {
  *sum = (range){sum->least + more.least, sum->most + more.most};
}

void bus_swing_update(bus_swing *swing, const world *w, bool changed) {
  const plant_model *model = &w->model;
  memset(swing->batteries, 0, model->battery_count * sizeof(range));
  memset(swing->banks, 0, model->bank_count * sizeof(range));
  for (size_t k = 0; k < model->motor_count; k++) {
    const size_t bank = model->motors[k].part.bank;
    swing->motors[k] = swing_of(w, k, swing->currents[k], changed);
    memcpy(swing->currents[k], w->work.motors[k].ripple, sizeof swing->currents[k]);
    add_to(&swing->banks[bank], swing->motors[k]);
    add_to(&swing->batteries[model->banks[bank].part.battery], swing->motors[k]);
  }
}

// V on a bus, while so many amperes more than the mean flow from its battery and through its fuse.
static double voltage_at(const world *w, size_t index, double from_battery, double through_fuse) {
  const plant_bank *bank = &w->model.banks[index];
  return w->work.banks[index].voltage -
         from_battery * battery_ohms(&w->model, &w->work, bank->part.battery) -
         through_fuse * work_ohms(&w->work, bank->fuse);
}

range bus_swing_bounds(const bus_swing *swing, const world *w, size_t bank) {
  const range all = swing->batteries[w->model.banks[bank].part.battery], own = swing->banks[bank];
  return (range){voltage_at(w, bank, all.most, own.most),
                 voltage_at(w, bank, all.least, own.least)};
}

static bool share_battery(const plant_model *model, size_t motor, size_t bank) {
  return motor_battery(model, &model->motors[motor]) == model->banks[bank].part.battery;
}

// A bridge that drives its motor draws the most within its pulses, and one that brakes it between.
static bool draws_most(const world *w, size_t motor, double seconds) {
  const bridge_pulses *pulses = &w->mode.motors[motor].pulses;
  bool within = false;
  for (size_t k = 0; k < pulses->count; k++) {
    const double periods = seconds * w->model.motors[motor].frequency - pulses->centre[k];
    within |= fabs(periods - nearest(periods)) * (double)(2 * pulses->count) < pulses->width;
  }
  return !chops(pulses) || within == (w->work.motors[motor].supply >= 0);
}

static double voltage_then(const bus_swing *swing, const world *w, size_t bank, double seconds) {
  double from_battery = 0, through_fuse = 0;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    const range own = swing->motors[k];
    if (own.least < own.most && share_battery(&w->model, k, bank)) {
      const double amps = draws_most(w, k, seconds) ? own.most : -fabs(w->work.motors[k].supply);
      from_battery += larger(amps, own.least);
      through_fuse += w->model.motors[k].part.bank == bank ? larger(amps, own.least) : 0;
    }
  }
  return voltage_at(w, bank, from_battery, through_fuse);
}

// It looks at the start, and at the end of each bridge's first pulse in each period.
bus_dip bus_swing_dip(const bus_swing *swing, const world *w, size_t bank, sim_time from,
                      sim_time to) {
  const double first = time_in_seconds(from), last = time_in_seconds(to);
  bus_dip dip = {voltage_then(swing, w, bank, first), from};
  for (size_t k = 0; k < w->model.motor_count; k++) {
    const bridge_pulses *pulses = &w->mode.motors[k].pulses;
    if (!chops(pulses) || !share_battery(&w->model, k, bank)) {
      continue;
    }
    const double frequency = w->model.motors[k].frequency;
    const double reach = w->work.motors[k].supply >= 0 ? END_OF_PULSE : 1 / END_OF_PULSE;
    const double end = pulses->centre[0] + reach * pulses->width / (double)(2 * pulses->count);
    for (int64_t period = (int64_t)ceil(first * frequency - end);
         (double)period + end <= last * frequency; period++) {
      const double seconds = ((double)period + end) / frequency;
      const double voltage = voltage_then(swing, w, bank, seconds);
      dip = voltage < dip.voltage ? (bus_dip){voltage, time_from_seconds(seconds)} : dip;
    }
  }
  return dip;
}
