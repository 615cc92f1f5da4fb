// Makes a stored run again from its file alone, and holds the new run against it, bit for bit.
#ifndef SIM_API_REPLAY_H
#define SIM_API_REPLAY_H

#include "sim/api/session.h"
#include "sim/store/inputs.h"

// Must not move once it has run. Whatever happens, end with replay_close.
typedef struct {
  // Given.
  const char *file; // a trace or a sweep
  bool has_row;
  uint64_t row; // of a sweep
  bool allow_plugin;
  session job; // with its trace's path and its watcher, if there are any

  stored_inputs inputs;
  const char *compared; // in words, such as "samples"
} replay;

// A difference is a failure with STATUS_UNMET.
bool replay_run(replay *again, fault *error);
void replay_close(replay *again);

#endif
