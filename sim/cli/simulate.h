// One run as `run` and `replay` make it: with a progress bar and Ctrl-C.
#ifndef SIM_CLI_SIMULATE_H
#define SIM_CLI_SIMULATE_H

#include "sim/api/session.h"
#include "sim/store/trace_check.h"

// `check` is a stored trace to hold the samples against, or NULL. With `stop_with_check` the run
// ends, with no fault, where that trace ends. Call session_close even on failure.
bool simulate(session *job, trace_check *check, bool stop_with_check, fault *error);

// The summary as text, and where the trace is.
void simulation_print(const session *job);

#endif
