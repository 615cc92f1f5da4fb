// Any bytes as a robot's log, for a scenario's `log` and for driver.replay.
#include "tests/fuzz/common.h"

static const char robot[] =
    "return { duration = 1, batteries = { main = { voltage = 8 } }, banks = { a = {} },"
    "  motors = { m = { ke = 1 } }, loads = { w = { kind = 'speed' } },"
    "  log = { file = 'log.csv', commands = { m = { column = 'x', delay = 0.1 } }, stretch = 1,"
    "    held_back = { { 1, 2 } }, measured = { ['loads.w.speed'] = function(row) return row.x end "
    "} },"
    "  script = function(sim)"
    "    require('ptcsim.driver').replay(sim, 'log.csv', function(row) sim:command('m', row.x) end)"
    "  end }";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = input_text(data, size);
  exercise_with_log(robot, sizeof robot - 1, text, size, (run_request){0});
  free(text);
  return 0;
}
