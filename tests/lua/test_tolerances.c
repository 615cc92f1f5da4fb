#include "sim/model/spread.h"
#include "tests/lua/support.h"

enum { DRAWS = 20000 };

// Means and standard deviations in closed form, around a nominal value of 10. A normal distribution
// cut at 3 standard deviations keeps 0.98658 of that deviation.
static const struct {
  spread range;
  double low, high, mean, deviation;
} shapes[] = {
    {{SPREAD_RELATIVE, false, -0.1, 0.1}, 9, 11, 10, 0.57735},
    {{SPREAD_ABSOLUTE, false, 0, 6}, 10, 16, 13, 1.73205},
    {{SPREAD_BETWEEN, true, 1, 7}, 1, 7, 4, 0.98658},
    {{SPREAD_FACTOR, false, 0.5, 2}, 5, 20, 10.8202, 4.26322}, // 15 / ln 4; 187.5 / ln 4 - mean^2
};

START_TEST(draws_have_the_stated_distribution) {
  double sum = 0;
  double squares = 0;
  bool inside = true;
  for (uint64_t seed = 0; seed < DRAWS; seed++) {
    double x = spread_draw(&shapes[_i].range, 10, seed, "motors.a.ke");
    inside &= x >= shapes[_i].low && x <= shapes[_i].high;
    sum += x;
    squares += x * x;
  }
  double mean = sum / DRAWS;
  ck_assert(inside);
  ck_assert_double_eq_tol(mean, shapes[_i].mean, 4 * shapes[_i].deviation / sqrt(DRAWS));
  assert_close(sqrt(squares / DRAWS - mean * mean), shapes[_i].deviation, 0.02);
}

static scenario drawn(const char *changes, run_request request) {
  request.draw = true;
  loaded_scenario *loaded = must_load(changes, request);
  ck_assert(loaded_run(loaded)->nominal.motors[0].part.ke == 0.5);
  ck_assert(loaded_run(loaded)->nominal.motors[0].part.kt == 0.5);
  scenario actual = scenario_clone(&loaded_run(loaded)->actual);
  loaded_free(loaded);
  return actual;
}

#define KE_SPREAD "s.tolerances = { ['motors.*.ke'] = { relative = 0.1 } } "

START_TEST(without_a_draw_everything_is_nominal) {
  loaded_scenario *loaded = must_load(KE_SPREAD, (run_request){.seed = 1});
  ck_assert(loaded_run(loaded)->actual.motors[0].part.ke == 0.5);
  loaded_free(loaded);
}

START_TEST(each_value_has_its_own_draw_whatever_else_changes) {
  scenario first = drawn(KE_SPREAD, (run_request){.seed = 1});
  scenario second = drawn(KE_SPREAD, (run_request){.seed = 2});
  scenario other = drawn(KE_SPREAD "s.tolerances.ambient = { absolute = 5 }",
                         (run_request){.seed = 1, SET("motors.b.ke=0.5", "motors.b.kt=0.3")});
  double ke = first.motors[0].part.ke;
  ck_assert(ke != 0.5 && fabs(ke - 0.5) <= 0.05 && first.motors[0].part.kt == ke);
  ck_assert(second.motors[0].part.ke != ke);
  ck_assert(other.motors[0].part.ke == ke && other.motors[1].part.ke != ke);
  ck_assert(other.motors[1].part.ke == 2 * first.motors[1].part.ke);
  ck_assert(other.motors[1].part.kt == 0.3 && other.ambient != 25);
  scenario_free(&first);
  scenario_free(&second);
  scenario_free(&other);
}

START_TEST(a_kt_with_no_value_or_tolerance_of_its_own_follows_the_ends_of_ke) {
  loaded_scenario *loaded = must_load(KE_SPREAD "s.tolerances['motors.*.kt'] = { relative = 0.2 } "
                                                "s.tolerances['motors.a.kt'] = false",
                                      (run_request){0});
  const prepared_run *run = loaded_run(loaded);
  assert_close(run->lowest.motors[0].part.kt, 0.45, 1e-12);
  assert_close(run->highest.motors[0].part.kt, 0.55, 1e-12);
  assert_close(run->lowest.motors[1].part.kt, 0.2, 1e-12);
  assert_close(run->highest.motors[1].part.kt, 0.3, 1e-12);
  loaded_free(loaded);
}

START_TEST(the_outer_and_the_more_exact_tolerance_wins) {
  scenario actual =
      drawn("local function at(x) return { between = { x, x } } end "
            "s.motors.a.ptc.tolerances = { r0 = at(1), slope = at(0.5), hold_factor = at(2) }"
            "s.motors.a.tolerances = { ['ptc.r0'] = at(2), resistance = at(3) }"
            "s.tolerances = { ['motors.*.ptc.slope'] = false, ['motors.*.resistance'] = at(4),"
            "  ['motors.b.resistance'] = at(5), ['batteries.main.charge'] = at(9) }",
            (run_request){0});
  const motor_part *a = &actual.motors[0].part;
  ck_assert(a->ptc.hold_factor == 2 && a->ptc.r0 == 2 && a->ptc.slope == 0);
  ck_assert(a->resistance == 4 && actual.motors[1].part.resistance == 5);
  ck_assert(actual.batteries[0].part.charge == 1); // the end of its range
  scenario_free(&actual);
}

START_TEST(the_script_sees_drawn_params) {
  stand_in engine = {0};
  loaded_scenario *loaded = must_load(
      "s.params = { push = 0.5 } s.tolerances = { ['params.*'] = { factor = { 1.5, 1.5 } } }"
      "s.script = function(sim) sim:command('a', sim.params.push) end",
      (run_request){.draw = true});
  found_value value;
  ck_assert(loaded_value(loaded, "params.push", &value, &engine.error) && value.number == 0.5);
  ck_assert(play(loaded, &engine) && engine.commands[0] == 0.75);
  stand_in_free(&engine);
}

static const char *const mistakes[][2] = {
    {"ambient = 5", "tolerances[\"ambient\"]: a tolerance must be false, or have one of"},
    {"ambient = {}", "have one of"},
    {"ambient = { relative = 0.1, absolute = 1 }", "have one of"},
    {"ambient = { realtive = 0.1 }", "did you mean \"relative\"?"},
    {"ambient = { relative = 10 }", "10 % is 0.1"},
    {"ambient = { absolute = 0/0 }", "absolute must be at least 0"},
    {"ambient = { factor = 0.5 }", "factor must be at least 1"},
    {"ambient = { between = 3 }", "between must be { low, high }"},
    {"ambient = { between = { 3, 1 } }", "from low to high"},
    {"ambient = { absolute = 1, distribution = 'gauss' }", "\"uniform\" or \"normal\""},
    {"{ relative = 0.1 }", "must be keyed by path"},
    {"motors = { a = { ke = { relative = 0.1 } } }", "write the whole path as one key"},
    {"['motors.*.kee'] = false", "did you mean \"ke\"?"},
    {"pwm = { relative = 0.1 }", "pwm is not a number"},
    {"['controller.engage'] = { relative = 0.1 }", "takes no tolerance"},
    {"['motors.a.ptc.temperature'] = { absolute = 5 }", "has no value to spread around"},
    {"['params.x'] = { absolute = 5 }", "declares no params.x"},
};

START_TEST(mistakes_are_found_even_without_a_draw) {
  char changes[256];
  snprintf(changes, sizeof changes, "s.tolerances = { %s }", mistakes[_i][0]);
  must_refuse(changes, (run_request){0}, mistakes[_i][1]);
}

START_TEST(a_tolerance_for_another_kind_of_load_passes_only_once_the_kind_is_assigned) {
  const char *arm = "s.loads.wall = { kind = 'arm', mass = 1, length = 0.5 } "
                    "s.tolerances = { ['loads.wall.radius'] = { between = { 1, 2 } } }";
  must_refuse(arm, (run_request){0}, "loads.wall.radius does not apply to kind \"arm\"");
  loaded_scenario *loaded = must_load(arm, (run_request){SET("loads.*.kind=speed")});
  ck_assert_uint_eq(loaded_run(loaded)->warnings.count, 1);
  loaded_free(loaded);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, draws_have_the_stated_distribution, 0, COUNT_OF(shapes));
  tcase_add_test(tests, without_a_draw_everything_is_nominal);
  tcase_add_test(tests, each_value_has_its_own_draw_whatever_else_changes);
  tcase_add_test(tests, a_kt_with_no_value_or_tolerance_of_its_own_follows_the_ends_of_ke);
  tcase_add_test(tests, the_outer_and_the_more_exact_tolerance_wins);
  tcase_add_test(tests, the_script_sees_drawn_params);
  tcase_add_test(tests, a_tolerance_for_another_kind_of_load_passes_only_once_the_kind_is_assigned);
  tcase_add_loop_test(tests, mistakes_are_found_even_without_a_draw, 0, COUNT_OF(mistakes));
}
