// The arithmetic against libm, over every magnitude.
#include "tests/controllers/rig.h"

enum { DRAWS = 200000 };
#define COUNT (1 / 1048576.0)

static uint32_t any_magnitude(void) {
  uint32_t bits = any_bits();
  return bits >> (int)any_between(0, 32);
}

START_TEST(products_and_quotients_saturate_both_ways) {
  ck_assert_int_eq(ptc_multiply(fixed(100), fixed(100)), PTC_MAX);
  ck_assert_int_eq(ptc_multiply(fixed(-100), fixed(100)), -PTC_MAX);
  ck_assert_int_eq(ptc_multiply(fixed(-1.5), fixed(2.5)), fixed(-3.75));
  ck_assert_int_eq(ptc_divide(PTC_ONE, 0), PTC_MAX);
}

START_TEST(a_ratio_is_within_its_stated_error) {
  for (int k = 0; k < DRAWS; k++) {
    uint32_t numerator = any_magnitude();
    uint32_t denominator = any_magnitude() | 1;
    int bits = k % 33;
    double want = fmin(ldexp((double)numerator / denominator, bits), PTC_MAX);
    assert_near(ptc_ratio(numerator, denominator, bits), want, 1 / 20000.0, 1);
  }
}

START_TEST(the_quick_divisions_are_within_their_stated_errors) {
  for (int k = 0; k < DRAWS; k++) {
    ptc_fixed value = fixed(any_size(0.001, 2047));
    assert_near(real(ptc_inverse(value)), 1 / real(value), 1 / 20000.0, 1.1 * COUNT);
    ptc_fixed part = (ptc_fixed)(any_magnitude() / 2);
    ptc_fixed whole = (ptc_fixed)(any_magnitude() / 2);
    assert_near(real(ptc_fraction(part, whole)), fmin((double)part / whole, 1), 0, 1 / 20000.0);
  }
}

START_TEST(a_root_is_within_its_stated_error) {
  for (int k = 0; k < DRAWS; k++) {
    ptc_wide square = (ptc_wide)(any_magnitude() / 2);
    square *= any_magnitude() / 4;
    assert_near(ptc_root(square), sqrt((double)square), 1e-4, 2);
  }
  ck_assert_int_eq(ptc_root(0), 0);
}

START_TEST(a_logarithm_is_within_its_stated_error) {
  for (int k = 0; k < DRAWS; k++) {
    ptc_fixed a = (ptc_fixed)(any_magnitude() / 4);
    ptc_fixed b = (ptc_fixed)(any_magnitude() / 4 | 1);
    assert_near(real(ptc_log_growth(a, b)), log1p((double)a / b), 2e-4, 1 / 20000.0);
  }
}

START_TEST(arcs_follow_the_exponential) {
  for (int k = 0; k < DRAWS; k++) {
    ptc_fixed length = fixed(any_size(1e-4, PTC_MOST_PERIOD));
    double x = real(length);
    double bulge = -1 / expm1(-x) - 1 / x - 0.5;
    assert_near(real(ptc_arc_bulge(length)), bulge, 1.1e-3, 2 * COUNT);
    assert_near(real(ptc_arc_variance(length)), bulge / x, 1.1e-3, 2 * COUNT);
    assert_near(real(ptc_step_response(length)), -expm1(-x), 1e-3, 2 * COUNT);
  }
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, products_and_quotients_saturate_both_ways);
  tcase_add_test(tests, a_ratio_is_within_its_stated_error);
  tcase_add_test(tests, the_quick_divisions_are_within_their_stated_errors);
  tcase_add_test(tests, a_root_is_within_its_stated_error);
  tcase_add_test(tests, a_logarithm_is_within_its_stated_error);
  tcase_add_test(tests, arcs_follow_the_exponential);
}
