// The boundary between the engine and a scenario's own code. Neither side links to the other.
#ifndef SIM_MODEL_SCRIPT_H
#define SIM_MODEL_SCRIPT_H

#include "sim/base/fault.h"
#include "sim/model/result.h"

#define COMMAND_ROUNDING 1e-9 // by which a computed command may pass 1

// What the engine offers a script. No call jumps out; each returns to its caller.
typedef struct {
  void *context;
  double (*time)(void *context);
  void (*command)(void *context, size_t motor, double value); // value is from -1 to 1
  bool (*get)(void *context, const char *path, double *value, fault *error);
  bool (*set)(void *context, const char *path, path_value value, fault *error);
} script_host;

// What a controller written in the scenario sees at one tick, and what it answers.
typedef struct {
  double time;           // s
  const double *request; // per motor, -1 to 1
  const double *counts;  // per motor, from its encoder; NAN without one
  const double *voltage; // per motor, the reading of its battery in V
  const double *current; // per motor, A from its current sensor; NAN without one
  double *command;       // per motor; holds the request on entry
} script_tick;

// What a scenario offers the engine.
typedef struct {
  void *context;
  // Runs the script until it next waits. `wait` is in seconds; INFINITY once it has ended.
  bool (*resume)(void *context, const script_host *host, double *wait, fault *error);
  // Called only when the controller's kind is CONTROLLER_LUA.
  bool (*control)(void *context, const script_tick *tick, fault *error);
  // Called when the run is complete: may replace the score, and adds the expectations.
  bool (*finish)(void *context, const script_host *host, run_result *result, fault *error);
} script;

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

// A scenario ready for one run.
typedef struct {
  scenario nominal;         // as written, with assignments applied
  scenario lowest, highest; // with every value that has a tolerance at one end of it
  scenario actual; // after the tolerance draws; the only one that the firmware may not know
  script script;
  robot_log log;
  warning_list warnings; // from loading it
  uint64_t seed;
  bool must_switch;  // as in run_request
  char *plugin_path; // where controller.plugin lies; NULL if it is empty
} prepared_run;

#endif
