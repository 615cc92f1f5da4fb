// Runs one scenario from start to end.
#ifndef SIM_ENGINE_ENGINE_H
#define SIM_ENGINE_ENGINE_H

#include "sim/model/script.h"

typedef struct {
  char path[SOURCE_SIZE + 48]; // dotted, such as "controller.motors.m.current"
  const char *units;
  const char *meaning;
} signal_info;

// Who follows a run. Any call may be NULL, and one that returns false ends the run. Nothing that
// an observer does or leaves out changes the result.
typedef struct {
  void *context;
  // Once, before the first sample. The list lasts only for the call.
  bool (*begin)(void *context, const signal_info *signals, size_t count, fault *error);
  // At each recorded instant, with one value for each signal.
  bool (*sample)(void *context, double time, const double *values, fault *error);
  // Every few hundred solver steps or script wake-ups.
  bool (*progress)(void *context, double time, fault *error);
} run_observer;

// Fills `result` up to the moment reached, even on failure; release it with result_free.
// `observer` may be NULL. A solver's failure names the simulated time and the likely cause.
bool engine_run(const prepared_run *run, const run_observer *observer, run_result *result,
                fault *error);

#endif
