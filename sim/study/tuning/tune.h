// Tuning: the best score with no trip, and how far that finding can be trusted.
//
// A search on a few draws proposes a winner. A screen on many more draws, if its margin is tight,
// and then a validation on fresh ones, each either pass it or send the search back with the draws
// that beat it.
#ifndef SIM_STUDY_TUNING_TUNE_H
#define SIM_STUDY_TUNING_TUNE_H

#include <math.h>

#include "sim/study/statistics.h"
#include "sim/study/sweep/sweep_file.h"

enum { MOST_VALIDATIONS = 3 }; // winners validated before giving up

typedef struct {
  uint64_t samples;     // draws that score each setting
  uint64_t tries;       // settings in the first search
  uint64_t validations; // draws in a screen, and in a validation
  double margin; // K that a safe setting keeps below every trip, in the search and the screen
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
  bool scoreless;       // every setting scored 0, so none was validated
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

// The last winner's validation, and the own setting's beside it; NULL where there was none.
static inline const validation *winner_check(const tune_result *result) {
  return result->winner_count ? &result->checks[result->winner_count - 1] : NULL;
}

static inline const validation *own_check(const tune_result *result) {
  return result->check_count > result->winner_count ? &result->checks[result->winner_count] : NULL;
}

static inline bool within_noise(const tune_result *result) {
  return fabs(result->gain.mean) <= result->gain.noise;
}

typedef enum {
  OWN_TRIPS,
  OWN_FAILS,
  OWN_BROWNS_OUT,
  OWN_LACKS_MARGIN,
  OWN_WILL_DO,
  OWN_SCORES_LESS
} own_verdict;

// How the scenario's own setting compares with the winner. It needs an own_check.
own_verdict tune_judge_own(const tune_result *result);

// Finding no safe setting is a result, not a failure. Options under which the
// study might exceed MOST_RUNS are refused.
bool tune_run(const study_context *context, const tune_options *options, tune_result *result,
              fault *error);

#endif
