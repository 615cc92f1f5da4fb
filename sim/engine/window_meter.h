// Each capacitor's RMS current over the recorded window. It does not depend on `record.period`, or
// on whether there is a trace.
#ifndef SIM_ENGINE_WINDOW_METER_H
#define SIM_ENGINE_WINDOW_METER_H

#include "sim/engine/integrator.h"
#include "sim/model/result.h"

typedef struct {
  sim_time ends[2];
  size_t passed;        // how many of them
  double (*squares)[2]; // per bank: its capacitor's integral at each
  double *y;
} window_meter;

window_meter window_meter_open(const world *w);
void window_meter_close(window_meter *meter);

// After each step.
void window_meter_follow(window_meter *meter, const integrator *it);

void window_meter_report(const window_meter *meter, const world *w, run_result *result);

#endif
