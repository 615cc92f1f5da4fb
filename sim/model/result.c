#include "sim/model/result.h"

#include <stdlib.h>

const char *event_name(event_kind kind) {
  static const char *const names[] = {
      [EVENT_TRIP] = "trip",       [EVENT_RESET] = "reset",       [EVENT_ENGAGE] = "engage",
      [EVENT_RELEASE] = "release", [EVENT_BROWNOUT] = "brownout", [EVENT_RECOVER] = "recover",
  };
  return names[kind];
}

size_t result_unmet_expectations(const run_result *result) {
  size_t unmet = 0;
  for (size_t k = 0; k < result->expectation_count; k++) {
    unmet += !result->expectations[k].met;
  }
  return unmet;
}

void result_free(run_result *result) {
  free(result->fuses);
  free(result->banks);
  free(result->events);
  free(result->sources);
  free(result->expectations);
  warnings_free(&result->warnings);
  *result = (run_result){0};
}
