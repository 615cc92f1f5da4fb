#include <string.h>

#include "sim/study/tuning/tune.h"
#include "tests/study/formula.h"
#include "tests/support/suite.h"

static const tune_options OPTIONS = {.samples = 8, .tries = 60, .validations = 300, .margin = 5};

static double x_of(const run_request *request) {
  return assigned_number(request, "x", 0.5);
}

static double y_of(const run_request *request) {
  return assigned_number(request, "y", 0.5);
}

static tune_result tune_with(run_function run, size_t scenarios, size_t jobs, const char *output) {
  study subject = formula_study(scenarios, AXIS_RANGE, (const char *[]){"x=0:1", "y=0:1", NULL});
  fault error;
  tune_result result;
  executor *team = executor_create(jobs, run, &error);
  ck_assert_msg(tune_run(&(study_context){&subject, team, output}, &OPTIONS, &result, &error), "%s",
                error.message);
  executor_free(team);
  study_free(&subject);
  return result;
}

// The score rises with x up to the edge of safety. The weakest draw keeps 5 K up to x = 0.75 in the
// first scenario and x = 0.65 in the second; the typical one would allow 0.1 more.
static run_outcome edge(const run_request *request, run_details *read, fault *error) {
  (void)read, (void)error;
  double x = x_of(request) + 0.1 * (request->file[0] == 'b');
  return formula_outcome(10 + x - 4 * pow(y_of(request) - 0.3, 2) + weakness(request),
                         100 * (1 - x - 0.2 * weakness(request)));
}

START_TEST(the_winner_lies_on_the_edge_that_the_weakest_part_sets) {
  size_t scenarios = (size_t)_i;
  tune_result result = tune_with(edge, scenarios, 2, NULL);
  ck_assert(result.found);
  ck_assert_double_eq_tol(result.best.chosen.values[0], scenarios == 1 ? 0.74 : 0.64, 0.0151);
  ck_assert_double_eq_tol(result.best.chosen.values[1], 0.3, 0.06);
  const validation *check = &result.winners[result.winner_count - 1];
  ck_assert_uint_eq(check->runs.runs, 300 * scenarios);
  ck_assert_uint_eq(check->runs.tripped, 0);
  assert_close(check->bound, 0.0099361, 1e-4);
  // The draws' own spread cancels between the two settings.
  ck_assert_double_eq_tol(result.gain.mean, result.best.chosen.values[0] - 0.5 + 0.16, 0.015);
  ck_assert_double_lt(result.gain.noise, 1e-9);
}
END_TEST

// A staircase, with a low hill around the own setting and a higher, narrow one far from it.
static run_outcome two_hills(const run_request *request, run_details *read, fault *error) {
  (void)read;
  double x = x_of(request);
  double y = y_of(request);
  if (y < x - 0.1) {
    fault_set(error, STATUS_BAD_INPUT, "y is too far below x");
    return outcome_without_result(RUN_INVALID);
  }
  double height = fmax(5 - 4 * hypot(x - 0.5, y - 0.5), 8 - 25 * hypot(x - 0.1, y - 0.9));
  return formula_outcome(floor(4 * height), 50);
}

START_TEST(the_search_is_global_and_needs_no_slope) {
  tune_result result = tune_with(two_hills, 1, 2, NULL);
  ck_assert(result.found);
  ck_assert_double_ge(result.best.score, 30);
}
END_TEST

// The fast solver is optimistic: CVODE trips from x = 0.6 where the search sees 20 K of margin.
static run_outcome optimistic(const run_request *request, run_details *read, fault *error) {
  (void)read, (void)error;
  bool exact = strcmp(assigned(request, "solver"), "cvode") == 0;
  double x = x_of(request);
  return formula_outcome(x, 100 * (1 - x - 0.2 * weakness(request)) - 20 * exact);
}

START_TEST(a_winner_that_trips_in_validation_gives_way_to_a_safer_one) {
  tune_result result = tune_with(optimistic, 1, 2, "t.h5");
  ck_assert_uint_gt(result.winners[0].runs.tripped, 0);
  ck_assert(result.found);
  ck_assert_double_eq_tol(result.best.chosen.values[0], 0.55, 0.051);
  ck_assert_uint_eq(result.winners[result.winner_count - 1].runs.tripped, 0);
  ck_assert_double_eq(stored_number("t.h5", "settings/safe", result.winners[0].index), 0);
}
END_TEST

// No setting keeps more than 12 K, which is less than a failed validation would ask for.
static run_outcome narrow(const run_request *request, run_details *read, fault *error) {
  (void)read, (void)error;
  bool exact = strcmp(assigned(request, "solver"), "cvode") == 0;
  double x = x_of(request);
  return formula_outcome(x, exact && x > 0.5 ? -10 : 12 - 5 * x);
}

START_TEST(a_widened_margin_never_rules_out_every_setting) {
  tune_result result = tune_with(narrow, 1, 2, NULL);
  ck_assert_uint_gt(result.winners[0].runs.tripped, 0);
  ck_assert(result.found);
  ck_assert_double_le(result.best.chosen.values[0], 0.5);
}
END_TEST

// Beyond x = 0.7 one draw in fifty trips, and it is among the easiest for the own setting.
static run_outcome treacherous(const run_request *request, run_details *read, fault *error) {
  (void)read, (void)error;
  double x = x_of(request);
  return formula_outcome(x, x > 0.7 && weakness(request) < 0.02 ? -1 : 50 - weakness(request));
}

START_TEST(a_rare_trip_is_caught_and_learnt_from) {
  tune_result result = tune_with(treacherous, 1, 2, "t.h5");
  ck_assert(result.found);
  ck_assert_double_eq_tol(result.best.chosen.values[0], 0.68, 0.0201);
  ck_assert_uint_eq(result.winner_count,
                    2); // its margin looked ample, so the first was not screened
  ck_assert_uint_gt(result.settings_tried, OPTIONS.tries + 1); // it took a second search
}
END_TEST

static run_outcome hopeless(const run_request *request, run_details *read, fault *error) {
  (void)read, (void)error;
  return formula_outcome(1, 4 - 10 * fabs(x_of(request) - 0.2));
}

START_TEST(when_nothing_is_safe_the_nearest_is_named) {
  tune_result result = tune_with(hopeless, 1, 2, "t.h5");
  ck_assert(!result.found);
  ck_assert_double_eq_tol(result.best.chosen.values[0], 0.2, 0.02);
  ck_assert_double_nan(stored_number("t.h5", "best", 0));
}
END_TEST

static run_outcome indifferent(const run_request *request, run_details *read, fault *error) {
  (void)read, (void)error;
  return formula_outcome(100 + sin(1e6 * weakness(request) * (1 + x_of(request))), 50);
}

START_TEST(a_lucky_winner_does_not_displace_the_own_setting) {
  tune_result result = tune_with(indifferent, 1, 2, "t.h5");
  ck_assert(result.found && result.keeps_own && result.best.chosen.own);
  ck_assert_double_lt(fabs(result.gain.mean), result.gain.noise);
  const size_t pairs = winner_check(&result)->draws;
  ck_assert_uint_lt(pairs, 300);
  // Each sine has a variance of 1/2. So few pairs give its root only to about a quarter.
  assert_close(result.gain.noise, 2.1 / sqrt((double)pairs), 0.25);
  ck_assert_uint_eq(own_check(&result)->draws, 300);
  assert_close(own_check(&result)->bound, 0.0099361, 1e-4);
  ck_assert_double_eq(stored_number("t.h5", "best", 0), 0);
}
END_TEST

// Every setting scores the same, but one draw in a hundred trips the own setting alone.
static run_outcome own_is_frail(const run_request *request, run_details *read, fault *error) {
  (void)read, (void)error;
  const bool own = isnan(assigned_number(request, "x", NAN));
  return formula_outcome(1, own && weakness(request) < 0.01 ? -1 : 50);
}

START_TEST(an_own_setting_that_fails_its_validation_gives_way_to_the_winner) {
  tune_result result = tune_with(own_is_frail, 1, 2, NULL);
  ck_assert(result.found && !result.keeps_own);
  ck_assert_uint_eq(own_check(&result)->draws, 300);
  ck_assert_int_eq(tune_judge_own(&result), OWN_TRIPS);
  ck_assert_uint_eq(winner_check(&result)->draws, 300);
}
END_TEST

static run_outcome only_own_is_safe(const run_request *request, run_details *read, fault *error) {
  (void)read, (void)error;
  return formula_outcome(1, isnan(assigned_number(request, "x", NAN)) ? 50 : -1);
}

START_TEST(the_own_setting_stays_when_no_other_is_safe) {
  tune_result result = tune_with(only_own_is_safe, 1, 2, NULL);
  ck_assert(result.found && result.keeps_own);
  ck_assert_uint_eq(deciding_check(&result)->draws, 300);
}
END_TEST

START_TEST(tuning_gives_the_same_bytes_with_any_number_of_jobs) {
  tune_with(edge, 1, 1, "one.h5");
  tune_with(edge, 1, 3, "three.h5");
  ck_assert(same_bytes("one.h5", "three.h5"));
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_checked_fixture(tests, enter_scratch_folder, leave_scratch_folder);
  tcase_add_loop_test(tests, the_winner_lies_on_the_edge_that_the_weakest_part_sets, 1, 3);
  tcase_add_test(tests, the_search_is_global_and_needs_no_slope);
  tcase_add_test(tests, a_winner_that_trips_in_validation_gives_way_to_a_safer_one);
  tcase_add_test(tests, a_rare_trip_is_caught_and_learnt_from);
  tcase_add_test(tests, a_widened_margin_never_rules_out_every_setting);
  tcase_add_test(tests, when_nothing_is_safe_the_nearest_is_named);
  tcase_add_test(tests, a_lucky_winner_does_not_displace_the_own_setting);
  tcase_add_test(tests, an_own_setting_that_fails_its_validation_gives_way_to_the_winner);
  tcase_add_test(tests, the_own_setting_stays_when_no_other_is_safe);
  tcase_add_test(tests, tuning_gives_the_same_bytes_with_any_number_of_jobs);
}
