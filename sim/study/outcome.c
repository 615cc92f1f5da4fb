#include "sim/study/outcome.h"

#include <math.h>

run_outcome outcome_of_result(const run_result *result) {
  run_outcome outcome = {
      RUN_DONE,
      {
          [FIGURE_TRIPS] = (double)result->trips,
          [FIGURE_FIRST_TRIP_TIME] = result->first_trip_time,
          [FIGURE_WORK] = result->energy.work,
          [FIGURE_SCORE] = result->score,
          [FIGURE_MARGIN] = result->margin,
          [FIGURE_TIME_LIMITED] = result->time_limited,
          [FIGURE_LOWEST_VOLTAGE] = result->lowest_voltage,
          [FIGURE_UNMET_EXPECTATIONS] = (double)result_unmet_expectations(result),
          [FIGURE_BROWNOUTS] = (double)result->brownouts,
      }};
  return outcome;
}

run_outcome outcome_without_result(run_status why) {
  run_outcome outcome = {.status = why};
  for (size_t k = 0; k < FIGURE_COUNT; k++) {
    outcome.figures[k] = NAN;
  }
  return outcome;
}

bool outcome_matches(const run_outcome *stored, const run_result *again) {
  if (stored->status != RUN_DONE || !again->complete) {
    return stored->status != RUN_DONE && !again->complete;
  }
  run_outcome fresh = outcome_of_result(again);
  for (size_t k = 0; k < FIGURE_COUNT; k++) {
    double was = stored->figures[k];
    bool unrecorded = k == FIGURE_BROWNOUTS && isnan(was); // by release 0.1
    if (!unrecorded && was != fresh.figures[k] && !(isnan(was) && isnan(fresh.figures[k]))) {
      return false;
    }
  }
  return true;
}

tally tally_start(void) {
  return (tally){.margin = NAN};
}

void tally_add(tally *sum, const run_outcome *outcome) {
  sum->runs++;
  sum->invalid += outcome->status == RUN_INVALID;
  sum->failed += outcome->status == RUN_FAILED;
  if (outcome->status == RUN_DONE) {
    sum->done++;
    sum->tripped += outcome->figures[FIGURE_TRIPS] > 0;
    sum->unmet += outcome->figures[FIGURE_UNMET_EXPECTATIONS] > 0;
    sum->browned_out += outcome->figures[FIGURE_BROWNOUTS] > 0;
    sum->score_sum += outcome->figures[FIGURE_SCORE];
    sum->margin = fmin(sum->margin, outcome->figures[FIGURE_MARGIN]);
  }
}

double tally_score(const tally *sum) {
  return sum->done ? sum->score_sum / (double)sum->done : NAN;
}

bool tally_is_safe(const tally *sum, double margin) {
  return sum->runs && sum->done == sum->runs && !sum->tripped && !sum->unmet &&
         !(sum->margin < margin);
}
