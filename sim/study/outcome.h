// What a study keeps of one run, and of all the runs of one setting.
#ifndef SIM_STUDY_OUTCOME_H
#define SIM_STUDY_OUTCOME_H

#include "sim/model/result.h"

// The values are stored in sweep files.
typedef enum {
  RUN_DONE = 0,
  RUN_INVALID = 1, // the scenario refused this setting
  RUN_FAILED = 2,  // the script, the solver or the process failed
} run_status;

// Each is NAN unless the run is done.
typedef enum {
  FIGURE_TRIPS,
  FIGURE_FIRST_TRIP_TIME,
  FIGURE_WORK,
  FIGURE_SCORE,
  FIGURE_MARGIN,
  FIGURE_TIME_LIMITED,
  FIGURE_LOWEST_VOLTAGE,
  FIGURE_UNMET_EXPECTATIONS,
  FIGURE_BROWNOUTS,
  FIGURE_VOLTAGE_RIPPLE,
  FIGURE_CAPACITOR_CURRENT,
  FIGURE_ENGAGEMENTS,
  FIGURE_HIGHEST_VOLTAGE,
  FIGURE_COUNT,
  FIRST_LATER_FIGURE = FIGURE_BROWNOUTS // earlier releases' files may lack it and those after it
} figure;

enum { PWM_NAME_SIZE = sizeof "averaged" };

typedef struct {
  run_status status;
  char pwm[PWM_NAME_SIZE]; // the method that was used; empty unless the run is done
  double figures[FIGURE_COUNT];
  char closest[SOURCE_SIZE];    // the fuse, as result_closest_fuse has it; empty with none
  double metrics[MOST_METRICS]; // in the order of the study's names for them; NAN for none
} run_outcome;

run_outcome outcome_of_result(const run_result *result);
run_outcome outcome_without_result(run_status why);

// True if running again gave exactly what was stored, or failed as it did then.
bool outcome_matches(const run_outcome *stored, const run_result *again);

typedef struct {
  size_t runs, done, invalid, failed;
  size_t tripped, unmet; // of those that are done: runs with a trip, or an unmet expectation
  size_t browned_out;    // likewise. That is not unsafe, so whoever says "safe" must add it
  size_t switched;       // likewise
  double score_sum, time_limited_sum, engagements_sum;
  double margin;                            // K, the least; NAN with no run or no fuse
  char closest[SOURCE_SIZE];                // in the run with that margin
  double voltage_ripple, capacitor_current; // the most; NAN for none
  double metric_sums[MOST_METRICS];
  size_t metric_counts[MOST_METRICS];
} tally;

tally tally_start(void);
void tally_add(tally *sum, const run_outcome *outcome);

// Means over the runs that are done; NAN if there is none. `total` is one of the tally's sums.
double tally_mean(const tally *sum, double total);
double tally_score(const tally *sum);
double tally_metric(const tally *sum, size_t index);

// True if every run is done, with no trip, no unmet expectation and at least `margin` kelvin.
bool tally_is_safe(const tally *sum, double margin);

#endif
