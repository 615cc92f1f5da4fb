// Any bytes as a scenario file.
#include "sim/base/text.h"
#include "tests/fuzz/common.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  fault error = {0};
  char *text = text_decode("fuzz.lua", data, size, &size, &error);
  if (text) {
    exercise_scenario(text, size, (run_request){0});
  } else {
    require_refusal(&error);
  }
  free(text);
  return 0;
}
