// The settings that a tuning run has tried, and the draws that it judges them on.
//
// Every candidate meets the common draws, which give its score. A safe one must also pass the hard
// draws: those on which an earlier candidate did worst. A weak fuse on a hot day is hard for any
// setting, so a few such draws stand in for the hundreds among which they were found.
#ifndef SIM_STUDY_CANDIDATES_H
#define SIM_STUDY_CANDIDATES_H

#include "sim/study/sweep_file.h"

enum {
  OWN_CANDIDATE = 0, // the scenarios as written; never the winner, though its values may be
  HARD_PER_TRIAL = 4,
};

typedef struct {
  setting_summary summary; // its runs are those of the search and the screen
  size_t hard_met;         // how many of the hard draws it has met
  bool rejected;           // by a validation
} candidate;

typedef struct {
  const study *subject;
  runner *work;
  size_t common_draws; // samples 0 up to this
  double margin;       // K that a safe candidate keeps
  candidate *items;
  size_t count;
  size_t *hard_draws;
  size_t hard_count;
  fault first_failure;     // of a run; its status is STATUS_DONE while there is none
  const char *task;        // what the progress bar says,
  double start_at, end_at; // and how far the next runs take it
} candidates;

void candidates_free(candidates *pool);

// Finds `chosen`, or adds it and runs it on the common draws. Unless it is unsafe, it then meets
// any hard draws that are new to it.
bool candidates_try(candidates *pool, const setting *chosen, size_t *index, fault *error);

// The best candidate by sweep_prefers, which has met every hard draw if it is safe. There must be
// one besides OWN_CANDIDATE.
bool candidates_best(candidates *pool, size_t *index, fault *error);

// Judges every candidate anew.
void candidates_set_margin(candidates *pool, double margin);

// One candidate on a run of consecutive draws.
typedef struct {
  tally runs;
  size_t draws, tripped_draws; // a draw is one run of each scenario
  bool draws_differ;           // in score or in margin
  double *scores;              // per draw, the mean over the scenarios; release with free()
} trial;

// Runs the candidate on the samples below `draws` that it has not met, and makes the worst of them
// hard if `learn` is set or the candidate turns out unsafe.
bool candidates_screen(candidates *pool, size_t index, size_t draws, bool learn, fault *error);

// Runs the candidate with CVODE on fresh samples. If it is not OWN_CANDIDATE and a run trips, fails
// or misses an expectation, it is rejected and the worst of the draws become hard.
bool candidates_validate(candidates *pool, size_t index, size_t first_sample, size_t draws,
                         trial *found, fault *error);

#endif
