// Tuning: the best score with no trip, and how far that finding can be trusted.
//
// A search on a few draws proposes a winner. A screen on many more draws, if its margin is tight,
// and then a validation on fresh ones, each either pass it or send the search back with the draws
// that beat it.
#ifndef SIM_STUDY_TUNING_TUNE_H
#define SIM_STUDY_TUNING_TUNE_H

#include "sim/study/statistics.h"
#include "sim/study/sweep/sweep_file.h"

enum { MOST_VALIDATIONS = 3 }; // winners validated before giving up

typedef struct {
  size_t samples;     // draws that score each setting
  size_t tries;       // settings in the first search
  size_t validations; // draws in a screen, and in a validation
  double margin;      // K that a safe setting keeps below every trip, in the search and the screen
} tune_options;

typedef struct {
  size_t index; // row of /settings
  setting chosen;
  tally runs;
  size_t draws, tripped_draws; // a draw is one run of each scenario
  size_t unfinished_draws;     // of the others
  double bound;                // 95 % upper bound on the probability that a draw is either
  bool draws_differ;           // false if every draw gave the same score and margin
} validation;

typedef struct {
  tune_options options; // as they were given
  bool found;           // a setting passed its validation
  setting_summary best; // that setting or, if there is none, the nearest to being safe
  setting_summary own;  // the scenarios as written, in the search and the screen
  // Each winner in turn, of which only the last can have passed; then, if it did and the scenarios
  // run as written, their own setting on the same draws.
  validation checks[MOST_VALIDATIONS + 1];
  size_t winner_count, check_count;
  estimate gain; // of the winner's score over the own setting's, on those draws
  double margin; // K required in the end, which is more than was asked if a winner tripped
  size_t settings_tried, runs, rounds;
  fault first_failure; // of a run; its status is STATUS_DONE if there was none
} tune_result;

// Finding no safe setting is a result, not a failure. Options under which the
// study might exceed MOST_RUNS are refused.
bool tune_run(const study_context *context, const tune_options *options, tune_result *result,
              fault *error);

#endif
