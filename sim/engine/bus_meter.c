#include "sim/engine/bus_meter.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

#define TOLERANCE 1e-6 // of the bus voltages, of which the ripple is a small part
#define SAG_SHARE                                                                                  \
  0.1             // of the run's tolerance: the least fall in a lowest voltage that is confirmed
#define NEAR 0.25 // of a bus's range so far: a step this near an extreme may pass it inside

bus_meter bus_meter_open(const world *w) {
  const record_spec *record = &w->spec.record;
  bus_meter meter = {.window = {time_from_seconds(record->from), time_from_seconds(record->to)},
                     .banks = allocate(w->model.bank_count, sizeof(bus_reading)),
                     .y = allocate(w->model.vector_room, sizeof(double))};
  meter.work = plant_work_create(&w->model, TOLERANCE, allocate);
  for (size_t k = 0; k < w->model.bank_count; k++) {
    meter.banks[k] = (bus_reading){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}, 0, 0, 0};
  }
  return meter;
}

void bus_meter_close(bus_meter *meter) {
  plant_work_free(&meter->work);
  free(meter->banks);
  free(meter->y);
}

// The spans before this one hold that time.
static bus_span spans_at(const bus_meter *meter, sim_time time) {
  return time >= meter->window[0] && time <= meter->window[1] ? BUS_SPANS : RECORDED;
}

static void note(bus_meter *meter, const plant_model *model, const plant_work *work,
                 sim_time time) {
  for (bus_span span = 0; span < spans_at(meter, time); span++) {
    for (size_t k = 0; k < model->bank_count; k++) {
      bus_reading *bus = &meter->banks[k];
      bus->lowest[span] = smaller(work->banks[k].voltage, bus->lowest[span]);
      bus->highest[span] = larger(work->banks[k].voltage, bus->highest[span]);
    }
  }
}

void bus_meter_watch(bus_meter *meter, const world *w) {
  note(meter, &w->model, &w->work, w->now);
  for (size_t k = 0; k < w->model.bank_count; k++) {
    meter->banks[k].voltage = w->work.banks[k].voltage;
    meter->banks[k].capacitor_current = w->work.banks[k].capacitor_current;
  }
}

static void look_at(bus_meter *meter, const integrator *it, sim_time time) {
  const world *w = it->world;
  world_refit_work(w, &meter->work);
  integrator_interpolate(it, time, meter->y);
  plant_evaluate(&w->model, &w->mode, &meter->work, meter->y);
  note(meter, &w->model, &meter->work, time);
}

// A bus turns within a step where its capacitor's current does, or where its wiring rings.
static bool may_peak(const bus_meter *meter, const world *w, size_t bank) {
  const bus_reading *bus = &meter->banks[bank];
  const bank_flow *now = &w->work.banks[bank];
  const plant_battery *battery = &w->model.batteries[w->model.banks[bank].part.battery];
  const bus_span span = spans_at(meter, w->now) - 1;
  const double near = NEAR * (bus->highest[span] - bus->lowest[span]);
  return (battery->current_state != PLANT_NONE ||
          bus->capacitor_current * now->capacitor_current < 0) &&
         (smaller(bus->voltage, now->voltage) < bus->lowest[span] + near ||
          larger(bus->voltage, now->voltage) > bus->highest[span] - near);
}

// Looks where a parabola through the step's ends and its middle turns.
static void find_peaks(bus_meter *meter, const integrator *it) {
  const world *w = it->world;
  const sim_time half = (w->now - it->step_start) / 2;
  const sim_time middle = it->step_start + half;
  look_at(meter, it, middle);
  for (size_t k = 0; k < w->model.bank_count; k++) {
    meter->banks[k].middle = meter->work.banks[k].voltage;
  }
  for (size_t k = 0; k < w->model.bank_count; k++) {
    const bus_reading *bus = &meter->banks[k];
    const double slope = (w->work.banks[k].voltage - bus->voltage) / 2;
    const double bend = w->work.banks[k].voltage + bus->voltage - 2 * bus->middle;
    if (fabs(slope) < fabs(bend)) {
      look_at(meter, it, middle - (sim_time)(slope / bend * (double)half));
    }
  }
}

void bus_meter_follow(bus_meter *meter, const integrator *it) {
  const world *w = it->world;
  for (size_t end = 0; end < 2; end++) {
    if (it->step_start < meter->window[end] && meter->window[end] < w->now) {
      look_at(meter, it, meter->window[end]);
    }
  }
  bool peaks = false;
  for (size_t k = 0; k < w->model.bank_count && !peaks; k++) {
    peaks = may_peak(meter, w, k);
  }
  if (peaks) {
    find_peaks(meter, it);
  }
  bus_meter_watch(meter, w);
}

static bool sags_further(const bus_meter *meter, const world *w) {
  bool lower = false;
  for (size_t k = 0; k < w->model.bank_count; k++) {
    const double voltage = w->work.banks[k].voltage;
    lower |=
        voltage + SAG_SHARE * w->work.tolerance * fabs(voltage) < meter->banks[k].lowest[WHOLE_RUN];
  }
  return lower;
}

void bus_meter_confirm_sag(bus_meter *meter, world *w) {
  if (meter->sagging || sags_further(meter, w)) {
    plant_evaluate(&w->model, &w->mode, &w->work, w->y);
    meter->sagging = sags_further(meter, w);
  }
}

void bus_meter_report(const bus_meter *meter, const world *w, run_result *result) {
  const bool has_ripple = w->spec.pwm != ALWAYS_AVERAGED && w->now > meter->window[0];
  result->lowest_voltage = INFINITY;
  result->highest_voltage = -INFINITY;
  for (size_t k = 0; k < w->model.bank_count; k++) {
    const bus_reading *bus = &meter->banks[k];
    bank_result *bank = &result->banks[k];
    bank->lowest_voltage = bus->lowest[WHOLE_RUN];
    bank->highest_voltage = bus->highest[WHOLE_RUN];
    const double range = bus->highest[RECORDED] - bus->lowest[RECORDED];
    bank->voltage_peak_to_peak = has_ripple && range >= 0 ? range : NAN;
    result->lowest_voltage = smaller(result->lowest_voltage, bank->lowest_voltage);
    result->highest_voltage = larger(result->highest_voltage, bank->highest_voltage);
  }
}
