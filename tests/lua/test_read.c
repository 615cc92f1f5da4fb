// Reading a scenario's fields, and assignments to them.
#include "sim/model/schema.h"
#include "tests/lua/support.h"

static const run_request plain = {0};

static const scenario *nominal(const loaded_scenario *loaded) {
  return &loaded_run(loaded)->nominal;
}

START_TEST(fields_left_out_take_the_documented_defaults) {
  loaded_scenario *loaded = must_load("", plain);
  const scenario *model = nominal(loaded);
  ck_assert(model->ambient == 25 && model->pwm == PWM_AUTO && model->solver == SOLVER_AUTO);
  ck_assert(model->record.period == 0.01 && model->record.from == 0 && model->record.to == 10);
  ck_assert(model->controller.kind == CONTROLLER_NONE);
  ck_assert(model->controller.engage == 4 && model->controller.release == 10);
  ck_assert_str_eq(model->motors[0].name, "a");
  const motor_part *motor = &model->motors[0].part;
  ck_assert(motor->kt == 0.5 && motor->gear == 1 && motor->friction == 0);
  ck_assert(motor->bridge.common_mode == 0.5 && motor->bridge.phase == 0);
  ck_assert(motor->ptc.present && motor->ptc.trip_temperature == 100);
  ck_assert(isnan(motor->ptc.temperature));
  ck_assert(!model->motors[1].part.ptc.present && !model->banks[0].part.ptc.present);
  ck_assert(!loaded_states(loaded, "solver") && loaded_states(loaded, "duration"));
  loaded_free(loaded);
}

START_TEST(references_curves_and_beliefs_land_in_their_places) {
  loaded_scenario *loaded =
      must_load("s.loads.cart = { kind = 'drivetrain', mass = 5, radius = 0.05, track = 0.3,"
                "  max_position = math.huge }"
                "s.motors.a.load, s.motors.b.load, s.motors.b.side = 'wall', 'cart', 'right'"
                "s.batteries.main.curve = { { 1, 1 }, { 0, 0.7 }, { 0.5, 0.9 } }"
                "s.motors.a.ptc.firmware = { hold_current = 0.7 }"
                "s.banks.bank.ptc = { r0 = 1, heat_capacity = 1, dissipation = 0,"
                "  firmware = { hold_current = 3 } }"
                "s.record = { to = 99 }",
                plain);
  const scenario *model = nominal(loaded);
  ck_assert(model->motors[0].part.load == 1 && model->motors[1].part.load == 0);
  ck_assert(model->loads[0].part.traction == 1 && model->loads[1].part.traction == 0);
  ck_assert(model->loads[0].part.min_position == -INFINITY);
  const curve *points = &model->batteries[0].part.curve;
  ck_assert(points->count == 3 && points->x[1] == 0.5 && points->y[0] == 0.7 && points->y[2] == 1);
  ck_assert(model->motors[0].ptc_firmware.given.hold_current == 0.7);
  ck_assert(model->banks[0].ptc_firmware.given.hold_current == 3);
  ck_assert(model->record.to == 10);
  loaded_free(loaded);
}

static const char *const mistakes[][2] = {
    {"s = nil", "team/robot.lua: a scenario must end with `return { ... }`"},
    {"s.x = = 1", "team/robot.lua:2: unexpected symbol"},
    {"s.x.y = 1", "team/robot.lua:2: attempt to index"},
    {"error({})", "team/robot.lua:2: error raised with a table"},
    {"error('two\\nlines', 0)", "team/robot.lua:2: two lines"},
    {"s.duration, s.duraton = nil, 1", "unknown field duraton; did you mean \"duration\"?"},
    {"s.duration = nil", "team/robot.lua: duration is missing"},
    {"s.duration = '10'", "duration must be a number from 1e-09 to 1000000, not \"10\""},
    {"s.duration = 0/0", "not NaN"},
    {"s.duration = true", "not a boolean"},
    {"s.ambient = 298", "not kelvin"},
    {"s.pwm = 'switch'", "did you mean \"switched\"?"},
    {"s.script = {}", "script must be a function, not a table"},
    {"s[1] = 2", "holds a value with no name"},
    {"s.motors.a.inductance = -1e-3", "motors.a.inductance must be a number from 0"},
    {"s.motors.a.inductance = 650", "650 µH is 650e-6"},
    {"s.motors.a.resistance = math.huge", "not inf"},
    {"s.motors.a.zz, s.motors.a.yy, s.motors.a.xx = 1, 1, 1", "unknown field motors.a.xx"},
    {"s.motors.a.frequency = 1", "did you mean \"bridge.frequency\"?"},
    {"s.motors.a.bank = 'bnak'",
     "motors.a.bank must be the name of one of the banks, not \"bnak\"; "
     "did you mean \"bank\"?"},
    {"s.banks.other = {}", "motors.a.bank is missing, and there are several banks"},
    {"s.motors.a.gear = 0", "motors.a.gear must be at least"},
    {"s.motors.a.side = 'left'", "side is for a drivetrain"},
    {"s.motors.a = print", "a library part needs braces"},
    {"s.motors = { { ke = 1 } }", "motors must name each part"},
    {"s.motors = {}", "motors must hold from 1 to 256 parts, not 0"},
    {"for k = 1, 255 do s.motors['m' .. k] = { ke = 1 } end", "not 257"},
    {"s.motors['x.y'] = { ke = 1 }", "motors has the name \"x.y\""},
    {"s.motors['x/y'] = { ke = 1 }", "motors has the name"},
    {"s.motors['x\\ty'] = { ke = 1 }", "motors has the name"},
    {"s.motors['\\xff'] = { ke = 1 }", "motors has the name"},
    {"s.motors[('x'):rep(64)] = { ke = 1 }", "1 to 63 bytes"},
    {"s.motors.a.ptc.r0 = nil", "motors.a.ptc.r0 is missing, and model \"linear\" needs it"},
    {"s.motors.a.ptc.model, s.motors.a.ptc.coating_capacity = 'polymer', 1", "coupling must be"},
    {"s.motors.a.bridge = { dead_time = 1e-3 }", "under a quarter of the period"},
    {"s.loads.wall.mass = 1", "loads.wall.mass does not apply to kind \"speed\""},
    {"s.loads.wall = { knid = 'arm' }", "did you mean \"kind\"?"},
    {"s.loads.wall.kind = 'inertia'", "loads.wall.inertia must be at least"},
    {"s.loads.wall = { kind = 'lift', mass = 0, radius = 1 }", "loads.wall.mass must be"},
    {"s.loads.wall = { kind = 'arm', inertia = 1, min_position = 1 }", "outside the end stops"},
    {"s.loads.wall = { kind = 'drivetrain', mass = 1, radius = 1, track = 1 }",
     "motors.a.side must be \"left\" or \"right\""},
    {"s.batteries.main.curve = { { 0, 6 }, { 1, 8 } }", "not percentages or volts"},
    {"s.batteries.main.curve = { { 1, 1 }, { 1, 0.5 } }", "two points at a charge of 1"},
    {"s.batteries.main.curve = { 0, 1 }", "point 1 must be { charge, fraction }"},
    {"s.record = { period = 1e-8 }", "record.period of 1e-08 s gives 1e+09 samples"},
    {"s.record = { from = 11 }", "after the recording ends"},
    {"s.controller = { kind = 'plugin', plugin = 'own.so' }", "--allow-plugin"},
    {"s.expect = { no_trips = true }", "did you mean \"no_trip\"?"},
};

START_TEST(each_mistake_gets_a_message_that_names_it) {
  must_refuse(mistakes[_i][0], plain, mistakes[_i][1]);
}

START_TEST(odd_but_harmless_names_are_legal) {
  loaded_scenario *loaded =
      must_load("s.motors['=<\"é\">'] = { ke = 1 }", (run_request){SET("motors.=<\"é\">.ke=2")});
  ck_assert_str_eq(nominal(loaded)->motors[0].name, "=<\"é\">");
  ck_assert(nominal(loaded)->motors[0].part.ke == 2);
  loaded_free(loaded);
}

START_TEST(assignments_apply_in_order_and_create_missing_tables) {
  loaded_scenario *loaded = must_load(
      "", (run_request){SET("motors.*.ke=2", " motors.b.ke = 3", "solver='fast'",
                            "controller.engage=1", "motors.*.ptc.r0=0.3",
                            "motors.a.bridge.free_running=true", "motors.a.resistance=nil")});
  const scenario *model = nominal(loaded);
  ck_assert(model->motors[0].part.ke == 2 && model->motors[1].part.kt == 3);
  ck_assert(model->solver == SOLVER_FAST && loaded_states(loaded, "solver"));
  ck_assert(model->controller.engage == 1 && model->motors[0].part.bridge.free_running);
  ck_assert(model->motors[0].part.ptc.r0 == 0.3 && !model->motors[1].part.ptc.present);
  ck_assert(model->motors[0].part.resistance == 0);
  loaded_free(loaded);
}

START_TEST(a_shared_table_does_not_leak_an_assignment) {
  loaded_scenario *loaded =
      must_load("s.motors.b = s.motors.a; s.motors.a.bridge = { phase = 0.1 }",
                (run_request){SET("motors.a.bridge.phase=0.5")});
  ck_assert(nominal(loaded)->motors[0].part.bridge.phase == 0.5);
  ck_assert(nominal(loaded)->motors[1].part.bridge.phase == 0.1);
  loaded_free(loaded);
}

START_TEST(fuses_can_be_added_and_removed_and_kinds_changed) {
  loaded_scenario *loaded = must_load(
      "s.loads.wall = { kind = 'arm', mass = 1, length = 0.5 }",
      (run_request){SET("loads.wall.kind=speed", "motors.a.ptc=false", "motors.b.ptc.r0=1",
                        "motors.b.ptc.heat_capacity=1", "motors.b.ptc.dissipation=1")});
  const scenario *model = nominal(loaded);
  ck_assert(model->loads[0].part.kind == LOAD_SPEED && model->loads[0].part.mass == 0);
  ck_assert(!model->motors[0].part.ptc.present && model->motors[1].part.ptc.present);
  loaded_free(loaded);
}

static const char *const bad_assignments[][2] = {
    {"duration", "must be PATH=VALUE"},
    {"=1", "is not a path"},
    {"motors..ke=1", "is not a path"},
    {"duration=", "not \"\""},
    {"duration=1,5", "setting duration=1,5: duration must be a number"},
    {"duration=nan", "must be a number"},
    {"duration.x=1", "duration has no fields"},
    {"controler.kind=none", "did you mean \"controller\"?"},
    {"motors.aa.ke=1", "there is no motor named \"aa\"; did you mean \"a\"?"},
    {"motors.*.ptc.slop=1", "did you mean \"slope\"?"},
    {"banks.*.ptc.r0=1", "banks.bank.ptc is left out"},
    {"motors.a=1", "motors.a is not a single value"},
    {"motors.a.ptc=1", "motors.a.ptc is not a single value"},
    {"loads.*.mass=1", "does not apply to kind \"speed\""},
    {"params.gian=1", "declares no params.gian; did you mean \"gain\"?"},
    {"params.gain=high", "params.gain must be a number"},
    {"params.on=2", "params.on must be true or false"},
    {"params.list=2", "params.list is not a single value"},
};

START_TEST(each_bad_assignment_gets_a_message_that_names_it) {
  must_refuse("s.params = { gain = 1, on = true, list = { 1 } }",
              (run_request){SET(bad_assignments[_i][0])}, bad_assignments[_i][1]);
}

START_TEST(assigned_params_keep_their_types_and_reach_the_scenario) {
  stand_in engine = {0};
  loaded_scenario *loaded = must_load(
      "local gains, own = { p = 1 }, { x = 1 }"
      "local p = { n = 1, x = 0.5, name = 'a', on = true, opt = false, list = { 1, 2 },"
      "  left = gains, right = gains, own = own }"
      "s.params = p; s.script = function(sim)"
      "  assert(sim.params == p and math.type(p.n) == 'integer' and p.n == 3)"
      "  assert(math.type(p.x) == 'float' and p.name == '7' and p.on == false and p.opt == 2)"
      "  assert(p.list[2] == 9 and p.left.p == 5 and p.right.p == 1 and own.x == 4)"
      "end",
      (run_request){SET("params.n=3", "params.x=2", "params.name=7", "params.on=false",
                        "params.opt=2", "params.list.2=9", "params.left.p=5", "params.*.x=4")});
  found_value value;
  ck_assert(loaded_value(loaded, "params.*.p", &value, &engine.error) && value.number == 5);
  ck_assert(loaded_value(loaded, "motors.*.ke", &value, &engine.error) && value.number == 0.5);
  ck_assert(loaded_value(loaded, "pwm", &value, &engine.error));
  ck_assert_str_eq(value.word, "auto");
  ck_assert_msg(play(loaded, &engine), "%s", engine.error.message);
  stand_in_free(&engine);
}

START_TEST(a_conflict_is_told_from_a_bad_value) {
  fault error = {0};
  const char *limiter = "s.controller = { kind = 'hysteresis' }";
  ck_assert(!load_with(limiter, (run_request){SET("controller.release=3")}, &error));
  ck_assert(error.conflict);
  ck_assert(!load_with(limiter, (run_request){SET("controller.release=-3")}, &error));
  ck_assert(!error.conflict);
}

START_TEST(a_fuse_loads_by_its_name_or_its_motor) {
  fault error = {0};
  fuse_part fuse;
  ck_assert(fuse_load("hr16_400", &fuse, &error) && fuse.present && fuse.r0 == 0.018);
  ck_assert(fuse_load("vex393", &fuse, &error) && fuse.r0 == 0.14);
  ck_assert(!fuse_load("vex_nimh_3000", &fuse, &error));
  assert_contains(error.message, "vex_nimh_3000 is not a fuse");
  ck_assert(!fuse_load("tests/data/examples/stall.lua", &fuse, &error));
  assert_contains(error.message, "stall.lua: unknown field");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, fields_left_out_take_the_documented_defaults);
  tcase_add_test(tests, references_curves_and_beliefs_land_in_their_places);
  tcase_add_loop_test(tests, each_mistake_gets_a_message_that_names_it, 0, COUNT_OF(mistakes));
  tcase_add_test(tests, odd_but_harmless_names_are_legal);
  tcase_add_test(tests, assignments_apply_in_order_and_create_missing_tables);
  tcase_add_test(tests, a_shared_table_does_not_leak_an_assignment);
  tcase_add_test(tests, fuses_can_be_added_and_removed_and_kinds_changed);
  tcase_add_loop_test(tests, each_bad_assignment_gets_a_message_that_names_it, 0,
                      COUNT_OF(bad_assignments));
  tcase_add_test(tests, assigned_params_keep_their_types_and_reach_the_scenario);
  tcase_add_test(tests, a_conflict_is_told_from_a_bad_value);
  tcase_add_test(tests, a_fuse_loads_by_its_name_or_its_motor);
}
