// Any lines of text as the values of --set.
#include <string.h>

#include "tests/fuzz/common.h"

enum { MOST_ASSIGNMENTS = 8 };

static const char robot[] =
    "local gains = { p = 1 }"
    "local motor = { ke = 1, load = 'arm', ptc = { r0 = 1, heat_capacity = 1, dissipation = 1 } }"
    "return { duration = 1, batteries = { main = { voltage = 8 } }, banks = { a = {} },"
    "  motors = { m = motor, n = motor, w = { ke = 1, load = 'base', side = 'left' } },"
    "  loads = { arm = { kind = 'arm', mass = 1, length = 1 },"
    "    base = { kind = 'drivetrain', mass = 1, radius = 1, track = 1 } },"
    "  params = { x = 1, on = false, name = 'a', list = { 1, 2 }, left = gains, right = gains },"
    "  tolerances = { ['motors.*.ke'] = { factor = 2 }, ['params.x'] = { absolute = 1 } } }";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = input_text(data, size);
  const char *lines[MOST_ASSIGNMENTS];
  run_request request = {.assignments.items = lines};
  for (char *line = strtok(text, "\n"); line && request.assignments.count < MOST_ASSIGNMENTS;
       line = strtok(NULL, "\n")) {
    lines[request.assignments.count++] = line;
  }
  exercise_scenario(robot, sizeof robot - 1, request);
  free(text);
  return 0;
}
