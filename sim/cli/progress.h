// A progress bar with the time left, on standard error. It appears only once the work has taken
// long enough to wonder about. Without a terminal, as in a batch job, a line each minute takes its
// place.
#ifndef SIM_CLI_PROGRESS_H
#define SIM_CLI_PROGRESS_H

#include "sim/base/interrupt.h"

typedef struct {
  bool on_terminal, drawn;
  const char *task;
  double fraction;                   // the last one seen
  double start_time, start_fraction; // of the task; resumed work does not begin at 0
  double next_draw;                  // by system_seconds
} progress_bar;

// The watcher is cheap enough to call thousands of times a second.
progress_watcher progress_start(progress_bar *bar);

// Erases the bar.
void progress_finish(progress_bar *bar);

#endif
