// One run as `run` and `replay` make it: with a trace, a progress bar and Ctrl-C.
#ifndef SIM_CLI_SIMULATE_H
#define SIM_CLI_SIMULATE_H

#include "lua/load.h"
#include "sim/store/trace_check.h"

typedef struct {
  const run_request *request;
  const char *trace_path; // or NULL for no trace
  trace_check *check;     // a stored trace to hold the samples against, or NULL
  bool stop_with_check;   // end the run, with no fault, where the stored trace ends

  // Set by simulate.
  loaded_scenario *loaded;
  run_result result;
  bool has_result; // there is something to show, though the run may be incomplete
} simulation;

// Ctrl-C and a solver's failure still save the trace, marked incomplete. Bad input saves nothing,
// and so leaves an earlier trace in place. Call simulation_free even on failure.
bool simulate(simulation *job, fault *error);
void simulation_free(simulation *job);

// The summary as text, and where the trace is.
void simulation_print(const simulation *job);

#endif
