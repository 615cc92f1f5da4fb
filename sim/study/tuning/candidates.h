// The settings that a tuning run has tried, and the draws that it judges them on.
//
// A new candidate gets a first look, on a few draws. Only the most promising go on to meet all the
// common draws, which give the score, and all the hard ones: those on which an earlier candidate
// did worst. A weak fuse on a hot day is hard for any setting, so a few such draws stand in for the
// hundreds among which they were found.
#ifndef SIM_STUDY_TUNING_CANDIDATES_H
#define SIM_STUDY_TUNING_CANDIDATES_H

#include "sim/study/sweep/sweep_file.h"
#include "sim/study/tuning/draws.h"

enum {
  OWN_CANDIDATE = 0, // the scenarios as written; never the winner of the search
  HARD_PER_TRIAL = 4,
  MOST_SCOUTED = 2, // times the common draws, among which the first hard ones are sought
};

typedef struct {
  setting_summary summary;  // its runs are those of the search and the screen
  double *scores, *margins; // on the common draws that it has met, in order
  size_t common_met;
  size_t *met; // every sample that it has met, outside a validation
  size_t met_count;
  bool rejected; // by a validation
} candidate;

typedef struct {
  const study *subject;
  draw_runner rounds;
  size_t common_draws; // samples 0 up to this
  double margin;       // K that a safe candidate keeps
  candidate *items;
  size_t count;
  size_t *hard_draws; // HARD_PER_TRIAL at a time, each time the worst first
  size_t hard_count;
} candidates;

void candidates_free(candidates *pool);

// Adds a setting, with no runs yet. False if it is there already.
bool candidates_add(candidates *pool, const setting *chosen);

// Each is one round of runs. The first is for every candidate that has had none, and the second
// completes up to `count` of the best that may still be safe.
bool candidates_look(candidates *pool, fault *error);
bool candidates_promote(candidates *pool, size_t count, fault *error);

// Every candidate but OWN_CANDIDATE, the best first. A safe one that is complete comes before any
// that is not. The caller frees the list.
size_t *candidates_ranked(const candidates *pool);

// Promotes until the best is complete, or none is safe. There must be one besides OWN_CANDIDATE.
bool candidates_best(candidates *pool, size_t *index, fault *error);

// Judges every candidate anew.
void candidates_set_margin(candidates *pool, double margin);

// Whether its margin is so far above the required one, for how much it varies, that no draw is
// likely to use that up.
bool candidates_has_ample_margin(const candidates *pool, size_t index);

// Runs OWN_CANDIDATE on the common draws, and on more unless its margin is ample. The worst become
// hard.
bool candidates_scout(candidates *pool, fault *error);

// Runs the candidate on the samples below `draws` that it has not met. If it turns out unsafe, the
// worst of them become hard.
bool candidates_screen(candidates *pool, size_t index, size_t draws, fault *error);

// For one that has `failed` on fresh draws, the worst of which become hard.
void candidates_reject(candidates *pool, size_t index, draw_list *failed);

// search.c. Proposes about `budget` new candidates. A search `again` stays near the leaders of the
// earlier one.
bool search_run(candidates *pool, size_t budget, bool again, fault *error);

#endif
