// Reads a simulated signal as a real sensor would, and compares that with what the sensor logged.
#ifndef SIM_ENGINE_LOG_SENSOR_H
#define SIM_ENGINE_LOG_SENSOR_H

#include "sim/model/result.h"

// Straight lines between points. Where two share a time, the signal jumps to the second.
typedef struct {
  const double *times, *values;
  size_t stride; // from one value to the next
  size_t count;  // at least 1
} signal_history;

// The run reached the first `played` rows. The fit's units are left empty.
log_fit log_sensor_compare(const robot_log *log, const log_column *column, size_t played,
                           const signal_history *history);

#endif
