// A sweep: every combination of the axes' values, on every scenario, on the same draws.
#ifndef SIM_STUDY_SWEEP_SWEEP_H
#define SIM_STUDY_SWEEP_SWEEP_H

#include "sim/study/sweep/sweep_file.h"

enum { SWEEP_LEADERS = 20 };

typedef struct {
  size_t index; // row of /settings
  setting_summary summary;
  tally *by_scenario; // NULL with one scenario
} ranked_setting;

typedef struct {
  size_t setting_count, safe_count;
  size_t safe_with_brownouts;
  size_t scoring_count; // settings whose mean score is not 0
  tally runs;
  fault first_failure; // of a run; its status is STATUS_DONE if there was none
  size_t leader_count;
  ranked_setting leaders[SWEEP_LEADERS]; // the best settings in order, as sweep_prefers ranks them
} sweep_result;

void sweep_result_free(sweep_result *result);

// True if there is a choice of settings, and every one scored 0. None is then the best.
static inline bool sweep_is_scoreless(const sweep_result *result) {
  return result->setting_count > 1 && result->runs.done > 0 && result->scoring_count == 0;
}

// True if the two leading settings are safe, and nothing that the solver resolves tells them apart.
bool sweep_is_tied(const sweep_result *result);

double sweep_setting_count(const study *subject); // may be beyond any integer type

// The grid's settings are numbered with the last axis changing fastest.
setting sweep_setting(const study *subject, size_t index);

// Safe before unsafe. Of the safe, the higher score; otherwise, and on a tie, the wider margin.
bool sweep_prefers(const setting_summary *a, const setting_summary *b);

// `samples` is 0 for nominal runs. A sweep of more than MOST_RUNS is refused.
bool sweep_run(const study_context *context, size_t samples, sweep_result *result, fault *error);

#endif
