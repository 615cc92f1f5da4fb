// Runs one scenario, whole or a wait at a time.
#ifndef SIM_ENGINE_ENGINE_H
#define SIM_ENGINE_ENGINE_H

#include "sim/model/script.h"

typedef struct engine engine;

// `observer` may be NULL. All three must outlast the engine. Release `result` with result_free.
engine *engine_open(const prepared_run *run, const run_observer *observer, run_result *result);
void engine_close(engine *e);

// Brings it to time 0, where the script is due. After any failure, only engine_finish may follow. A
// solver's failure names the simulated time and the likely cause.
bool engine_start(engine *e, fault *error);

// For a caller that takes the script's place: the script's calls, and its wait. A wait that would
// pass the duration ends there, and the run is then over.
const script_host *engine_host(const engine *e);
bool engine_wait(engine *e, double seconds, fault *error);
bool engine_is_over(const engine *e);

// As the script's calls, but from then on they win over a log's values for that motor or field.
bool engine_command(engine *e, const char *motor, double value, fault *error);
bool engine_set(engine *e, const char *path, path_value value, fault *error);

// Whether a command can change that signal before any time has passed.
bool engine_feeds_through(const engine *e, size_t signal);

// Or, once: runs the scenario's own script to the end, or through the instant `until`.
bool engine_play(engine *e, double until, fault *error);

// Fills the result up to the moment reached. Only a `complete` run is judged, and can return true.
bool engine_finish(engine *e, bool complete, fault *error);

#endif
