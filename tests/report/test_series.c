#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/report/series.h"
#include "tests/support/suite.h"

START_TEST(thinning_keeps_both_peaks_in_their_order) {
  double values[] = {1, 9, 2, -3, /**/ 5, -8, 7, 6, /**/ NAN, 4, NAN, 4, /**/ 0};
  const double want[] = {9, -3, -8, 7, 4, 4, 0};
  ck_assert_uint_eq(series_thin(values, COUNT_OF(values), 4), COUNT_OF(want));
  ck_assert_mem_eq(values, want, sizeof want);
}

START_TEST(the_chosen_bucket_meets_the_budget) {
  double values[300] = {0};
  for (size_t samples = 0; samples <= COUNT_OF(values); samples++) {
    size_t kept = series_thin(values, samples, series_bucket(samples, 41));
    ck_assert_uint_le(kept, 41);
    ck_assert_uint_ge(kept, samples <= 41 ? samples : 41 * 2 / 3);
  }
}

// As float32: 1 is 3F 80 00, -2.5 is C0 20 00, infinity 7F 80 00 and a quiet NaN 7F C0 00.
START_TEST(values_are_encoded_as_the_top_of_a_float) {
  const double values[] = {1, -2.5, 1e300, -NAN, 0, 1 - 1e-6};
  char *text = series_encode(values, COUNT_OF(values));
  ck_assert_str_eq(text, "P4AAwCAAf4AAf8AAAAAAP4AA");
  free(text);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, thinning_keeps_both_peaks_in_their_order);
  tcase_add_test(tests, the_chosen_bucket_meets_the_budget);
  tcase_add_test(tests, values_are_encoded_as_the_top_of_a_float);
}
