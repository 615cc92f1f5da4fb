#include "plant/electrical/fuse.h"
#include "tests/support/suite.h"

static fuse_part fuse_of(fuse_law law) {
  return (fuse_part){.present = true,
                     .model = law,
                     .r0 = 0.14,
                     .slope = 1. / 75,
                     .a = 2.9e-3,
                     .b = -2.2e-4,
                     .c = -1e-6,
                     .heat_capacity = 0.15,
                     .dissipation = 0.01,
                     .trip_temperature = 100,
                     .hold_factor = 1,
                     .time_factor = 1,
                     .coating_capacity = 0.2,
                     .coupling = 0.03,
                     .knee_decades = 4,
                     .knee_width = 25,
                     .post_trip = 1.5};
}

static double ohms(fuse_part fuse, double temperature) {
  return fuse_resistance(&fuse, temperature, false).value;
}

START_TEST(laws_follow_their_formulas) {
  assert_close(ohms(fuse_of(FUSE_CONSTANT), 100), 0.14, 1e-12);
  assert_close(ohms(fuse_of(FUSE_LINEAR), 100), 0.28, 1e-12);
  assert_close(ohms(fuse_of(FUSE_EXPONENTIAL), 100), 0.14 * M_E, 1e-12);
  assert_close(ohms(fuse_of(FUSE_STEINHART_HART), 25), 0.14, 1e-12);

  fuse_part unscaled = fuse_of(FUSE_STEINHART_HART);
  unscaled.r0 = 0;
  double x = log(ohms(unscaled, 80));
  assert_close(unscaled.a + unscaled.b * x + unscaled.c * x * x * x, 1 / 353.15, 1e-10);
}
END_TEST

START_TEST(a_polymer_climbs_by_decades_and_stays_raised) {
  fuse_part fuse = fuse_of(FUSE_POLYMER);
  assert_close(ohms(fuse, 100), 0.28, 1e-12);
  assert_close(ohms(fuse, 125), 0.14 * (1 + 100. / 75) * 1e4, 1e-10);
  assert_close(fuse_resistance(&fuse, 25, true).value, 0.21, 1e-12);
}
END_TEST

static void assert_slopes_match(fuse_part fuse) {
  for (int t = -10; t < 140; t += 7) {
    double difference = (ohms(fuse, t + 1e-4) - ohms(fuse, t - 1e-4)) / 2e-4;
    ck_assert_double_eq_tol(fuse_resistance(&fuse, t, false).slope, difference,
                            1e-9 + 1e-5 * difference);
  }
}

START_TEST(slopes_match_differences) {
  assert_slopes_match(fuse_of((fuse_law)_i));
}
END_TEST

// It is four times r0 at the trip, so its pole is at 125 C, where the knee ends.
static fuse_part curved_fuse(void) {
  fuse_part fuse = fuse_of(FUSE_POLYMER);
  fuse.resistance_ratio = 4;
  fuse.curved = true;
  return fuse;
}

START_TEST(a_curve_rises_smoothly_through_its_knee_and_past_its_pole) {
  const fuse_part fuse = curved_fuse();
  assert_close(ohms(fuse, -75), 0.07, 1e-12);
  assert_close(ohms(fuse, 75), 0.28, 1e-12);
  assert_close(ohms(fuse, 100 + 1e-9), 0.56, 1e-9);
  for (int t = -273; t < 1000; t++) {
    ck_assert(ohms(fuse, t) > 0 && ohms(fuse, t + 1) > ohms(fuse, t));
  }
  assert_slopes_match(fuse);
}
END_TEST

START_TEST(a_curve_runs_away_halfway_to_its_pole_or_at_its_trip) {
  const fuse_part fuse = curved_fuse();
  assert_close(fuse_hold_current(&fuse, 25), sqrt(0.0075 * 50 / 0.28), 1e-12);
  assert_close(fuse_hold_current(&fuse, 90), sqrt(0.0075 * 10 / 0.56), 1e-12);
}
END_TEST

START_TEST(the_hold_current_balances_the_heat) {
  fuse_part fuse = fuse_of(FUSE_POLYMER);
  fuse.hold_factor = 1.2;
  // 0.03 and 0.01 W/K in series carry 0.0075 W/K.
  assert_close(fuse_hold_current(&fuse, 25), 1.2 * sqrt(0.0075 * 75 / 0.28), 1e-12);
  ck_assert_double_eq(fuse_hold_current(&fuse, 110), 0);
}
END_TEST

START_TEST(quick_functions_match_libm) {
  for (int k = -3000; k < 3000; k++) {
    double x = k * 0.01237;
    assert_close(quick_exp(x), exp(x), 1e-13);
    ck_assert_double_eq_tol(quick_log(exp(x)), x, 1e-13);
    ck_assert_double_eq_tol(quick_turn(x).re, cos(2 * M_PI * x), 1e-12);
    ck_assert_double_eq_tol(quick_turn(x).im, sin(2 * M_PI * x), 1e-12);
  }
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, laws_follow_their_formulas);
  tcase_add_test(tests, a_polymer_climbs_by_decades_and_stays_raised);
  tcase_add_loop_test(tests, slopes_match_differences, FUSE_CONSTANT, FUSE_POLYMER + 1);
  tcase_add_test(tests, a_curve_rises_smoothly_through_its_knee_and_past_its_pole);
  tcase_add_test(tests, a_curve_runs_away_halfway_to_its_pole_or_at_its_trip);
  tcase_add_test(tests, the_hold_current_balances_the_heat);
  tcase_add_test(tests, quick_functions_match_libm);
}
