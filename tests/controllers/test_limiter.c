// The whole tick: strategies, the bank's budget, slew limiting, encoders and the clock.
#include <stdlib.h>

#include "tests/controllers/rig.h"

#define FULL PTC_FULL_COMMAND

// One 393 with the stick held, on a bank that has no fuse.
static void build_single(rig *robot, ptc_strategy strategy) {
  rig_build(robot, strategy, 1);
  robot->bank_part.fuse.hold_current = 0;
  robot->request[0] = FULL;
}

// Four with no fuses of their own.
static void build_bank(rig *robot, ptc_strategy strategy) {
  rig_build(robot, strategy, 4);
  for (int m = 0; m < 4; m++) {
    robot->motor_parts[m].fuse.hold_current = 0;
    robot->request[m] = FULL;
  }
}

static double bank_rms(const rig *robot) {
  double mean = 0;
  double variance = 0;
  for (int m = 0; m < robot->config.motor_count; m++) {
    twin_draw draw = rig_draw(robot, m);
    mean += draw.supply;
    variance += draw.ripple * draw.ripple;
  }
  return sqrt(mean * mean + variance);
}

static void shake(rig *robot) {
  for (int m = 0; m < RIG_MOTORS; m++) {
    if (one_in(10)) {
      robot->request[m] = (int16_t)(one_in(4) ? (int16_t)any_bits() : any_between(-FULL, FULL));
    }
    if (one_in(10)) {
      robot->emf[m] = one_in(3) ? 0 : robot->battery_mv * any_between(-2.5e-3, 2.5e-3);
    }
    if (one_in(100)) {
      robot->position[m] = one_in(2) ? 0 : any_bits();
    }
  }
  if (one_in(30)) {
    robot->battery_mv = (uint16_t)(any_size(1, UINT16_MAX + 1) - 1);
  }
}

// Under UBSan this also shows that nothing overflows.
START_TEST(no_command_exceeds_or_opposes_its_request_whatever_the_input) {
  long lowered = 0;
  for (int run = 0; run < 1500; run++) {
    rig robot;
    rig_build(&robot, PTC_HYSTERESIS, RIG_MOTORS);
    robot.config = any_config();
    robot.config.motor_count = RIG_MOTORS;
    robot.config.bank_count = 1;
    robot.config.motors = robot.motor_parts;
    robot.config.banks = &robot.bank_part;
    robot.bank_part.fuse = any_fuse();
    robot.bank_part.ripple_share = fixed(any_size(0.01, 2));
    for (int m = 0; m < RIG_MOTORS; m++) {
      robot.motor_parts[m] = any_motor();
    }
    rig_start(&robot);
    for (int tick = 0; tick < 100; tick++) {
      shake(&robot);
      rig_tick(&robot, (uint32_t)(one_in(5) ? any_size(1, 4294967296.0) - 1 : RIG_PERIOD_US));
      for (int m = 0; m < RIG_MOTORS; m++) {
        int request = robot.request[m];
        int command = robot.command[m];
        assert_that(command * request >= 0 && abs(command) <= abs(request) && abs(command) <= FULL,
                    "%d for %d", command, request);
        lowered += robot.motors[m].binding != PTC_UNBOUND;
      }
    }
  }
  ck_assert_int_gt(lowered, 100000);
}

START_TEST(an_hour_of_driving_ends_within_0_2_K_of_the_twin) {
  rig robot;
  build_single(&robot, PTC_PREDICTIVE);
  robot.config.observer = _i ? PTC_LINEAR_R : PTC_CONSTANT_R;
  robot.config.speed_window = 0;
  robot.motor_parts[0].flux_per_count = 1U << 14;
  robot.position[0] = 1e9;
  rig_start(&robot);
  double want = 25;
  for (int tick = 0; tick < 180000; tick++) {
    uint32_t elapsed_us = (uint32_t)any_between(15000, 25000);
    if (one_in(40)) {
      robot.request[0] = (int16_t)any_between(-FULL, FULL);
      robot.emf[0] = any_between(-7, 7);
    }
    double current = rig_draw(&robot, 0).rms;
    want = twin_heat(&robot.config, &robot.motor_parts[0].fuse, want, current, elapsed_us * 1e-6);
    rig_tick(&robot, elapsed_us);
    assert_near(real(robot.motors[0].fuse.current), current, 0.01, 0.01);
    assert_near(rig_temperature(&robot, 0), want, 0, 0.2);
  }
  ck_assert_double_gt(want, 60);
}

START_TEST(hysteresis_engages_at_4_s_and_releases_on_the_requested_current) {
  rig robot;
  build_single(&robot, PTC_HYSTERESIS);
  rig_start(&robot);
  while (!robot.motors[0].fuse.limiting) {
    ck_assert_int_eq(robot.command[0], FULL);
    rig_tick(&robot, RIG_PERIOD_US);
  }
  ck_assert_double_eq_tol(real(robot.motors[0].fuse.time_to_trip), 3.99, 0.011);
  ck_assert_int_eq(robot.motors[0].binding, PTC_BOUND_BY_MOTOR);
  rig_run(&robot, 0.04);
  assert_close(rig_draw(&robot, 0).rms, 0.9 * 0.9, 0.02);

  robot.request[0] = 7500; // about 7 s to trip: too long to engage, too short to release
  rig_run(&robot, 0.1);
  ck_assert_double_eq_tol(real(robot.motors[0].fuse.time_to_trip), 7, 2.9);
  ck_assert(robot.motors[0].fuse.limiting);
  robot.request[0] = 5000;
  rig_tick(&robot, RIG_PERIOD_US);
  ck_assert(!robot.motors[0].fuse.limiting);
  ck_assert_int_eq(robot.command[0], 5000);
}

START_TEST(a_stall_engages_once_through_any_number_of_reversals) {
  rig robot;
  build_single(&robot, _i % 2 ? PTC_PREDICTIVE : PTC_HYSTERESIS);
  robot.config.slew = _i / 2 ? fixed(5) : 0;
  rig_start(&robot);
  int engagements = 0;
  for (int tick = 1; tick <= 30000; tick++) {
    bool before = robot.motors[0].fuse.limiting;
    robot.request[0] = tick / 100 % 2 ? -FULL : FULL;
    rig_tick(&robot, RIG_PERIOD_US);
    engagements += robot.motors[0].fuse.limiting && !before;
    assert_that(rig_temperature(&robot, 0) < 100.2, "%g C", rig_temperature(&robot, 0));
  }
  ck_assert_int_eq(engagements, 1);
}

START_TEST(threshold_cycles_between_100_and_90_C_on_mean_current) {
  rig robot;
  build_single(&robot, PTC_THRESHOLD);
  robot.config.margin = fixed(10); // which it ignores
  rig_start(&robot);
  for (int cycle = 0; cycle < 2; cycle++) {
    while (!robot.motors[0].fuse.limiting) {
      rig_tick(&robot, RIG_PERIOD_US);
    }
    ck_assert_double_eq_tol(rig_temperature(&robot, 0), 100.2, 0.2);
    rig_run(&robot, 0.08);
    assert_close(rig_draw(&robot, 0).mean, 0.9 * 0.9, 0.02);
    while (robot.motors[0].fuse.limiting) {
      rig_tick(&robot, RIG_PERIOD_US);
    }
    ck_assert_double_eq_tol(rig_temperature(&robot, 0), 90, 0.01);
  }
}

START_TEST(predictive_tapers_to_the_hold_current_without_a_step) {
  rig robot;
  build_single(&robot, PTC_PREDICTIVE);
  rig_start(&robot);
  for (int tick = 0; tick < 3000; tick++) {
    int before = robot.command[0];
    rig_tick(&robot, RIG_PERIOD_US);
    assert_near(robot.command[0], before, 0.02, 0);
  }
  assert_close(rig_draw(&robot, 0).rms, 0.9, 0.01);
}

START_TEST(a_bank_fills_its_budget_and_shares_it_by_demand) {
  rig robot;
  build_bank(&robot, PTC_HYSTERESIS);
  robot.emf[1] = 3;
  robot.request[2] = -6000;
  robot.request[3] = 0;
  const ptc_motor_config *part = &robot.motor_parts[0];
  const double demand[] = {twin_current(part, 0.14, 7.2, 0, 1).supply,
                           twin_current(part, 0.14, 7.2, 3, 1).supply,
                           twin_current(part, 0.14, 7.2, 0, 0.6).supply};
  rig_start(&robot);
  ck_assert_double_lt(bank_rms(&robot), 0.9 * 3);
  rig_run(&robot, 0.6);
  assert_close(bank_rms(&robot), 0.9 * 3, 0.02);
  for (int m = 0; m < 3; m++) {
    ck_assert_int_eq(robot.motors[m].binding, PTC_BOUND_BY_BANK);
    assert_close(rig_draw(&robot, m).supply / demand[m], rig_draw(&robot, 0).supply / demand[0],
                 0.25);
  }
  ck_assert_int_eq(robot.motors[3].binding, PTC_UNBOUND);
}

START_TEST(priority_multiplies_what_a_motor_keeps_over_what_it_gives_up) {
  rig robot;
  build_bank(&robot, PTC_HYSTERESIS);
  robot.motor_parts[0].priority = fixed(4);
  rig_start(&robot);
  rig_run(&robot, 0.8);
  double stall = 7.2 / 1.7;
  double favoured = rig_draw(&robot, 0).supply;
  double other = rig_draw(&robot, 1).supply;
  assert_close(favoured / (stall - favoured), 4 * other / (stall - other), 0.1);
  assert_close(bank_rms(&robot), 0.9 * 3, 0.02);
}

START_TEST(pulses_on_one_clock_heat_a_bank_as_one) {
  rig robot;
  build_bank(&robot, PTC_HYSTERESIS);
  for (int m = 0; m < 4; m++) {
    robot.motor_parts[m].free_running = false;
    robot.request[m] = 2000;
  }
  rig_start(&robot);
  rig_run(&robot, 0.1);
  twin_draw one = rig_draw(&robot, 0);
  assert_close(real(robot.bank.fuse.current), 4 * hypot(one.supply, one.ripple), 0.01);
}

START_TEST(slew_limits_growth_and_lets_a_request_fall_at_once) {
  rig robot;
  build_single(&robot, PTC_HYSTERESIS);
  robot.config.slew = fixed(2);
  robot.emf[0] = 3;
  rig_start(&robot);
  rig_run(&robot, 0.2);
  ck_assert_double_eq_tol(robot.command[0], 0.4 * FULL, 2);
  robot.request[0] = 1000;
  rig_tick(&robot, RIG_PERIOD_US);
  ck_assert_int_eq(robot.command[0], 1000);
  robot.request[0] = -FULL;
  rig_tick(&robot, RIG_PERIOD_US);
  ck_assert_double_eq_tol(robot.command[0], -0.04 * FULL, 2);
}

START_TEST(a_delayed_bridge_heats_its_fuse_that_much_later) {
  rig robot;
  build_single(&robot, PTC_HYSTERESIS);
  robot.motor_parts[0].delay = (uint8_t)_i;
  rig_start(&robot);
  for (int tick = 0; tick <= _i; tick++) {
    ck_assert_int_eq(robot.motors[0].fuse.current, 0);
    rig_tick(&robot, RIG_PERIOD_US);
  }
  assert_close(real(robot.motors[0].fuse.current), 7.2 / 1.7, 1e-3);
}

START_TEST(a_wrapping_clock_and_counter_change_nothing) {
  rig plain;
  rig wrapping;
  build_single(&plain, PTC_PREDICTIVE);
  build_single(&wrapping, PTC_PREDICTIVE);
  plain.emf[0] = wrapping.emf[0] = 2;
  wrapping.time_us = UINT32_MAX - 3000000;
  wrapping.motor_parts[0].encoder_bits = 12;
  rig_start(&plain);
  rig_start(&wrapping);
  for (int tick = 0; tick < 500; tick++) {
    uint32_t elapsed_us = (uint32_t)any_between(5000, 40000);
    rig_tick(&plain, elapsed_us);
    rig_tick(&wrapping, elapsed_us);
    ck_assert_int_eq(wrapping.command[0], plain.command[0]);
  }
  ck_assert_int_lt(plain.command[0], FULL);
  ck_assert_double_gt(wrapping.position[0], 4096);
}

START_TEST(zeroing_the_encoder_makes_no_spike) {
  const double run_up[] = {0.04, 0.06, 5}; // s; the first two leave a jump that a motor could make
  rig robot;
  build_single(&robot, PTC_HYSTERESIS);
  robot.emf[0] = 6;
  rig_start(&robot);
  rig_run(&robot, run_up[_i]);
  robot.position[0] = 0;
  for (int tick = 0; tick < 5; tick++) {
    rig_tick(&robot, RIG_PERIOD_US);
    assert_close(real(robot.motors[0].fuse.current), rig_draw(&robot, 0).rms, 0.05);
    ck_assert_int_eq(robot.command[0], FULL);
  }
}

START_TEST(an_encoder_that_reads_nonsense_is_ignored_until_it_recovers) {
  rig robot;
  build_single(&robot, PTC_HYSTERESIS);
  robot.emf[0] = 100;
  rig_start(&robot);
  rig_run(&robot, 0.1);
  ck_assert(robot.motors[0].speed.blind);
  assert_close(real(robot.motors[0].fuse.current), 7.2 / 1.7, 0.01);
  robot.emf[0] = 6;
  rig_run(&robot, 0.04);
  ck_assert(!robot.motors[0].speed.blind);
}

START_TEST(a_motor_with_no_encoder_is_taken_as_stalled_and_then_as_plugging) {
  rig robot;
  build_single(&robot, PTC_HYSTERESIS);
  robot.config.engage = 0;
  robot.motor_parts[0].flux_per_count = 0;
  rig_start(&robot);
  rig_run(&robot, 0.1);
  assert_close(real(robot.motors[0].fuse.current), 7.2 / 1.7, 0.01);
  robot.request[0] = -FULL;
  rig_run(&robot, 0.04);
  assert_close(real(robot.motors[0].fuse.current), 2 * 7.2 / 1.7, 0.05);
}

START_TEST(an_encoder_that_is_silent_both_ways_counts_as_unplugged) {
  rig robot;
  build_single(&robot, PTC_HYSTERESIS);
  rig_start(&robot);
  rig_run(&robot, 5);
  ck_assert(!robot.motors[0].speed.blind);
  robot.request[0] = -FULL;
  rig_run(&robot, 0.2);
  ck_assert(robot.motors[0].speed.blind);
  robot.emf[0] = -1;
  rig_tick(&robot, RIG_PERIOD_US);
  ck_assert(!robot.motors[0].speed.blind);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, no_command_exceeds_or_opposes_its_request_whatever_the_input);
  tcase_add_loop_test(tests, an_hour_of_driving_ends_within_0_2_K_of_the_twin, 0, 2);
  tcase_add_test(tests, hysteresis_engages_at_4_s_and_releases_on_the_requested_current);
  tcase_add_loop_test(tests, a_stall_engages_once_through_any_number_of_reversals, 0, 4);
  tcase_add_test(tests, threshold_cycles_between_100_and_90_C_on_mean_current);
  tcase_add_test(tests, predictive_tapers_to_the_hold_current_without_a_step);
  tcase_add_test(tests, a_bank_fills_its_budget_and_shares_it_by_demand);
  tcase_add_test(tests, priority_multiplies_what_a_motor_keeps_over_what_it_gives_up);
  tcase_add_test(tests, pulses_on_one_clock_heat_a_bank_as_one);
  tcase_add_test(tests, slew_limits_growth_and_lets_a_request_fall_at_once);
  tcase_add_loop_test(tests, a_delayed_bridge_heats_its_fuse_that_much_later, 0,
                      PTC_MOST_DELAY + 1);
  tcase_add_test(tests, a_wrapping_clock_and_counter_change_nothing);
  tcase_add_loop_test(tests, zeroing_the_encoder_makes_no_spike, 0, 3);
  tcase_add_test(tests, an_encoder_that_reads_nonsense_is_ignored_until_it_recovers);
  tcase_add_test(tests, a_motor_with_no_encoder_is_taken_as_stalled_and_then_as_plugging);
  tcase_add_test(tests, an_encoder_that_is_silent_both_ways_counts_as_unplugged);
}
