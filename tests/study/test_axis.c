#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/study/axis.h"
#include "tests/support/suite.h"

static const struct {
  const char *text;
  const char *values;
} GRIDS[] = {
    {"a=1:3:1", "1 2 3"},
    {"a=0.1:0.7:0.1", "0.1 0.2 0.3 0.4 0.5 0.6 0.7"},
    {"a=-0.3:0.3:0.1", "-0.3 -0.2 -0.1 0 0.1 0.2 0.3"},
    {"a=1:2:0.4", "1 1.4 1.8"},
    {"a=3:1:-1", "3 2 1"},
    {"a=5:5:1", "5"},
    {"a=1e-6:3e-6:1e-6", "1e-06 2e-06 3e-06"},
    {" a = 4, 0.50 ,1e2", "4 0.5 100"},
    {"a=none, hysteresis", "none hysteresis"},
    {"a=1,two", "1 two"},
};

START_TEST(a_grid_holds_the_decimal_values_that_a_person_would_write) {
  axis varied;
  fault error;
  ck_assert_msg(axis_parse(GRIDS[_i].text, AXIS_GRID, &varied, &error), "%s", error.message);
  ck_assert_str_eq(varied.path, "a");
  char values[256] = "";
  char *end = values;
  for (size_t k = 0; k < varied.count; k++) {
    char *text = axis_text(&varied, axis_value(&varied, k));
    end = stpcpy(stpcpy(end, k ? " " : ""), text);
    free(text);
  }
  ck_assert_str_eq(values, GRIDS[_i].values);
  axis_free(&varied);
}
END_TEST

static const struct {
  axis_use use;
  const char *text;
  const char *complaint;
} MISTAKES[] = {
    {AXIS_GRID, "a", "expected PATH="},
    {AXIS_GRID, "=1,2", "dotted path"},
    {AXIS_GRID, "a..b=1,2", "dotted path"},
    {AXIS_GRID, "a/b=1,2", "dotted path"},
    {AXIS_GRID, "a=", "item 1 of the list is empty"},
    {AXIS_GRID, "a=1,,2", "item 2 of the list is empty"},
    {AXIS_GRID, "a=1:5", "FROM:TO:STEP"},
    {AXIS_GRID, "a=1:5:0", "does not lead"},
    {AXIS_GRID, "a=5:1:1", "does not lead"},
    {AXIS_GRID, "a=1:0.5:4", "does not lead"},
    {AXIS_GRID, "a=0,5:2:1", "decimals with a point"},
    {AXIS_GRID, "a=nan:2:1", "not a number"},
    {AXIS_GRID, "a=0:1:1e-300", "the limit is"},
    {AXIS_GRID, "a=-1e308:1e308:1", "too wide"},
    {AXIS_GRID, "a=1e15:1000000000000010:1", "rounding"},
    {AXIS_RANGE, "a=1", "LOW:HIGH"},
    {AXIS_RANGE, "a=2:2", "below HIGH"},
};

START_TEST(a_mistake_is_named_with_its_option) {
  axis varied;
  fault error;
  ck_assert(!axis_parse(MISTAKES[_i].text, MISTAKES[_i].use, &varied, &error));
  ck_assert_int_eq(error.status, STATUS_BAD_INPUT);
  ck_assert_msg(strstr(error.message, MISTAKES[_i].text), "%s", error.message);
  ck_assert_msg(strstr(error.message, MISTAKES[_i].complaint), "%s", error.message);
}
END_TEST

START_TEST(a_range_offers_round_values_between_its_ends) {
  axis varied;
  fault error;
  ck_assert(axis_parse("a=0.5:8", AXIS_RANGE, &varied, &error));
  ck_assert_double_eq(axis_nearest(&varied, 3.14159), 3.14);
  ck_assert_double_eq(axis_nearest(&varied, -1), 0.5);
  ck_assert_double_eq(axis_nearest(&varied, 9), 8);
  axis_free(&varied);
  ck_assert(axis_parse("a=1:10:2", AXIS_RANGE, &varied, &error));
  ck_assert_double_eq(axis_nearest(&varied, 4.2), 5);
  ck_assert_double_eq(axis_nearest(&varied, 10), 9);
  axis_free(&varied);
}
END_TEST

START_TEST(axes_may_not_overwrite_one_another) {
  fault error;
  ck_assert(axes_check((axis[]){{.path = "a.b"}, {.path = "a.bc"}}, 2, &error));
  ck_assert(!axes_check((axis[]){{.path = "a.b"}, {.path = "a.b"}}, 2, &error));
  ck_assert(!axes_check((axis[]){{.path = "a.b"}, {.path = "a"}}, 2, &error));
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_grid_holds_the_decimal_values_that_a_person_would_write, 0,
                      COUNT_OF(GRIDS));
  tcase_add_loop_test(tests, a_mistake_is_named_with_its_option, 0, COUNT_OF(MISTAKES));
  tcase_add_test(tests, a_range_offers_round_values_between_its_ends);
  tcase_add_test(tests, axes_may_not_overwrite_one_another);
}
