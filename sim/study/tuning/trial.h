// One candidate on fresh draws, which neither the search nor a screen has seen. A trial may be
// extended, so that a comparison can stop as soon as it is decided.
#ifndef SIM_STUDY_TUNING_TRIAL_H
#define SIM_STUDY_TUNING_TRIAL_H

#include "sim/study/tuning/candidates.h"

// Starts from trial_open, and is released by trial_close.
typedef struct {
  size_t index;        // of the candidate
  size_t first_sample; // the draws follow on from it
  tally runs;
  draw_list met;
  double *scores; // per draw, the mean over the scenarios
} trial;

// What a trial showed.
typedef struct {
  size_t index; // row of /settings
  setting chosen;
  tally runs;
  size_t draws, tripped_draws; // a draw is one run of each scenario
  size_t unfinished_draws;     // of the others
  double bound;                // 95 % upper bound on the probability that a draw is either
  bool draws_differ;           // false if every draw gave the same score and margin
} validation;

static inline trial trial_open(size_t index, size_t first_sample) {
  return (trial){index, first_sample, .runs = tally_start()};
}

void trial_close(trial *fresh);

// Runs the candidate until it has met `draws`.
bool trial_extend(candidates *pool, trial *fresh, size_t draws, fault *error);

// Ends a trial that is to decide whether its candidate may be recommended. CVODE runs the closest
// draws again. If a run trips, fails, misses an expectation or keeps less than `margin`, the
// candidate is rejected and the worst draws become hard.
bool trial_judge(candidates *pool, trial *fresh, double margin, fault *error);

validation trial_result(const candidates *pool, const trial *fresh);

#endif
