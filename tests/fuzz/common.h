// What the fuzz targets share. Beyond not crashing, each holds its reader to its promises.
#ifndef TESTS_FUZZ_COMMON_H
#define TESTS_FUZZ_COMMON_H

#include <stdlib.h>

#include "lua/load.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool promise) {
  if (!promise) {
    abort();
  }
}

// A new, terminated string.
char *input_text(const uint8_t *data, size_t size);

// Bad input, with a message.
void require_refusal(const fault *error);

// Loads the scenario in `text` and plays the start of its script, twice. Every value must be in
// its field's range, and both times must end alike.
void exercise_scenario(const char *text, size_t size, run_request request);

// The same, with that text as its log.csv.
void exercise_with_log(const char *text, size_t size, const char *log, size_t log_size,
                       run_request request);

#endif
