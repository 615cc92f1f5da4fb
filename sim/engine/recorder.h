// Samples the signals for an observer. It interpolates and has its own workspace, so that what is
// recorded cannot change a single bit of the run.
#ifndef SIM_ENGINE_RECORDER_H
#define SIM_ENGINE_RECORDER_H

#include "sim/engine/signals.h"

typedef struct {
  const run_observer *observer;
  const signal_table *signals;
  record_spec spec;
  sim_time next; // of the next sample; SIM_NEVER if there is none
  int64_t index; // of the next sample; -1 only opens the first one's interval
  plant_work work;
  interval span;
  double *y; // for the caller to interpolate into
  double *values;
} recorder;

recorder recorder_create(const world *w, const signal_table *signals, const run_observer *observer);
void recorder_free(recorder *r);

// Takes the sample that is due at `next`, from the vector at that time.
bool recorder_sample(recorder *r, const world *w, const control *computer, const double *y,
                     fault *error);

#endif
