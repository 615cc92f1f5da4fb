#include "sim/base/random.h"
#include "sim/study/statistics.h"
#include "tests/support/suite.h"

START_TEST(with_no_event_the_bound_has_a_closed_form) {
  assert_close(probability_bound(0, 300), 1 - pow(0.05, 1.0 / 300), 1e-9);
  assert_close(probability_bound(0, 1), 0.95, 1e-9);
  assert_close(probability_bound(9, 10), pow(0.95, 0.1), 1e-9);
  ck_assert_double_eq(probability_bound(10, 10), 1);
}
END_TEST

// From scipy.stats.beta.ppf(0.95, events + 1, trials - events).
START_TEST(the_bound_is_a_quantile_of_the_beta_distribution) {
  assert_close(probability_bound(1, 300), 0.015714554892, 1e-8);
  assert_close(probability_bound(17, 300), 0.083788813062, 1e-8);
  assert_close(probability_bound(50000, 100000), 0.50260571774, 1e-8);
}
END_TEST

// Differences of 2 +- 1 have a standard error of 1/3, and tables give t = 2.2622 for 9 degrees.
START_TEST(a_difference_is_judged_in_pairs) {
  double a[] = {11, 23, 31, 43, 51, 63, 71, 83, 91, 103, NAN};
  double b[] = {10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110};
  estimate gain = paired_difference(a, b, 11);
  assert_close(gain.mean, 2, 1e-12);
  assert_close(gain.noise, 2.2622 / 3, 2e-4);
  ck_assert(isinf(paired_difference(a, b, 9).noise));
}
END_TEST

// The share of comparisons that show a gain, and their mean length, where each difference is
// normal.
static double share_shown(double true_gain, double *mean_pairs) {
  enum { TRIALS = 4000, MOST = 300 };
  random_stream stream = random_open(1, "pairs");
  static const double zeros[MOST];
  double differences[MOST];
  double shown = 0;
  *mean_pairs = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    comparison verdict = UNDECIDED;
    size_t pairs = 0;
    for (size_t look = 16; verdict == UNDECIDED; look *= 2) {
      for (; pairs < look && pairs < MOST; pairs++) {
        differences[pairs] = true_gain + random_normal(&stream);
      }
      verdict = compare_so_far(paired_difference(differences, zeros, pairs), pairs, MOST);
    }
    shown += verdict == GAIN_SHOWN;
    *mean_pairs += (double)pairs / TRIALS;
  }
  return shown / TRIALS;
}

// One look at a 95 % interval shows a gain that is not there in 2.5 % of trials.
START_TEST(looking_early_adds_no_false_gains_and_misses_few_large_ones) {
  double pairs = 0;
  ck_assert_double_lt(share_shown(0, &pairs), 0.025);
  ck_assert_double_lt(pairs, 60);
  ck_assert_double_gt(share_shown(0.75, &pairs), 0.98);
  ck_assert_double_lt(pairs, 60);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, looking_early_adds_no_false_gains_and_misses_few_large_ones);
  tcase_add_test(tests, with_no_event_the_bound_has_a_closed_form);
  tcase_add_test(tests, the_bound_is_a_quantile_of_the_beta_distribution);
  tcase_add_test(tests, a_difference_is_judged_in_pairs);
}
