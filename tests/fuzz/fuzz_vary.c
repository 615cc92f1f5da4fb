// Any text as the value of --vary, for a sweep and for a tuning run.
#include <math.h>

#include "sim/study/axis.h"
#include "tests/fuzz/common.h"

static void exercise_axis(const char *text, axis_use use) {
  axis varied;
  fault error = {0};
  if (!axis_parse(text, use, &varied, &error)) {
    require_refusal(&error);
    return;
  }
  require(varied.count >= 1 && varied.count <= MOST_RUNS);
  const size_t samples[] = {0, varied.count / 2, varied.count - 1};
  for (size_t k = 0; k < 3; k++) {
    double value = axis_value(&varied, samples[k]);
    require(isfinite(value));
    require(varied.numbers || varied.words || isfinite(axis_nearest(&varied, value)));
    free(axis_text(&varied, value));
  }
  axis_free(&varied);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = input_text(data, size);
  exercise_axis(text, AXIS_GRID);
  exercise_axis(text, AXIS_RANGE);
  free(text);
  return 0;
}
