// One run of a scenario, from its file to its trace. The command line and the library both use it.
#ifndef SIM_API_SESSION_H
#define SIM_API_SESSION_H

#include "lua/load.h"
#include "sim/store/trace_writer.h"

// Starts as {0} but for the first four members, and must not move once it is open.
typedef struct {
  const run_request *request;
  const char *trace_path; // or NULL for no trace
  run_observer watcher;   // sees whatever the trace does
  text_list inputs;       // the files that the trace must not replace; the scenario adds its own

  loaded_scenario *loaded;
  engine *machine; // from session_open to session_finish
  run_result result;
  bool has_result; // there is something to show, though the run may be incomplete
  trace_writer *trace;
  run_observer observer;
} session;

// Loads the scenario and opens its engine, for the caller to start and run. Whatever happens, end
// with session_close.
bool session_open(session *job, fault *error);

// Fails if the user has asked to stop. The engine calls it as it runs.
bool session_may_continue(const session *job, fault *error);

// Goes on without the trace, and leaves its file and its memory untouched: they may be another
// process's.
void session_abandon_trace(session *job, const char *reason);

// `stop` is why the engine stopped early, or NULL if it did not. A failure still saves the trace,
// marked incomplete, and sets `has_result`. Bad input saves nothing, and so leaves an earlier trace
// in place.
bool session_finish(session *job, const fault *stop, fault *error);

void session_close(session *job);

#endif
