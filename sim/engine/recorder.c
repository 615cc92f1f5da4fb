#include "sim/engine/recorder.h"

#include <stdlib.h>

#include "sim/base/memory.h"

// For the bus voltages. The error that remains is about a tenth of this, and is never summed.
#define SAMPLE_TOLERANCE 1e-3

// The last sample is at `to` exactly. One that rounding leaves just short of it is that sample.
static sim_time sample_time(const record_spec *spec, int64_t index) {
  double time = larger(spec->from + (double)index * spec->period, 0);
  bool last = index > 0 && time > spec->to - 1e-6 * spec->period;
  return time_from_seconds(last ? spec->to : time);
}

recorder recorder_create(const world *w, const signal_table *signals,
                         const run_observer *observer) {
  const record_spec *spec = &w->spec.record;
  bool wanted = observer && observer->sample && spec->from <= spec->to;
  return (recorder){.observer = observer,
                    .signals = signals,
                    .spec = *spec,
                    .next = wanted ? sample_time(spec, -1) : SIM_NEVER,
                    .index = -1,
                    .work =
                        plant_work_create(&w->model, SAMPLE_TOLERANCE / w->spec.accuracy, allocate),
                    .span = interval_create(&w->model),
                    .y = allocate(w->model.vector_room, sizeof(double)),
                    .values = allocate(signals->count, sizeof(double))};
}

void recorder_free(recorder *r) {
  plant_work_free(&r->work);
  interval_free(&r->span);
  free(r->y);
  free(r->values);
}

bool recorder_sample(recorder *r, const world *w, const control *computer, const double *y,
                     fault *error) {
  sim_time time = r->next;
  bool shown = r->index >= 0;
  if (shown) {
    signal_view view = {w, computer, time, y, &r->work, &r->span};
    signals_read(&view, r->signals->sources, r->signals->count, r->values);
  }
  interval_restart(&r->span, w, y, time);
  bool last = shown && time >= time_from_seconds(r->spec.to);
  r->next = last ? SIM_NEVER : sample_time(&r->spec, ++r->index);
  interval_expect(&r->span, w, r->next, time_from_seconds(r->spec.period));
  return !shown ||
         r->observer->sample(r->observer->context, time_in_seconds(time), r->values, error);
}
