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

const fuse_result *result_closest_fuse(const run_result *result) {
  const fuse_result *closest = NULL;
  for (const fuse_result *fuse = result->fuses; fuse < result->fuses + result->fuse_count; fuse++) {
    if (result->trips ? fuse->first_trip_time == result->first_trip_time
                      : fuse->margin == result->margin) {
      closest = closest ? closest : fuse;
    }
  }
  return closest;
}

void result_free(run_result *result) {
  for (size_t k = 0; k < result->fit_count; k++) {
    free(result->fits[k].simulated);
  }
  free(result->fits);
  free(result->metrics);
  free(result->fuses);
  free(result->banks);
  free(result->events);
  free(result->sources);
  free(result->expectations);
  warnings_free(&result->warnings);
  *result = (run_result){0};
}
