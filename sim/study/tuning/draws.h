// One round of a tuning run: a list of candidates and draws, each run on every scenario.
#ifndef SIM_STUDY_TUNING_DRAWS_H
#define SIM_STUDY_TUNING_DRAWS_H

#include "sim/study/tuning/candidates.h"

typedef struct {
  size_t candidate, sample;

  // Set by draws_run.
  double score;    // the mean over the scenarios; NAN unless every run is done
  double margin;   // K, the least
  double severity; // the higher, the harder the draw
  bool tripped;
} draw;

// Starts as {0}; release `items` with free().
typedef struct {
  draw *items;
  size_t count;
} draw_list;

void draws_add(draw_list *list, size_t candidate_index, size_t sample);

// Each run is added to `runs` or, if that is NULL, to its candidate's own.
bool draws_run(candidates *pool, draw_list *list, study_stage stage, tally *runs, fault *error);

// Puts the hardest first.
void draws_sort(draw_list *list);

#endif
