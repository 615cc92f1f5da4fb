// What every Check suite provides to the shared main().
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>
#include <math.h>

// Adds the file's tests to `tests`.
void add_tests(TCase *tests);

// Asserts that `got` is within the fraction `relative` of `want`.
#define assert_close(got, want, relative)                                                          \
  ck_assert_double_eq_tol((got), (want), fabs((double)(want)) * (relative))

#endif
