#include "sim/engine/window_meter.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

window_meter window_meter_open(const world *w) {
  const record_spec *record = &w->spec.record;
  return (window_meter){.ends = {time_from_seconds(record->from), time_from_seconds(record->to)},
                        .passed = record->from == 0,
                        .squares = allocate(w->model.bank_count, sizeof(double[2])),
                        .y = allocate(w->model.vector_room, sizeof(double))};
}

void window_meter_close(window_meter *meter) {
  free(meter->squares);
  free(meter->y);
}

static double capacitor_square(const world *w, const double *y, size_t bank) {
  return world_integral(w, y, bank_sum(&w->model, bank, SUM_CAPACITOR_SQUARE));
}

void window_meter_follow(window_meter *meter, const integrator *it) {
  const world *w = it->world;
  for (; meter->passed < 2 && meter->ends[meter->passed] < w->now; meter->passed++) {
    integrator_interpolate(it, meter->ends[meter->passed], meter->y);
    for (size_t k = 0; k < w->model.bank_count; k++) {
      meter->squares[k][meter->passed] = capacitor_square(w, meter->y, k);
    }
  }
}

void window_meter_report(const window_meter *meter, const world *w, run_result *result) {
  double span = time_in_seconds(time_earlier(w->now, meter->ends[1]) - meter->ends[0]);
  for (size_t k = 0; k < w->model.bank_count; k++) {
    double last = meter->passed == 2 ? meter->squares[k][1] : capacitor_square(w, w->y, k);
    result->banks[k].recorded_capacitor_current_rms =
        span > 0 ? sqrt(larger(last - meter->squares[k][0], 0) / span) : NAN;
  }
}
