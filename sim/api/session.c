#include "sim/api/session.h"

#include "sim/base/interrupt.h"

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

bool session_may_continue(const session *job, fault *error) {
  const script_host *host = engine_host(job->machine);
  return !interrupt_requested() ||
         failure(error, "interrupted at %.6g s of %g s", host->time(host->context),
                 loaded_run(job->loaded)->actual.duration);
}

static bool on_sample(void *context, double time, const double *values, fault *error) {
  session *job = context;
  return (!job->trace || trace_sample(job->trace, time, values, error)) &&
         (!job->watcher.sample || job->watcher.sample(job->watcher.context, time, values, error)) &&
         session_may_continue(job, error);
}

static bool on_progress(void *context, double time, fault *error) {
  session *job = context;
  return (!job->watcher.progress || job->watcher.progress(job->watcher.context, time, error)) &&
         session_may_continue(job, error);
}

bool session_open(session *job, fault *error) {
  job->loaded = scenario_load(job->request, &job->inputs, error);
  if (!job->loaded) {
    return false;
  }
  const prepared_run *run = loaded_run(job->loaded);
  if (job->trace_path && !(job->trace = trace_create(job->trace_path, run, &job->inputs, error))) {
    return false;
  }
  bool wants_samples = job->trace || job->watcher.sample;
  job->observer = (run_observer){job, on_begin, wants_samples ? on_sample : NULL, on_progress};
  job->machine = engine_open(run, &job->observer, &job->result);
  return true;
}

void session_abandon_trace(session *job, const char *reason) {
  warnings_add(&job->result.warnings, "the trace is not written: %s", reason);
  job->trace = NULL;
  job->trace_path = NULL;
}

static bool save_trace(session *job, const char *stop_reason, fault *error) {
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
  if (reason.status == STATUS_FAILED) {
    session_may_continue(job, &reason); // an interrupted script's own message would name its folder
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
  text_list_free(&job->inputs);
}
