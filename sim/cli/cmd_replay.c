#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/cli/command.h"
#include "sim/cli/simulate.h"
#include "sim/cli/summary.h"
#include "sim/store/inputs.h"
#include "sim/study/sweep/sweep_file.h"

static char *folder_of(const cli_arguments *arguments) {
  const char *path = arguments->operands.items[0];
  return format_text("%.*s", path_folder_length(path), path);
}

static session job_for(const cli_arguments *arguments, run_request *request, const char *folder) {
  request->plugin_folder = folder;
  request->allow_plugin = cli_flag(arguments, "allow-plugin");
  session job = {.request = request, .trace_path = cli_text(arguments, "output")};
  text_list_add(&job.inputs, "%s", arguments->operands.items[0]);
  return job;
}

static void show(const cli_arguments *arguments, const session *job, bool confirmed,
                 const char *what) {
  if (!job->has_result) {
    return;
  }
  if (cli_flag(arguments, "json")) {
    json_t *summary = summary_json(&job->result);
    json_object_set_new(summary, "confirmed", json_boolean(confirmed));
    json_print(summary);
    return;
  }
  simulation_print(job);
  if (confirmed) {
    printf("\nConfirmed: the run gives exactly the %s in %s.\n", what,
           arguments->operands.items[0]);
  }
}

static bool replay_trace(const cli_arguments *arguments, store *file, fault *error) {
  if (cli_flag(arguments, "row")) {
    return bad_input(error, "%s: --row is for a sweep, and this is a trace",
                     arguments->operands.items[0]);
  }
  if (store_has(file, "inputs/driven")) {
    return bad_input(error,
                     "%s: another program gave this run its commands, so only that can repeat it",
                     arguments->operands.items[0]);
  }
  stored_inputs inputs = inputs_get(file, "inputs");
  bool complete = store_get_number(file, "summary/complete") != 0;
  trace_check check = {.file = file};
  char *folder = folder_of(arguments);
  session job = job_for(arguments, &inputs.request, folder);
  bool ok = store_ok(file, error) && simulate(&job, &check, !complete, error) &&
            check_verdict(&check, complete ? &job.result : NULL, error);
  show(arguments, &job, ok, complete ? "samples, events and summary" : "samples");
  session_close(&job);
  free(folder);
  check_free(&check);
  inputs_free(&inputs);
  return ok;
}

static bool replay_row(const cli_arguments *arguments, fault *error) {
  const char *path = arguments->operands.items[0];
  uint64_t row = 0;
  if (!cli_flag(arguments, "row")) {
    return bad_input(error, "%s: this is a sweep; choose one of its runs with --row N", path);
  }
  if (!cli_whole(arguments, "row", 0, UINT32_MAX, &row, error)) {
    return false;
  }
  sweep_replay *stored = sweep_replay_open(path, row, error);
  if (!stored) {
    return false;
  }
  char *folder = folder_of(arguments);
  session job = job_for(arguments, &stored->request, folder);
  bool ok = simulate(&job, NULL, false, error);
  if (ok && !outcome_matches(&stored->stored, &job.result)) {
    ok = false;
    fault_set(error, STATUS_UNMET, "row %zu holds other figures", (size_t)row);
  }
  show(arguments, &job, ok, "figures of that row");
  session_close(&job);
  free(folder);
  sweep_replay_free(stored);
  return ok;
}

// The usual innocent causes of a difference are another release and other libraries.
static void explain_difference(const char *path, store *file, fault *error) {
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

static bool run(const cli_arguments *arguments, fault *error) {
  const char *path = arguments->operands.items[0];
  store *file = store_open(path, STORE_TRACE | STORE_SWEEP, error);
  if (!file) {
    return false;
  }
  bool ok = store_format_of(file) == STORE_TRACE ? replay_trace(arguments, file, error)
                                                 : replay_row(arguments, error);
  if (!ok && error->status == STATUS_UNMET) {
    explain_difference(path, file, error);
  }
  return store_close(file, error) && ok;
}

const cli_command cmd_replay = {
    .name = "replay",
    .rank = 46,
    .summary = "Run a trace, or one row of a sweep, again and confirm its result",
    .operands = "TRACE.h5|SWEEP.h5",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){
            {"row", 0, "N", "which run of a sweep, counted from 0"},
            {"output", 'o', "TRACE.h5", "write the trace of the new run"},
            {"allow-plugin", 0, NULL, "let the scenario load a native controller"},
            {"json", 0, NULL, "print the summary as JSON"},
            {0},
        },
    .details = "The scenario, its modules and its data files are taken from the file itself.\n"
               "The exit status is 1 if any figure differs, by however little.",
    .examples = "ptcsim replay match.h5\n"
                "ptcsim replay sweep.h5 --row 17 -o row17.h5",
    .run = run,
};
