#include "sim/study/calibration/log_errors.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

void log_errors_pack(const robot_log *log, const run_result *result, packet *message) {
  double *errors = allocate(log->rows, sizeof *errors);
  for (size_t k = 0; k < result->fit_count; k++) {
    const log_column *measured = &log->measured.items[k];
    log_errors column = {.fit = result->fits[k], .noise = measured->noise};
    for (size_t row = 0; row < log->rows; row++) {
      errors[column.count] = column.fit.simulated[row] - measured->values[row];
      column.count += log->uses[row] == LOG_FITTED && !isnan(errors[column.count]);
      column.size = fmax(column.size, fabs(measured->values[row]));
    }
    column.fit.simulated = NULL;
    packet_put(message, &column, sizeof column);
    packet_put(message, errors, column.count * sizeof *errors);
  }
  free(errors);
}

bool log_errors_next(packet *message, log_errors *column) {
  if (message->cursor == message->size) {
    return false;
  }
  packet_get(message, column, sizeof *column);
  column->errors = allocate(column->count, sizeof(double));
  packet_get(message, column->errors, column->count * sizeof(double));
  return true;
}
