// Runs the scenarios at several points of a calibration at once, and gives their errors.
#ifndef SIM_STUDY_CALIBRATION_MISFIT_H
#define SIM_STUDY_CALIBRATION_MISFIT_H

#include "sim/study/execution/runner.h"

// A run's errors against one measured column of its log.
typedef struct {
  log_fit fit;  // with no `simulated`
  double noise; // as in log_column
  double size;  // the largest measurement
  size_t count;
  double *errors; // simulated less measured, on each fitted row that the run reached
} log_errors;

// Puts them, for every column, in the message from a worker.
void log_errors_pack(const robot_log *log, const run_result *result, packet *message);

// One measured column of one scenario.
typedef struct {
  size_t scenario;
  log_errors errors;
} misfit_column;

// The errors at one setting. Starts as {0}, but for that.
typedef struct {
  setting chosen;
  misfit_column *columns;
  size_t count;
  fault problem; // its status is STATUS_DONE if every run was
} misfit;

// One round of runs. A run that fails is a problem of its point, and no failure of this call.
bool misfit_find(runner *work, const study *subject, misfit *points, size_t count, double progress,
                 fault *error);
void misfit_free(misfit *point);

// How many errors it has in all, and whether another has as many in each column.
size_t misfit_size(const misfit *point);
bool misfit_same_shape(const misfit *a, const misfit *b);

// Sets each column's scale from the bulk of its errors, so that a few wild ones do not count.
void misfit_scales(const misfit *point, double *scales);

// Writes each error over its column's scale, with a large one shrunk so that its square grows only
// in proportion to it (Huber's loss). Returns the sum of their squares. `residuals` may be NULL.
double misfit_residuals(const misfit *point, const double *scales, double *residuals);

#endif
