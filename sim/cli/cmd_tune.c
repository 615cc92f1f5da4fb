#include <stdio.h>

#include "sim/cli/study_session.h"
#include "sim/cli/tune_summary.h"

enum {
  DEFAULT_SAMPLES = 16,
  DEFAULT_TRIES_PER_PATH = 30,
  DEFAULT_VALIDATIONS = 300, // the fewest that bound the trip probability below 1 %
  MOST_TRIES = 10000,
  MOST_DRAWS = 100000,
};
static const double DEFAULT_MARGIN = 5, MOST_MARGIN = 1000; // K

static bool read_options(const cli_arguments *arguments, size_t axis_count, tune_options *options,
                         fault *error) {
  uint64_t samples = DEFAULT_SAMPLES;
  uint64_t tries = DEFAULT_TRIES_PER_PATH * axis_count;
  uint64_t validations = DEFAULT_VALIDATIONS;
  double margin = DEFAULT_MARGIN;
  bool ok = cli_require(arguments, "vary", error) &&
            cli_whole(arguments, "samples", 1, MOST_DRAWS, &samples, error) &&
            cli_whole(arguments, "tries", 1, MOST_TRIES, &tries, error) &&
            cli_whole(arguments, "validate", LEAST_PAIRS, MOST_DRAWS, &validations, error) &&
            cli_number(arguments, "margin", 0, MOST_MARGIN, &margin, error);
  *options = (tune_options){samples, tries, validations, margin};
  return ok;
}

static bool tune(const cli_arguments *arguments, study_session *session, fault *error) {
  study *subject = &session->subject;
  const char *output = cli_text(arguments, "output");
  tune_options options;
  tune_result result;
  bool ok = read_options(arguments, subject->axis_count, &options, error) &&
            tune_run(subject, &options, output, session->team, session->watcher, &result, error);
  progress_finish(&session->bar);
  if (!ok) {
    return false;
  }
  if (!result.best.runs.done && result.first_failure.status) {
    *error = result.first_failure;
    fault_prefix(error, "no setting could be run");
    return false;
  }
  json_t *warnings = study_tell_warnings(subject);
  if (cli_flag(arguments, "json")) {
    json_t *summary = tune_json(subject, &result);
    json_object_set_new(summary, "warnings", warnings);
    json_print(summary);
  } else {
    json_decref(warnings);
    tune_print(subject, &options, &result);
    if (output) {
      printf("Sweep: %s\n", output);
    }
  }
  if (!result.found) {
    fault_set(error, STATUS_UNMET, "no safe setting was found");
  }
  return result.found;
}

static bool run(const cli_arguments *arguments, fault *error) {
  return study_session_run(arguments, AXIS_RANGE, study_run_scenario, tune, error);
}

const cli_command cmd_tune = {
    .name = "tune",
    .rank = 25,
    .summary = "Find the setting with the best score that trips no fuse",
    .operands = "SCENARIO...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options =
        (const cli_option[]){
            {"vary", 0, "PATH=LOW:HIGH",
             "a number to tune, with :STEP if need be; or choices, A,B,C"},
            {"margin", 0, "K", "how far every fuse must stay below its trip (5)"},
            {"samples", 0, "N", "draws of the tolerances that score each setting (16)"},
            {"tries", 0, "N", "settings to search (30 for each --vary)"},
            {"validate", 0, "N", "fresh draws on which the winner must not trip (300)"},
            {"output", 'o', "SWEEP.h5", "keep every run, for a report, and to be able to resume"},
            STUDY_OPTIONS,
            {0},
        },
    .details =
        "A setting is safe if, in every scenario and draw, no fuse comes within the margin\n"
        "of its trip and the expectations are met. The winner is checked on fresh draws,\n"
        "the closest of them with CVODE, beside the scenario's own setting. The exit status\n"
        "is 1 if no setting is safe.",
    .examples =
        "ptcsim tune match.lua --vary controller.engage=0.5:8 --vary controller.release=2:20\n"
        "ptcsim tune match.lua skills.lua --vary controller.kind=hysteresis,predictive -o tune.h5",
    .run = run,
};
