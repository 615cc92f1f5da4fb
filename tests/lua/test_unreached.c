// Which of the expectations that a run never reaches count as unmet. Each run lasts 10 s.
#include <stdlib.h>

#include "tests/lua/support.h"

static const char checks[] = "local checks = {}\n"
                             "function checks.up(sim) sim:expect(true, 'up') end\n"
                             "function checks.unused(sim) sim:expect(true, 'unused') end\n"
                             "function checks.lift(sim)\n"
                             "  sim:wait(20)\n"
                             "  sim:expect(true, 'lifted')\n"
                             "end\n"
                             "function checks:all(sim) self.up(sim) end\n"
                             "return checks";

// The script's body starts on line 3. `stuck` polls for ever, as a move does.
static char *unmet_after(const char *body) {
  char *changes = format_text("local routine, checks = require 'ptcsim.routine', require 'checks' "
                              "local function stuck(sim) while true do sim:wait(1) end end "
                              "s.script = function(sim)\n%s\nend",
                              body);
  const source_list beside = {&(source_file){"checks.lua", (char *)checks, sizeof checks - 1}, 1};
  stand_in engine = {0};
  ck_assert_msg(play(must_load(changes, (run_request){.sources = &beside}), &engine), "%s",
                engine.error.message);
  char *list = format_text("%s", "");
  for (size_t k = 0; k < engine.result.expectation_count; k++) {
    if (!engine.result.expectations[k].met) {
      char *longer = format_text("%s[%s]", list, engine.result.expectations[k].text);
      free(list);
      list = longer;
    }
  }
  stand_in_free(&engine);
  free(changes);
  return list;
}

#define MISSED(place, text) "[the expectation at " place " is never reached: " text "]"
#define X(line) MISSED("robot.lua:" #line, "x")
#define UP MISSED("checks.lua:2", "up")

static const char *const cases[][2] = {
    // Ahead of the script
    {"stuck(sim)\n sim:expect(true, 'x')", X(4)},
    {"sim:expect(true, 'y') stuck(sim) sim:expect(true, 'x')", X(3)},
    {"sim:expect(true, 'x')\n stuck(sim)\n sim:expect(true, 'x')", X(5)},
    {"sim:expect(\n stuck(sim),\n \"x\")", X(3)},
    {"stuck(sim)\n sim:expect(true, 'x' .. 1)",
     "[the expectation at robot.lua:4 is never reached]"},
    {"stuck(sim)\n sim:expect(true, 'it\\'s')", MISSED("robot.lua:4", "it's")},
    {"stuck(sim)\n if sim:time() > 2 then sim:expect(false, 'x') end", X(4)},
    {"if stuck(sim) then\n return\n else\n sim:expect(true, 'x')\n end", X(6)},
    {"for k = 1, 3 do\n stuck(sim)\n sim:expect(true, 'x')\n end", X(5)},
    {"while true do\n sim:wait(1)\n if s.up then sim:expect(true, 'x') break end\n end", X(5)},
    {"--[==[ end\n]==] local _ = '\\' end', [[\nend]] -- end\r\n stuck(sim)\n sim:expect(1, 'x')",
     X(7)},
    // In other functions and files
    {"checks.lift(sim)", MISSED("checks.lua:6", "lifted")},
    {"stuck(sim)\n checks.up(sim)", UP},
    {"checks.up(sim, stuck(sim))", UP},
    {"local arm = setmetatable({}, { __index = checks })\n stuck(sim)\n arm:all(sim)", UP},
    {"local function run(after)\n stuck(sim)\n after(sim)\n end\n run(checks.up)", UP},
    {"local steps = { stuck, checks.up }\n for _, step in ipairs(steps) do\n step(sim)\n end", UP},
    {"function finish() checks.up(sim) end\n stuck(sim)\n finish()", UP},
    // In tasks
    {"routine.parallel(sim, stuck, checks.lift)", MISSED("checks.lua:6", "lifted")},
    {"routine.parallel(sim, stuck)\n checks.up(sim)", UP},
    {"routine.phase(sim, 2, 'a', function()\n stuck(sim)\n sim:expect(true, 'x')\n end)", X(5)},
    {"routine.within(sim, 2, function()\n routine.parallel(sim, checks.lift)\n end)",
     MISSED("checks.lua:6", "lifted")},
    {"coroutine.wrap(function()\n sim:wait(1)\n sim:expect(true, 'x')\n end)()", X(5)},
    {"routine.within(sim, 1, checks.lift)\n for k = 1, 3000 do routine.within(sim, 1e-3, stuck) "
     "end",
     MISSED("checks.lua:6", "lifted")},
    {"routine.within(sim, 0.5, function()\n sim:wait(1)\n checks.up(sim)\n end)\n"
     "for k = 1, 3000 do routine.within(sim, 1e-3, stuck) end",
     UP},
    // Rightly not reached
    {"sim:wait(1)\n if s.other then sim:expect(false, 'x') end", ""},
    {"if s.other then checks.up(sim) end\n stuck(sim)", ""},
    {"if s then\n stuck(sim)\n elseif s.up then\n checks.up(sim)\n else\n checks.up(sim)\n end",
     ""},
    {"if s then\n stuck(sim)\n return\n end\n checks.up(sim)", ""},
    {"local ways = { stuck, checks.up }\n ways[1](sim)", ""},
    {"while true do\n sim:wait(1)\n sim:expect(true, 'x')\n end", ""},
    {"while true do\n sim:wait(1)\n if s.hot then sim:expect(s.slow, 'x') end\n end", ""},
    {"repeat\n sim:wait(1)\n if s.bad then sim:expect(false, 'x') return end\n until false", ""},
    {"routine.phase(sim, 2, 'a', stuck)\n if s.other then checks.up(sim) end", ""},
    {"routine.parallel(sim, stuck, function()\n sim:wait(1)\n if s.up then checks.up(sim) end\n "
     "end)",
     ""},
    {"for k = 1, 2 do\n routine.within(sim, k, function()\n sim:wait(1.5)\n checks.up(sim)\n end)\n"
     "end",
     ""},
    {"routine.parallel(sim, function()\n sim:wait(5)\n if s.other then checks.up(sim) end\n end,\n"
     "function() for k = 1, 3000 do routine.within(sim, 1e-3, stuck) end end)",
     ""},
    {"stuck(sim)\n print \"sim:expect(true, 'x')\" -- sim:expect(true, 'x')", ""},
};

START_TEST(only_those_ahead_of_a_wait_are_unmet) {
  char *unmet = unmet_after(cases[_i][0]);
  ck_assert_str_eq(unmet, cases[_i][1]);
  free(unmet);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, only_those_ahead_of_a_wait_are_unmet, 0, COUNT_OF(cases));
}
