// What `sweep`, `tune` and `calibrate` share: their common options, the scenarios, the executor and
// the progress bar.
#ifndef SIM_CLI_STUDY_SESSION_H
#define SIM_CLI_STUDY_SESSION_H

#include <time.h>

#include "sim/base/number.h"
#include "sim/cli/command.h"
#include "sim/cli/json.h"
#include "sim/cli/progress.h"
#include "sim/cli/study_scenarios.h"
#include "sim/study/execution/runner.h"

// clang-format off
#define STUDY_OPTIONS                                                                              \
  {"jobs", 'j', "N", "runs at a time (all cores); under MPI, one on each rank"},                   \
  {"set", 0, "PATH=VALUE", "change a value in every scenario; may be repeated"},                   \
  {"seed", 0, "N", "chooses the draws (0)"},                                                       \
  {"allow-plugin", 0, NULL, "let the scenarios load a native controller"},                         \
  {"json", 0, NULL, "print the result as JSON"}
// clang-format on

typedef struct {
  study subject;
  executor *team;
  study_watcher watcher;
  progress_bar bar;
  double fraction; // last shown
  time_t logged;   // when progress was last written to a log
} study_session;

typedef bool study_action(const cli_arguments *arguments, study_session *session, fault *error);

// Reads the common options and the scenarios, then calls `action`. On an MPI rank other than the
// first, it performs that rank's share of the runs instead, and prints nothing.
bool study_session_run(const cli_arguments *arguments, axis_use use, run_function run,
                       study_action *action, fault *error);

// PATH to value, for each axis.
json_t *setting_json(const study *subject, const setting *chosen);

// Prints the study's warnings to standard error, and returns them as a JSON list.
json_t *study_tell_warnings(const study *subject);

// "12.3 K", or "-" with no fuse.
number_text margin_text(double margin);

typedef struct {
  char text[160];
} problem_counts;

// How many of the runs browned out, missed an expectation, are invalid or failed, each after ", ".
problem_counts problems_text(const tally *runs);

#endif
