#include "sim/study/outcome.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

run_outcome outcome_of_result(const run_result *result) {
  run_outcome outcome = outcome_without_result(RUN_DONE);
  double *figures = outcome.figures;
  figures[FIGURE_TRIPS] = (double)result->trips;
  figures[FIGURE_FIRST_TRIP_TIME] = result->first_trip_time;
  figures[FIGURE_WORK] = result->energy.work;
  figures[FIGURE_SCORE] = result->score;
  figures[FIGURE_MARGIN] = result->margin;
  figures[FIGURE_TIME_LIMITED] = result->time_limited;
  figures[FIGURE_LOWEST_VOLTAGE] = result->lowest_voltage;
  figures[FIGURE_UNMET_EXPECTATIONS] = (double)result_unmet_expectations(result);
  figures[FIGURE_BROWNOUTS] = (double)result->brownouts;
  figures[FIGURE_ENGAGEMENTS] = (double)result->engagements;
  figures[FIGURE_HIGHEST_VOLTAGE] = result->highest_voltage;
  snprintf(outcome.pwm, sizeof outcome.pwm, "%s", result->pwm);
  for (size_t k = 0; k < result->bank_count; k++) {
    const bank_result *bank = &result->banks[k];
    figures[FIGURE_VOLTAGE_RIPPLE] =
        fmax(figures[FIGURE_VOLTAGE_RIPPLE], bank->voltage_peak_to_peak);
    figures[FIGURE_CAPACITOR_CURRENT] =
        fmax(figures[FIGURE_CAPACITOR_CURRENT], bank->recorded_capacitor_current_rms);
  }
  const fuse_result *closest = result_closest_fuse(result);
  if (closest) {
    snprintf(outcome.closest, sizeof outcome.closest, "%s", closest->source);
  }
  return outcome;
}

run_outcome outcome_without_result(run_status why) {
  run_outcome outcome = {.status = why};
  for (size_t k = 0; k < FIGURE_COUNT; k++) {
    outcome.figures[k] = NAN;
  }
  for (size_t k = 0; k < MOST_METRICS; k++) {
    outcome.metrics[k] = NAN;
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
    bool unrecorded = k >= FIRST_LATER_FIGURE && isnan(was);
    if (!unrecorded && was != fresh.figures[k] && !(isnan(was) && isnan(fresh.figures[k]))) {
      return false;
    }
  }
  return true;
}

tally tally_start(void) {
  return (tally){.margin = NAN, .voltage_ripple = NAN, .capacitor_current = NAN};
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
    sum->switched += strcmp(outcome->pwm, "switched") == 0;
    sum->score_sum += outcome->figures[FIGURE_SCORE];
    sum->time_limited_sum += outcome->figures[FIGURE_TIME_LIMITED];
    sum->engagements_sum += outcome->figures[FIGURE_ENGAGEMENTS];
    if (!(sum->margin <= outcome->figures[FIGURE_MARGIN]) && outcome->closest[0]) {
      memcpy(sum->closest, outcome->closest, sizeof sum->closest);
    }
    sum->margin = fmin(sum->margin, outcome->figures[FIGURE_MARGIN]);
    sum->voltage_ripple = fmax(sum->voltage_ripple, outcome->figures[FIGURE_VOLTAGE_RIPPLE]);
    sum->capacitor_current =
        fmax(sum->capacitor_current, outcome->figures[FIGURE_CAPACITOR_CURRENT]);
    for (size_t k = 0; k < MOST_METRICS; k++) {
      sum->metric_sums[k] += isnan(outcome->metrics[k]) ? 0 : outcome->metrics[k];
      sum->metric_counts[k] += isnan(outcome->metrics[k]) ? 0U : 1U;
    }
  }
}

double tally_mean(const tally *sum, double total) {
  return sum->done ? total / (double)sum->done : NAN;
}

double tally_score(const tally *sum) {
  return tally_mean(sum, sum->score_sum);
}

double tally_metric(const tally *sum, size_t index) {
  return sum->metric_counts[index] ? sum->metric_sums[index] / (double)sum->metric_counts[index]
                                   : NAN;
}

bool tally_is_safe(const tally *sum, double margin) {
  return sum->runs && sum->done == sum->runs && !sum->tripped && !sum->unmet &&
         !(sum->margin < margin);
}
