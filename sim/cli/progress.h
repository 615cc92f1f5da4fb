// A progress bar with the time left. It draws on standard error, only if that is a terminal and
// only once the work has taken long enough to wonder about.
#ifndef SIM_CLI_PROGRESS_H
#define SIM_CLI_PROGRESS_H

#include <stdbool.h>

typedef struct {
  const char *label;
  bool on_terminal, drawn;
  double start_time, next_draw; // s on the monotonic clock
  double start_fraction;        // of the first update, which resumed work does not begin at 0
} progress_bar;

progress_bar progress_start(const char *label);

// `fraction` is the part done, from 0 to 1. Cheap enough to call thousands of times a second.
void progress_update(progress_bar *bar, double fraction);

// Erases the bar.
void progress_finish(progress_bar *bar);

#endif
