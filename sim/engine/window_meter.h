// Each bank's ripple over the recorded window. It does not depend on `record.period`, or on whether
// there is a trace.
#ifndef SIM_ENGINE_WINDOW_METER_H
#define SIM_ENGINE_WINDOW_METER_H

#include "sim/engine/last_step.h"

typedef struct {
  double lowest, highest; // V
  double square[2];       // the capacitor's integral at the window's two ends
} bank_window;

typedef struct {
  sim_time ends[2];
  size_t passed;     // how many of them
  sim_time previous; // the start of the last step
  bool sees_ripple;  // in the bus voltages
  bool closely;      // it looks for peaks inside steps too
  bank_window *banks;
  plant_work work;
  double *y;
} window_meter;

window_meter window_meter_open(const world *w);
void window_meter_close(window_meter *meter);

// After the plant has settled at an instant, and after each step.
void window_meter_watch(window_meter *meter, const world *w);
void window_meter_follow(window_meter *meter, const last_step *step);

void window_meter_report(const window_meter *meter, const world *w, run_result *result);

#endif
