// One round of a tuning: a list of settings and draws, each of which is run on every scenario.
#ifndef SIM_STUDY_TUNING_DRAWS_H
#define SIM_STUDY_TUNING_DRAWS_H

#include "sim/study/execution/runner.h"

typedef struct {
  size_t candidate, sample;
  const setting *chosen; // the candidate's
  tally *runs;           // to which each run is added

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

// What lasts from one round to the next.
typedef struct {
  runner *work;
  size_t scenario_count;
  fault first_failure;     // of a run; its status is STATUS_DONE while there is none
  const char *task;        // what the progress bar says,
  double start_at, end_at; // and how far the next round takes it
} draw_runner;

void draws_add(draw_list *list, draw added);
bool draws_run(draw_runner *rounds, draw_list *list, study_stage stage, fault *error);

// Puts the hardest first.
void draws_sort(draw_list *list);

#endif
