// The first line is Lua for the table that a scenario declares. The others are values of --set.
#include <string.h>

#include "sim/base/memory.h"
#include "tests/fuzz/common.h"

enum { MOST_ASSIGNMENTS = 8 };

static const char robot[] =
    "local params = require('ptcsim.params').declare { ratio = 2, part = 'vex269', %s }\n"
    "return { duration = 1, params = params, batteries = { main = { voltage = 8 } }, banks = { a = "
    "{} },"
    "  motors = { m = require('ptcsim.parts')[params.part] { gear = params.ratio } },"
    "  loads = { w = { kind = 'speed' } }, tolerances = { ['params.ratio'] = { factor = 2 } },"
    "  script = function(sim) for key in pairs(params) do sim:set('params.' .. key, 1) end end }";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = input_text(data, size);
  const char *declared = strtok(text, "\n");
  const char *lines[MOST_ASSIGNMENTS];
  run_request request = {.assignments.items = lines};
  for (char *line = NULL;
       request.assignments.count < MOST_ASSIGNMENTS && (line = strtok(NULL, "\n"));) {
    lines[request.assignments.count++] = line;
  }
  char *source = format_text(robot, declared ? declared : "");
  exercise_scenario(source, strlen(source), request);
  free(source);
  free(text);
  return 0;
}
