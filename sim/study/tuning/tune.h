// Tuning: the best score with no trip, and how far that finding can be trusted.
//
// A search on a few draws proposes a winner. Fresh draws compare it with the scenarios' own
// setting, which stays unless it is unsafe or beaten. Whichever is to be recommended is then
// validated in full. A winner that fails sends the search back, with the draws that beat it.
#ifndef SIM_STUDY_TUNING_TUNE_H
#define SIM_STUDY_TUNING_TUNE_H

#include <math.h>

#include "sim/study/statistics.h"
#include "sim/study/tuning/trial.h"

enum { MOST_VALIDATIONS = 3 }; // winners validated before giving up

typedef struct {
  uint64_t samples;     // draws that score each setting
  uint64_t tries;       // settings in the first search
  uint64_t validations; // draws in a screen, and in a validation
  double margin; // K that a safe setting keeps below every trip, in the search and the screen
} tune_options;

typedef struct {
  tune_options options; // as they were given
  bool found;           // a setting passed its validation
  bool keeps_own;       // and it is the scenarios' own
  bool scoreless;       // every setting scored 0, so none was validated
  setting_summary best; // that setting or, if there is none, the nearest to being safe
  setting_summary own;  // the scenarios as written, in the search and the screen
  validation winners[MOST_VALIDATIONS]; // each in turn; all but the last were rejected
  size_t winner_count;
  validation own_fresh; // it has no draws if the own setting met none
  estimate gain; // of the last winner's score over the own setting's, on the draws that both met
  double margin; // K required in the end, which is more than was asked if a winner tripped
  size_t settings_tried, runs, rounds;
  fault first_failure; // of a run; its status is STATUS_DONE if there was none
} tune_result;

// Each is NULL where there was none.
static inline const validation *winner_check(const tune_result *result) {
  return result->winner_count ? &result->winners[result->winner_count - 1] : NULL;
}

static inline const validation *own_check(const tune_result *result) {
  return result->own_fresh.draws ? &result->own_fresh : NULL;
}

// That of the recommended setting or, if there is none, of the last winner.
static inline const validation *deciding_check(const tune_result *result) {
  return result->keeps_own ? own_check(result) : winner_check(result);
}

static inline bool within_noise(const tune_result *result) {
  return fabs(result->gain.mean) <= result->gain.noise;
}

typedef enum {
  OWN_TRIPS,
  OWN_FAILS,
  OWN_BROWNS_OUT,
  OWN_LACKS_MARGIN,
  OWN_IS_NO_CHOICE, // as good, but it has no one value for some path
  OWN_SCORES_LESS
} own_verdict;

// Why the winner is recommended over the scenario's own setting. It needs an own_check.
own_verdict tune_judge_own(const tune_result *result);

// Finding no safe setting is a result, not a failure. Options under which the
// study might exceed MOST_RUNS are refused.
bool tune_run(const study_context *context, const tune_options *options, tune_result *result,
              fault *error);

#endif
