#include "sim/api/replay.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/store/trace_check.h"
#include "sim/study/sweep/sweep_file.h"

typedef struct {
  trace_check check;
  bool complete;    // the stored run is
  bool reached_end; // of an incomplete trace, where the new run is stopped too
} comparison;

static bool on_begin(void *context, const signal_info *signals, size_t count, fault *error) {
  (void)error;
  check_begin(&((comparison *)context)->check, signals, count);
  return true;
}

static bool on_progress(void *context, double time, fault *error) {
  (void)time;
  comparison *self = context;
  self->reached_end = !self->complete && check_reached_end(&self->check);
  return !self->reached_end || failure(error, "the replayed trace ends here");
}

static bool on_sample(void *context, double time, const double *values, fault *error) {
  return check_sample(&((comparison *)context)->check, time, values, error) &&
         on_progress(context, time, error);
}

// A plugin is not stored, so it is looked for beside the file.
static bool run_stored(replay *again, fault *error) {
  run_request *request = &again->inputs.request;
  char *folder = format_text("%.*s", path_folder_length(again->file), again->file);
  request->plugin_folder = folder;
  request->allow_plugin = again->allow_plugin;
  again->job.request = request;
  text_list_add(&again->job.inputs, "%s", again->file);
  bool ok = session_run(&again->job, error);
  request->plugin_folder = NULL;
  free(folder);
  return ok;
}

static bool replay_trace(replay *again, store *file, fault *error) {
  if (again->has_row) {
    return bad_input(error, "%s: --row is for a sweep, and this is a trace", again->file);
  }
  if (store_has(file, "inputs/driven")) {
    return bad_input(error,
                     "%s: another program gave this run its commands, so only that can repeat it",
                     again->file);
  }
  again->inputs = inputs_get(file, "inputs");
  comparison against = {{.file = file},
                        .complete = store_get_number(file, "summary/complete") != 0};
  again->compared = against.complete ? "samples, events and summary" : "samples";
  again->job.observer = (run_observer){&against, on_begin, on_sample, on_progress};
  bool ok = store_ok(file, error) &&
            (run_stored(again, error) || (against.reached_end && again->job.has_result)) &&
            check_verdict(&against.check, against.complete ? &again->job.result : NULL, error);
  again->job.observer = (run_observer){0};
  check_free(&against.check);
  return ok;
}

static bool replay_row(replay *again, store *file, fault *error) {
  if (!again->has_row) {
    return bad_input(error, "%s: this is a sweep; choose one of its runs with --row N",
                     again->file);
  }
  run_outcome stored;
  again->compared = "figures of that row";
  return sweep_read_run(file, again->row, &again->inputs, &stored, error) &&
         run_stored(again, error) &&
         (outcome_matches(&stored, &again->job.result) ||
          unmet(error, "row %zu holds other figures", (size_t)again->row));
}

// The usual innocent causes of a difference are another release and other libraries.
static void explain_difference(store *file, fault *error) {
  const char *path = store_path(file);
  char *version = store_text_label(file, "/", "ptcsim_version");
  if (strcmp(version, PTCSIM_VERSION) != 0) {
    fault_prefix(error, "%s (written by ptcsim %.32s; this is %s): the replay differs", path,
                 version, PTCSIM_VERSION);
    free(version);
    return;
  }
  char *libraries = store_text_label(file, "/", "libraries");
  if (strcmp(libraries, store_libraries()) != 0) {
    fault_prefix(error,
                 "%s (written by this release with %.200s; it now has %s): the replay differs",
                 path, libraries, store_libraries());
  } else {
    fault_prefix(error, "%s (ptcsim's version and its libraries' are the same): the replay differs",
                 path);
  }
  free(libraries);
  free(version);
}

bool replay_run(replay *again, fault *error) {
  store *file = store_open(again->file, STORE_TRACE | STORE_SWEEP, error);
  if (!file) {
    return false;
  }
  bool ok = (store_format_of(file) == STORE_TRACE ? replay_trace : replay_row)(again, file, error);
  if (!ok && error->status == STATUS_UNMET) {
    explain_difference(file, error);
  }
  return store_close(file, error) && ok;
}

void replay_close(replay *again) {
  session_close(&again->job);
  inputs_free(&again->inputs);
}
