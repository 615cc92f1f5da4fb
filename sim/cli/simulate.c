#include "sim/cli/simulate.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/base/interrupt.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/cli/progress.h"
#include "sim/cli/summary.h"
#include "sim/store/inputs.h"
#include "sim/store/trace_writer.h"

typedef struct {
  const simulation *job;
  trace_writer *trace;
  progress_bar bar;
  double duration; // s
  bool interrupted;
  bool stopped_as_due; // at the end of the stored trace
} watcher;

static bool on_begin(void *context, const signal_info *signals, size_t count, fault *error) {
  watcher *watch = context;
  if (watch->job->check) {
    check_begin(watch->job->check, signals, count);
  }
  if (watch->trace && !trace_begin(watch->trace, signals, count, error)) {
    if (error->status == STATUS_BAD_INPUT) {
      fault_prefix(error, "%s", watch->job->request->file);
    }
    return false;
  }
  return true;
}

static bool keep_going(watcher *watch, fault *error) {
  watch->stopped_as_due = watch->job->stop_with_check && check_reached_end(watch->job->check);
  if (watch->stopped_as_due) {
    return failure(error, "the replayed trace ends here");
  }
  watch->interrupted = interrupt_requested();
  return !watch->interrupted || failure(error, "interrupted");
}

static bool on_sample(void *context, double time, const double *values, fault *error) {
  watcher *watch = context;
  return (!watch->job->check || check_sample(watch->job->check, time, values, error)) &&
         (!watch->trace || trace_sample(watch->trace, time, values, error)) &&
         keep_going(watch, error);
}

static bool on_progress(void *context, double time, fault *error) {
  watcher *watch = context;
  progress_update(&watch->bar, time / watch->duration);
  return keep_going(watch, error);
}

static bool spares_plugin(const simulation *job, fault *error) {
  const prepared_run *run = loaded_run(job->loaded);
  const char *name = run->actual.controller.plugin;
  char *path = format_text("%s%s", name[0] == '/' ? "" : run->folder, name);
  bool ok = outfile_spares(job->trace_path, path, error);
  free(path);
  return ok;
}

// A replay reads no source file from the disk.
static bool spares_inputs(const simulation *job, fault *error) {
  return spares_plugin(job, error) &&
         (job->request->sources ||
          inputs_spared(job->trace_path, job->request->file, loaded_sources(job->loaded), error));
}

// The inputs are checked again because a script may have read more files while it ran.
static bool save_trace(const simulation *job, trace_writer *trace, const char *stop_reason,
                       fault *error) {
  if (!spares_inputs(job, error)) {
    trace_discard(trace);
    return false;
  }
  return trace_commit(trace, job->request, loaded_sources(job->loaded), &job->result, stop_reason,
                      error);
}

static bool conclude(simulation *job, const watcher *watch, const fault *stop, fault *error) {
  if (stop->status == STATUS_BAD_INPUT) {
    if (watch->trace) {
      trace_discard(watch->trace);
    }
    *error = *stop;
    return false;
  }
  if (watch->trace && !save_trace(job, watch->trace, stop->message, error)) {
    return false;
  }
  job->has_result = true;
  if (stop->status == STATUS_DONE || watch->stopped_as_due) {
    return true;
  }
  return watch->trace ? failure(error, "%s: %s; %s holds the run up to then", job->request->file,
                                stop->message, job->trace_path)
                      : failure(error, "%s: %s", job->request->file, stop->message);
}

bool simulate(simulation *job, fault *error) {
  job->loaded = scenario_load(job->request, error);
  if (!job->loaded) {
    return false;
  }
  const prepared_run *run = loaded_run(job->loaded);
  watcher watch = {
      .job = job, .bar = progress_start("Simulating"), .duration = run->actual.duration};
  if (job->trace_path &&
      !(spares_inputs(job, error) && (watch.trace = trace_create(job->trace_path, run, error)))) {
    return false;
  }
  bool wants_samples = watch.trace || job->check;
  run_observer observer = {&watch, on_begin, wants_samples ? on_sample : NULL, on_progress};
  fault stop = {0};
  interrupt_catch();
  if (engine_run(run, &observer, &job->result, &stop)) {
    stop = (fault){0}; // a script may have caught one
  } else if (watch.interrupted) {
    fault_set(&stop, STATUS_FAILED, "interrupted at %.6g s of %g s", job->result.end_time,
              watch.duration);
  }
  progress_finish(&watch.bar);
  warnings_print(job->request->file, &job->result.warnings);
  return conclude(job, &watch, &stop, error);
}

void simulation_free(simulation *job) {
  result_free(&job->result);
  if (job->loaded) {
    loaded_free(job->loaded);
  }
}

void simulation_print(const simulation *job) {
  summary_print(job->request, loaded_run(job->loaded), &job->result);
  if (job->trace_path) {
    printf("\nTrace: %s\n", job->trace_path);
  }
}
