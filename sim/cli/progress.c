#include "sim/cli/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "sim/base/system.h"

static const double QUIET_SECONDS = 0.5, REDRAW_SECONDS = 0.1, LOG_SECONDS = 60;
static const char FULL[] = "##############################";

static void describe_time_left(char *text, size_t size, double seconds) {
  if (seconds < 100) {
    snprintf(text, size, "%.0f s left", ceil(seconds));
  } else if (seconds < 6000) {
    snprintf(text, size, "%.0f min left", seconds / 60);
  } else if (isfinite(seconds)) {
    snprintf(text, size, "%.1f h left", seconds / 3600);
  }
}

static void draw(progress_bar *bar, double time, double fraction) {
  char left[32] = "";
  if (fraction > bar->start_fraction) {
    double rate = (fraction - bar->start_fraction) / (time - bar->start_time);
    describe_time_left(left, sizeof left, (1 - fraction) / rate);
  }
  int width = sizeof FULL - 1;
  fprintf(stderr, "\r%.24s [%-*.*s] %3.0f%%  %s\033[K", bar->task, width, (int)(fraction * width),
          FULL, floor(100 * fraction), left);
  bar->drawn = true;
}

static void update(void *context, const char *task, double fraction) {
  progress_bar *bar = context;
  const double time = system_seconds();
  fraction = fmin(fmax(fraction, 0), 1);
  if (task != bar->task || fraction < bar->fraction) {
    progress_finish(bar);
    bar->task = task;
    bar->start_fraction = fraction;
    bar->start_time = time;
    bar->next_draw = bar->on_terminal ? time + QUIET_SECONDS : bar->next_draw;
  }
  bar->fraction = fraction;
  if (time < bar->next_draw) {
    return;
  }
  bar->next_draw = time + (bar->on_terminal ? REDRAW_SECONDS : LOG_SECONDS);
  if (bar->on_terminal) {
    draw(bar, time, fraction);
  } else {
    fprintf(stderr, "%s: %.0f %%\n", task, floor(100 * fraction));
  }
}

static void note(void *bar, const char *text) {
  progress_finish(bar);
  fprintf(stderr, "%s\n", text);
}

progress_watcher progress_start(progress_bar *bar) {
  *bar = (progress_bar){isatty(STDERR_FILENO), .next_draw = system_seconds() + LOG_SECONDS};
  return (progress_watcher){bar, update, note};
}

void progress_finish(progress_bar *bar) {
  if (bar->drawn) {
    fputs("\r\033[K", stderr);
  }
  bar->drawn = false;
}
