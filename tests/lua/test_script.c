// The sim object, the verdict, a controller in Lua, and files beside the scenario.
#include <stdlib.h>

#include "tests/lua/support.h"

static const run_request plain = {0};

START_TEST(a_script_commands_waits_reads_and_changes_the_world) {
  stand_in engine = {0};
  ck_assert(play(must_load("s.script = function(sim)"
                           "  sim:command('b', -1); sim:wait(1.5)"
                           "  sim:command('a', sim:get('twice') / 10 + sim:time() / 100)"
                           "  sim:set('motors.*.resistance', 7); sim:set('ambient', 40)"
                           "  sim:wait(math.huge); sim:command('b', 0) "
                           "end",
                           plain),
                 &engine));
  assert_close(engine.commands[0], 0.315, 1e-12);
  ck_assert(engine.commands[1] == -1 && engine.world.ambient == 40);
  ck_assert(engine.world.motors[0].part.resistance == 7);
  ck_assert(engine.world.motors[1].part.resistance == 7);
  stand_in_free(&engine);
}

START_TEST(a_wait_goes_to_whoever_resumed_it) {
  must_play("local task = coroutine.wrap(function() sim:wait(2); return 'done' end)"
            "sim:wait(task()); assert(task() == 'done' and sim:time() == 2)"
            "assert(pcall(sim.wait, sim, 1) and sim:time() == 3)"
            "assert(xpcall(sim.wait, error, sim, 1) and sim:time() == 4)");
}

START_TEST(paths_reach_the_params_too) {
  stand_in engine = {0};
  ck_assert(play(must_load("s.params = { x = 0 } s.script = function(sim)"
                           "  sim:set('params.*', 0.5) sim:command('a', s.params.x) end",
                           plain),
                 &engine));
  ck_assert(engine.commands[0] == 0.5);
  stand_in_free(&engine);
}

static const char *const mistakes[][2] = {
    {"sim:command('a', 127)", "team/robot.lua:2: the command for a must be from -1 to 1, not 127; "
                              "divide a VEX command by 127"},
    {"sim:command('a', 0/0)", "not NaN"},
    {"sim:command('a')", "not a nil"},
    {"sim:command('A', 1)", "did you mean \"a\"?"},
    {"sim:command(1, 1)", "goes by its name"},
    {"sim.command('a', 1)", "with a colon"},
    {"sim:wait(-1)", "robot.lua:2: sim:wait takes a number of seconds"},
    {"sim:wait(0/0)", "sim:wait takes"},
    {"sim:wait()", "sim:wait takes"},
    {"table.sort({ 1, 2 }, function() sim:wait(1) end)", "from inside"},
    {"coroutine.yield()", "robot.lua:2: the script yielded something other than a time"},
    {"while true do sim:wait(0) end", "robot.lua:2: stopped after 100000 waits"},
    {"while true do sim:wait(1e-11) end", "stopped after 100000 waits"},
    {"sim:get('thrice')", "robot.lua:2: sim:get: no signal thrice"},
    {"sim:set('motors.a.inertia', 2)", "motors.a.inertia cannot change during a run"},
    {"sim:set('motors.a.resistence', 2)", "did you mean \"resistance\"?"},
    {"sim:set('loads.wall.speed', 0/0)", "loads.wall.speed must be a number"},
    {"sim:set('ambient', {})", "not a table"},
    {"sim:expect(true)", "a condition and its description"},
    {"for k = 1, 1001 do sim:expect(true, 'x' .. k) end", "the limit is 1000"},
    {"require('ptcsim.units').rpm('x')", "team/robot.lua:2: "},
    {"local function f() return 1 + f() end f()", "robot.lua:2: stack overflow"},
};

START_TEST(each_mistake_names_its_line) {
  must_stop(mistakes[_i][0], mistakes[_i][1]);
}

START_TEST(a_refused_change_leaves_the_world_alone) {
  stand_in engine = {0};
  ck_assert(play(must_load("s.loads.wall = { kind = 'inertia', inertia = 1, max_position = 2 }"
                           "s.loads.arm = { kind = 'arm', inertia = 1, mass = 1, length = 1 }"
                           "s.motors.a.load, s.motors.b.load = 'arm', 'wall'"
                           "s.script = function(sim)"
                           "  assert(not pcall(sim.set, sim, 'loads.*.inertia', 0))"
                           "  assert(not pcall(sim.set, sim, 'loads.wall.min_position', 3))"
                           "  sim:set('loads.wall.max_position', math.huge) "
                           "end",
                           plain),
                 &engine));
  ck_assert(engine.world.loads[0].part.inertia == 1 && engine.world.loads[1].part.inertia == 1);
  ck_assert(engine.world.loads[1].part.min_position == -INFINITY);
  ck_assert(engine.world.loads[1].part.max_position == INFINITY);
  stand_in_free(&engine);
}

// Each leaves motor a, whose ke starts at 0.5, with this kt.
static const struct {
  const char *changes, *script;
  double kt;
} torque_constants[] = {
    {"", "sim:set('motors.*.ke', 0.4) sim:set('motors.a.ke', 0.2)", 0.2},
    {"s.tolerances = { ['motors.a.ke'] = { relative = 0.1 } }", "sim:set('motors.a.ke', 0.2)", 0.2},
    {"", "pcall(sim.set, sim, 'motors.a.kt', -1) sim:set('motors.a.ke', 0.2)", 0.2},
    {"", "sim:set('motors.b.kt', 0.1) sim:set('motors.a.ke', 0.2)", 0.2},
    {"s.motors.a.kt = 0.5", "sim:set('motors.a.ke', 0.7)", 0.5},
    {"", "sim:set('motors.a.kt', 0.5) sim:set('motors.a.ke', 0.7)", 0.5},
    {"s.tolerances = { ['motors.a.kt'] = { between = { 0.3, 0.3 } } }",
     "sim:set('motors.a.ke', 0.7)", 0.3},
};

START_TEST(kt_follows_ke_until_it_is_given_a_value) {
  char *changes = format_text("%s s.script = function(sim) %s end", torque_constants[_i].changes,
                              torque_constants[_i].script);
  stand_in engine = {0};
  ck_assert(play(must_load(changes, (run_request){.draw = true}), &engine));
  ck_assert_double_eq(engine.world.motors[0].part.kt, torque_constants[_i].kt);
  stand_in_free(&engine);
  free(changes);
}

static void assert_expectation(const run_result *result, size_t k, const char *text, bool met) {
  ck_assert_str_eq(result->expectations[k].text, text);
  ck_assert(result->expectations[k].met == met);
}

START_TEST(the_verdict_sees_the_result) {
  stand_in engine = {.result = {.trips = 1, .first_trip_time = NAN, .energy.work = 30}};
  engine.result.fuses = duplicate(&(fuse_result){"motors.a", .margin = 4}, 1, sizeof(fuse_result));
  engine.result.fuse_count = 1;
  ck_assert(play(
      must_load(
          "s.script = function(sim) for k = 1, 3 do sim:expect(k ~= 2, 'always') end end "
          "s.score = function(sim, r) return r.work + r.fuses['motors.a'].margin + sim:time() end "
          "s.expect = { no_trip = true, good = function(_, r) return r.score == 44 end }",
          plain),
      &engine));
  ck_assert(engine.result.score == 44 && engine.result.expectation_count == 3);
  assert_expectation(&engine.result, 0, "always", false);
  assert_expectation(&engine.result, 1, "good", true);
  assert_expectation(&engine.result, 2, "no fuse trips", false);
  stand_in_free(&engine);
}

START_TEST(expect_may_be_one_function) {
  stand_in engine = {.result.score = 5};
  ck_assert(play(
      must_load("s.expect = function(sim, r) sim:expect(r.score == 5, 'five'); return false end",
                plain),
      &engine));
  ck_assert(engine.result.score == 5 && engine.result.expectation_count == 2);
  assert_expectation(&engine.result, 0, "five", true);
  ck_assert(!engine.result.expectations[1].met);
  stand_in_free(&engine);
}

static const char *const bad_verdicts[][2] = {
    {"s.score = function() end", "score must return a finite number, not nil"},
    {"s.score = function() return 1 / 0 end", "not NaN or infinity"},
    {"s.score = function(sim) sim:wait(1) end", "robot.lua:2: sim:wait cannot be called once"},
};

START_TEST(a_bad_verdict_is_refused) {
  stand_in engine = {0};
  ck_assert(!play(must_load(bad_verdicts[_i][0], plain), &engine));
  assert_contains(engine.error.message, bad_verdicts[_i][1]);
  stand_in_free(&engine);
}

static bool tick_once(const char *body, double *command, fault *error) {
  char changes[512];
  snprintf(changes, sizeof changes, "s.controller = { kind = 'lua', step = function(tick) %s end }",
           body);
  loaded_scenario *loaded = must_load(changes, plain);
  const script *code = &loaded_run(loaded)->script;
  const double request[] = {command[0] = 0.8, command[1] = -0.4};
  const script_tick tick = {3,
                            request,
                            (const double[]){12, NAN},
                            (const double[]){7, 7},
                            (const double[]){NAN, NAN},
                            command};
  bool ok = code->control(code->context, &tick, error);
  loaded_free(loaded);
  return ok;
}

START_TEST(a_lua_controller_sees_its_tick_by_name) {
  double command[2];
  fault error = {0};
  ck_assert(tick_once("assert(tick.time == 3 and tick.counts.a == 12 and not tick.counts.b)"
                      "tick.command.a = tick.request.a / tick.voltage.b",
                      command, &error));
  ck_assert(command[0] == 0.8 / 7 && command[1] == -0.4);
  ck_assert(!tick_once("tick.command.aa = 0", command, &error));
  assert_contains(error.message, "no motor named \"aa\"");
  ck_assert(!tick_once("tick.command.a = 90", command, &error));
  assert_contains(error.message, "127");
  ck_assert(!tick_once("return { a = 0 }", command, &error));
  assert_contains(error.message, "must write to tick.command");
}

#define SOURCE(name, text)                                                                         \
  { name, text, sizeof(text) - 1 }

static const source_list beside = {
    (source_file[]){SOURCE("unused.lua", ""), SOURCE("log.csv", "time (s);x\n0,5;2\n1;3\n"),
                    SOURCE("lib/count.lua", "#!/usr/bin/lua\nloads = (loads or 0) + 1; return 7"),
                    SOURCE("loop.lua", "require 'loop'"), SOURCE("bad.lua", "\n\nerror('no')")},
    5};

START_TEST(modules_and_data_are_recorded_in_order_of_first_use) {
  loaded_scenario *loaded =
      must_load("assert(require 'lib.count' == 7 and require 'lib.count' == 7 and loads == 1)"
                "local files = require 'ptcsim.files'"
                "local rows, names, units, lines = files.csv './log.csv'"
                "assert(#rows == 2 and rows[1][1] == 0.5 and rows[2][2] == 3 and lines[2] == 3)"
                "assert(names[1] == 'time' and units[1] == 's' and #files.read 'log.csv' == 21)"
                "assert(require 'ptcsim.suggest'('lfet', { 'right', 'left' }):find 'left')",
                (run_request){.sources = &beside});
  const source_list *used = loaded_sources(loaded);
  ck_assert_uint_eq(used->count, 3);
  ck_assert_str_eq(used->files[0].name, "robot.lua");
  ck_assert_str_eq(used->files[1].name, "lib/count.lua");
  ck_assert_str_eq(used->files[2].name, "log.csv");
  loaded_free(loaded);
}

static const char *const bad_modules[][2] = {
    {"require 'bad'", "team/bad.lua:3: no"},
    {"require 'loop'", "team/loop.lua:1: the module \"loop\" requires itself"},
    {"require 'absent'", "robot.lua:2: cannot read absent.lua: it is not stored"},
    {"require 'bad.lua'", "leave the \".lua\" off"},
    {"require 'ptcsim.part'", "did you mean \"ptcsim.parts\"?"},
    {"require '../bad'", "only files in or below its own folder"},
    {"require('ptcsim.files').read '/log.csv'", "only files in or below its own folder"},
    {"require('ptcsim.files').read 'lib/../../log.csv'", "only files in or below its own folder"},
    {"require('ptcsim.files').read '.hidden'", "no hidden ones"},
    {"require('ptcsim.files').csv 'bad.lua'", "bad.lua"},
};

START_TEST(each_bad_module_is_named) {
  must_refuse(bad_modules[_i][0], (run_request){.sources = &beside}, bad_modules[_i][1]);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_script_commands_waits_reads_and_changes_the_world);
  tcase_add_test(tests, paths_reach_the_params_too);
  tcase_add_test(tests, a_wait_goes_to_whoever_resumed_it);
  tcase_add_loop_test(tests, each_mistake_names_its_line, 0, COUNT_OF(mistakes));
  tcase_add_test(tests, a_refused_change_leaves_the_world_alone);
  tcase_add_loop_test(tests, kt_follows_ke_until_it_is_given_a_value, 0,
                      COUNT_OF(torque_constants));
  tcase_add_test(tests, the_verdict_sees_the_result);
  tcase_add_test(tests, expect_may_be_one_function);
  tcase_add_loop_test(tests, a_bad_verdict_is_refused, 0, COUNT_OF(bad_verdicts));
  tcase_add_test(tests, a_lua_controller_sees_its_tick_by_name);
  tcase_add_test(tests, modules_and_data_are_recorded_in_order_of_first_use);
  tcase_add_loop_test(tests, each_bad_module_is_named, 0, COUNT_OF(bad_modules));
}
