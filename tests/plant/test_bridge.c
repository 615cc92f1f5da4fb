#include "plant/electrical/bridge.h"
#include "tests/support/suite.h"

// `legs` has two letters for each slot: H, L or O (open), for leg A and then leg B.
static void assert_pattern(bridge_part bridge, double duty, const char *legs,
                           const double *starts) {
  bridge_pattern pattern = bridge_pattern_of(&bridge, duty);
  char found[2 * PATTERN_SLOTS + 1] = {0};
  for (size_t k = 0; k < pattern.count; k++) {
    found[2 * k] = "OLH"[pattern.legs[k].a];
    found[2 * k + 1] = "OLH"[pattern.legs[k].b];
  }
  ck_assert_str_eq(found, legs);
  for (size_t k = 0; legs[2 * k]; k++) {
    ck_assert_double_eq_tol(pattern.start[k], starts[k], 1e-12);
  }
}

START_TEST(legs_switch_around_the_common_mode) {
  bridge_part bridge = {.common_mode = 0.4, .frequency = 1000};
  assert_pattern(bridge, 0.6, "HHHLLL", (double[]){0, 0.1, 0.7});
  bridge.align = ALIGN_CENTER;
  assert_pattern(bridge, -0.6, "LLLHHHLHLL", (double[]){0, 0.15, 0.45, 0.55, 0.85});
}
END_TEST

START_TEST(dead_time_delays_every_turn_on) {
  bridge_part bridge = {.common_mode = 0.5, .frequency = 1000, .dead_time = 20e-6};
  assert_pattern(bridge, 0.5, "OOHHHOHLOLLL", (double[]){0, 0.02, 0.25, 0.27, 0.75, 0.77});
  assert_pattern(bridge, 1, "HL", (double[]){0});
}
END_TEST

START_TEST(a_diode_bridge_chops_one_high_switch) {
  bridge_part bridge = {.mode = BRIDGE_DIODE, .frequency = 1000};
  assert_pattern(bridge, 0.3, "HLOL", (double[]){0, 0.3});
  assert_pattern(bridge, -0.3, "LHLO", (double[]){0, 0.3});
}
END_TEST

START_TEST(zero_duty_brakes_or_coasts) {
  const double start[] = {0, 0.5};
  assert_pattern((bridge_part){.mode = BRIDGE_DIODE}, 0, "OO", start);
  assert_pattern((bridge_part){.mode = BRIDGE_DIODE, .idle = IDLE_BRAKE}, 0, "LL", start);
  assert_pattern((bridge_part){.common_mode = 0.5}, 0, "HHLL", start);
  assert_pattern((bridge_part){.common_mode = 0.5, .idle = IDLE_COAST}, 0, "OO", start);
}
END_TEST

START_TEST(the_curve_cuts_off_and_saturates) {
  bridge_part bridge = {.deadband = 0.1, .full_command = 0.8};
  ck_assert_double_eq(bridge_duty(&bridge, -0.09), 0);
  ck_assert_double_eq(bridge_duty(&bridge, 0.4), 0.5);
  ck_assert_double_eq(bridge_duty(&bridge, -0.9), -1);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, legs_switch_around_the_common_mode);
  tcase_add_test(tests, dead_time_delays_every_turn_on);
  tcase_add_test(tests, a_diode_bridge_chops_one_high_switch);
  tcase_add_test(tests, zero_duty_brakes_or_coasts);
  tcase_add_test(tests, the_curve_cuts_off_and_saturates);
}
