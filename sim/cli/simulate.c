#include "sim/cli/simulate.h"

#include <math.h>
#include <stdio.h>

#include "sim/base/interrupt.h"
#include "sim/cli/progress.h"
#include "sim/cli/summary.h"

typedef struct {
  trace_check *check;
  bool stop_with_check;
  progress_bar bar;
  double duration;     // s
  bool stopped_as_due; // at the end of the stored trace
} watcher;

static bool on_begin(void *context, const signal_info *signals, size_t count, fault *error) {
  (void)error;
  watcher *watch = context;
  if (watch->check) {
    check_begin(watch->check, signals, count);
  }
  return true;
}

static bool keep_going(watcher *watch, fault *error) {
  watch->stopped_as_due = watch->stop_with_check && check_reached_end(watch->check);
  return !watch->stopped_as_due || failure(error, "the replayed trace ends here");
}

static bool on_sample(void *context, double time, const double *values, fault *error) {
  watcher *watch = context;
  return (!watch->check || check_sample(watch->check, time, values, error)) &&
         keep_going(watch, error);
}

static bool on_progress(void *context, double time, fault *error) {
  watcher *watch = context;
  progress_update(&watch->bar, time / watch->duration);
  return keep_going(watch, error);
}

bool simulate(session *job, trace_check *check, bool stop_with_check, fault *error) {
  watcher watch = {check, stop_with_check, .bar = progress_start("Simulating")};
  job->watcher =
      (run_observer){&watch, on_begin, job->trace_path || check ? on_sample : NULL, on_progress};
  bool ok = session_open(job, error);
  if (ok) {
    watch.duration = loaded_run(job->loaded)->actual.duration;
    fault stop = {0};
    interrupt_catch();
    bool complete = engine_start(job->machine, &stop) && engine_play(job->machine, INFINITY, &stop);
    progress_finish(&watch.bar);
    ok = session_finish(job, complete ? NULL : &stop, error) ||
         (watch.stopped_as_due && job->has_result);
    warnings_print(job->request->file, &job->result.warnings);
  }
  job->watcher = (run_observer){0};
  return ok;
}

void simulation_print(const session *job) {
  summary_print(job->request, loaded_run(job->loaded), &job->result);
  if (job->trace_path) {
    printf("\nTrace: %s\n", job->trace_path);
  }
}
