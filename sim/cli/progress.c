#include "sim/cli/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "sim/base/system.h"

static const double QUIET_SECONDS = 0.5, REDRAW_SECONDS = 0.1;
static const char FULL[] = "##############################";

progress_bar progress_start(const char *label) {
  return (progress_bar){
      .label = label, .on_terminal = isatty(STDERR_FILENO), .start_fraction = NAN};
}

static void describe_time_left(char *text, size_t size, double seconds) {
  if (seconds < 100) {
    snprintf(text, size, "%.0f s left", ceil(seconds));
  } else if (seconds < 6000) {
    snprintf(text, size, "%.0f min left", seconds / 60);
  } else if (isfinite(seconds)) {
    snprintf(text, size, "%.1f h left", seconds / 3600);
  }
}

void progress_update(progress_bar *bar, double fraction) {
  if (!bar->on_terminal) {
    return;
  }
  double time = system_seconds();
  fraction = fmin(fmax(fraction, 0), 1);
  if (isnan(bar->start_fraction)) {
    bar->start_fraction = fraction;
    bar->start_time = time;
    bar->next_draw = time + QUIET_SECONDS;
  }
  if (time < bar->next_draw) {
    return;
  }
  char left[32] = "";
  if (fraction > bar->start_fraction) {
    double rate = (fraction - bar->start_fraction) / (time - bar->start_time);
    describe_time_left(left, sizeof left, (1 - fraction) / rate);
  }
  int width = sizeof FULL - 1;
  fprintf(stderr, "\r%.24s [%-*.*s] %3.0f%%  %s\033[K", bar->label, width, (int)(fraction * width),
          FULL, floor(100 * fraction), left);
  bar->drawn = true;
  bar->next_draw = time + REDRAW_SECONDS;
}

void progress_finish(progress_bar *bar) {
  if (bar->drawn) {
    fputs("\r\033[K", stderr);
  }
  bar->drawn = false;
}
