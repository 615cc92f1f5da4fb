// A run's errors against its log, as they travel from a worker to a calibration.
#ifndef SIM_STUDY_CALIBRATION_LOG_ERRORS_H
#define SIM_STUDY_CALIBRATION_LOG_ERRORS_H

#include "sim/model/result.h"
#include "sim/study/execution/packet.h"

// One measured column.
typedef struct {
  log_fit fit;  // with no `simulated`
  double noise; // as in log_column
  double size;  // the largest measurement
  size_t count;
  double *errors; // simulated less measured, on each fitted row that the run reached
} log_errors;

void log_errors_pack(const robot_log *log, const run_result *result, packet *message);

// Reads the next column, and returns false at the end. The caller frees its `errors`.
bool log_errors_next(packet *message, log_errors *column);

#endif
