#include "sim/api/session.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/store/inputs.h"

static bool on_begin(void *context, const signal_info *signals, size_t count, fault *error) {
  session *job = context;
  if (job->watcher.begin && !job->watcher.begin(job->watcher.context, signals, count, error)) {
    return false;
  }
  if (job->trace && !trace_begin(job->trace, signals, count, error)) {
    if (error->status == STATUS_BAD_INPUT) {
      fault_prefix(error, "%s", job->request->file);
    }
    return false;
  }
  return true;
}

static bool on_sample(void *context, double time, const double *values, fault *error) {
  session *job = context;
  return (!job->trace || trace_sample(job->trace, time, values, error)) &&
         (!job->watcher.sample || job->watcher.sample(job->watcher.context, time, values, error));
}

static bool on_progress(void *context, double time, fault *error) {
  session *job = context;
  return !job->watcher.progress || job->watcher.progress(job->watcher.context, time, error);
}

static bool spares_plugin(const session *job, fault *error) {
  const prepared_run *run = loaded_run(job->loaded);
  const char *name = run->actual.controller.plugin;
  char *path = format_text("%s%s", name[0] == '/' ? "" : run->folder, name);
  bool ok = outfile_spares(job->trace_path, path, error);
  free(path);
  return ok;
}

// A replay reads no source file from the disk.
static bool spares_inputs(const session *job, fault *error) {
  return spares_plugin(job, error) &&
         (job->request->sources ||
          inputs_spared(job->trace_path, job->request->file, loaded_sources(job->loaded), error));
}

bool session_open(session *job, fault *error) {
  job->loaded = scenario_load(job->request, error);
  if (!job->loaded) {
    return false;
  }
  const prepared_run *run = loaded_run(job->loaded);
  if (job->trace_path &&
      !(spares_inputs(job, error) && (job->trace = trace_create(job->trace_path, run, error)))) {
    return false;
  }
  bool wants_samples = job->trace || job->watcher.sample;
  job->observer = (run_observer){job, on_begin, wants_samples ? on_sample : NULL, on_progress};
  job->machine = engine_open(run, &job->observer, &job->result);
  return true;
}

// The inputs are checked again because a script may have read more files while it ran.
static bool save_trace(session *job, const char *stop_reason, fault *error) {
  if (!spares_inputs(job, error)) {
    return false;
  }
  trace_writer *trace = job->trace;
  job->trace = NULL;
  return trace_commit(trace, job->request, loaded_sources(job->loaded), &job->result, stop_reason,
                      error);
}

bool session_finish(session *job, const fault *stop, fault *error) {
  fault reason = stop ? *stop : (fault){0};
  if (engine_finish(job->machine, !stop, &reason)) {
    reason = (fault){0}; // a script may have caught one
  }
  engine_close(job->machine);
  job->machine = NULL;
  if (reason.status == STATUS_BAD_INPUT) {
    *error = reason;
    return false;
  }
  if (job->trace && !save_trace(job, reason.message, error)) {
    return false;
  }
  job->has_result = true;
  if (reason.status == STATUS_DONE) {
    return true;
  }
  return job->trace_path ? failure(error, "%s: %s; %s holds the run up to then", job->request->file,
                                   reason.message, job->trace_path)
                         : failure(error, "%s: %s", job->request->file, reason.message);
}

void session_close(session *job) {
  if (job->machine) {
    engine_finish(job->machine, false, &(fault){0});
    engine_close(job->machine);
  }
  if (job->trace) {
    trace_discard(job->trace);
  }
  result_free(&job->result);
  loaded_free(job->loaded);
}
