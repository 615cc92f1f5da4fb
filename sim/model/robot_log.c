#include "sim/model/robot_log.h"

#include <stdlib.h>

static void free_columns(log_columns *columns) {
  for (size_t k = 0; k < columns->count; k++) {
    free(columns->items[k].values);
  }
  free(columns->items);
}

void robot_log_free(robot_log *log) {
  free(log->times);
  free(log->lines);
  free(log->uses);
  free(log->starts);
  free_columns(&log->commands);
  free_columns(&log->inputs);
  free_columns(&log->measured);
  *log = (robot_log){0};
}
