#include "sim/engine/window_meter.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

#define TOLERANCE 1e-6 // of the bus voltages, of which the ripple is a small part
enum { LOOKS = 8 }; // in one step. A parabola's peak is then missed by 1.6 % of its height at most

window_meter window_meter_open(const world *w) {
  const record_spec *record = &w->spec.record;
  bool sees_ripple = w->model.pwm->resolves_edges;
  window_meter meter = {.ends = {time_from_seconds(record->from), time_from_seconds(record->to)},
                        // Over a whole run the start-up sets the extremes, and they come at edges.
                        .closely = sees_ripple && record->from > 0,
                        .sees_ripple = sees_ripple,
                        .passed = record->from == 0,
                        .banks = allocate(w->model.bank_count, sizeof(bank_window)),
                        .work = plant_work_create(&w->model, TOLERANCE, allocate),
                        .y = allocate(w->model.vector_room, sizeof(double))};
  for (size_t k = 0; k < w->model.bank_count; k++) {
    meter.banks[k] = (bank_window){.lowest = INFINITY, .highest = -INFINITY};
  }
  return meter;
}

void window_meter_close(window_meter *meter) {
  plant_work_free(&meter->work);
  free(meter->banks);
  free(meter->y);
}

static void note_voltages(window_meter *meter, const plant_model *model, const plant_work *work) {
  for (size_t k = 0; k < model->bank_count; k++) {
    meter->banks[k].lowest = smaller(work->banks[k].voltage, meter->banks[k].lowest);
    meter->banks[k].highest = larger(work->banks[k].voltage, meter->banks[k].highest);
  }
}

void window_meter_watch(window_meter *meter, const world *w) {
  if (w->now >= meter->ends[0] && w->now <= meter->ends[1]) {
    note_voltages(meter, &w->model, &w->work);
  }
}

static double capacitor_square(const world *w, const double *y, size_t bank) {
  return world_integral(w, y, bank_sum(&w->model, bank, SUM_CAPACITOR_SQUARE));
}

void window_meter_follow(window_meter *meter, const last_step *step) {
  const world *w = step->world;
  for (; meter->passed < 2 && meter->ends[meter->passed] < w->now; meter->passed++) {
    step_interpolate(step, meter->ends[meter->passed], meter->y);
    for (size_t k = 0; k < w->model.bank_count; k++) {
      meter->banks[k].square[meter->passed] = capacitor_square(w, meter->y, k);
    }
  }
  sim_time from = meter->previous > meter->ends[0] ? meter->previous : meter->ends[0];
  sim_time to = time_earlier(w->now, meter->ends[1]);
  meter->previous = w->now;
  if (!meter->closely) {
    window_meter_watch(meter, w);
  }
  for (int look = 0; meter->closely && from < to && look <= LOOKS; look++) {
    step_interpolate(step, from + (to - from) * look / LOOKS, meter->y);
    plant_evaluate(&w->model, &w->mode, &meter->work, meter->y);
    note_voltages(meter, &w->model, &meter->work);
  }
}

void window_meter_report(const window_meter *meter, const world *w, run_result *result) {
  double span = time_in_seconds(time_earlier(w->now, meter->ends[1]) - meter->ends[0]);
  for (size_t k = 0; k < w->model.bank_count; k++) {
    const bank_window *bank = &meter->banks[k];
    double last = meter->passed == 2 ? bank->square[1] : capacitor_square(w, w->y, k);
    result->banks[k].recorded_capacitor_current_rms =
        span > 0 ? sqrt(larger(last - bank->square[0], 0) / span) : NAN;
    result->banks[k].voltage_peak_to_peak =
        span > 0 && meter->sees_ripple ? bank->highest - bank->lowest : NAN;
  }
}
