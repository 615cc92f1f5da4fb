// The current estimate and its inverse, against the double-precision twin.
#include "tests/controllers/rig.h"

static ptc_circuit circuit_of(const ptc_motor_config *motor, double supply, double emf) {
  ptc_circuit circuit = {.supply = fixed(supply), .emf = fixed(emf)};
  ptc_circuit_init(&circuit, motor, motor->fuse.resistance);
  return circuit;
}

static twin_draw twin_of(const ptc_circuit *circuit, double duty) {
  return twin_current(circuit->motor, real(circuit->motor->fuse.resistance), real(circuit->supply),
                      real(circuit->emf), duty);
}

// Accuracy is promised from 0.02 ohm, and short of saturation.
static bool in_range(const ptc_circuit *circuit) {
  double ohms = real(circuit->motor->resistance) + real(circuit->motor->fuse.resistance);
  double volts = real(circuit->supply) + fabs(real(circuit->emf)) + 5;
  return ohms >= 0.02 && volts / ohms < real(PTC_MOST_CURRENT);
}

START_TEST(current_is_within_1_percent_or_10_mA_of_the_twin) {
  int compared = 0;
  for (int k = 0; k < 300000; k++) {
    ptc_motor_config motor = any_motor();
    double supply = any_size(0.5, 65.535);
    ptc_circuit circuit = circuit_of(&motor, supply, supply * any_between(-2, 2));
    circuit.mean_only = one_in(8);
    int command = (int)(one_in(2) ? any_between(0, PTC_FULL_COMMAND) : any_size(1, 10000));
    double duty = command < motor.deadband ? 0 : fmin((double)command / motor.full_command, 1);
    ptc_draw draw;
    ptc_draw_at(&circuit, ptc_duty_of(&motor, command), &draw);
    if (in_range(&circuit)) {
      twin_draw want = twin_of(&circuit, duty);
      assert_near(real(draw.winding), circuit.mean_only ? want.mean : want.rms, 0.01, 0.01);
      assert_near(real(draw.supply), want.supply, 0.01, 0.01);
      assert_near(hypot(real(draw.supply), real(draw.ripple)),
                  hypot(want.supply, circuit.mean_only ? 0 : want.ripple), 0.01, 0.01);
      compared++;
    }
  }
  ck_assert_int_gt(compared, 200000);
}

START_TEST(a_small_ripple_is_the_textbook_triangle) {
  // At a duty of one half and no mean current, the swing is V / (4 L f), and the RMS is that over
  // the root of 12.
  ptc_motor_config motor = {
      .resistance = fixed(0.09), .ripple_rate = fixed(1 / (60e-6 * 15000)), .synchronous = true};
  ptc_circuit circuit = circuit_of(&motor, 12, 6);
  ptc_draw draw;
  ptc_draw_at(&circuit, PTC_ONE / 2, &draw);
  assert_close(real(draw.winding), 12 / (4 * 60e-6 * 15000) / sqrt(12), 2e-3);
}

START_TEST(the_mc29_curve_and_its_inverse_agree) {
  ptc_motor_config motor = {.deadband = 1182, .full_command = 6614};
  ck_assert_int_eq(ptc_duty_of(&motor, 1181), 0);
  ck_assert_int_eq(ptc_duty_of(&motor, 3307), PTC_ONE / 2);
  ck_assert_int_eq(ptc_duty_of(&motor, 9000), PTC_ONE);
  ck_assert_int_eq(ptc_command_of(&motor, fixed(0.17)), 0);
  for (int command = motor.deadband; command <= motor.full_command; command++) {
    assert_that(ptc_command_of(&motor, ptc_duty_of(&motor, command)) == command, "%d", command);
  }
}

// A 393 behind a diode or a synchronous bridge, or a CIM at 15 kHz behind either.
static ptc_motor_config real_motor(int kind) {
  ptc_motor_config motor = vex393();
  motor.synchronous = motor.brakes = kind & 1;
  if (kind & 2) {
    motor.fuse.resistance = 0;
    motor.resistance = fixed(0.09);
    motor.switch_resistance = fixed(0.002);
    motor.ripple_rate = fixed(1 / (60e-6 * 15000));
  }
  return motor;
}

static ptc_draw limited(const ptc_circuit *circuit, ptc_fixed request, double allowed,
                        ptc_fixed previous) {
  ptc_draw known;
  ptc_draw draw;
  ptc_draw_at(circuit, previous, &known);
  ptc_draw_at(circuit, request, &draw);
  ptc_draw_limit(circuit, fixed(allowed), &known, &draw);
  return draw;
}

START_TEST(the_inverse_meets_the_allowance_in_all_four_quadrants) {
  ptc_motor_config motor = real_motor(_i);
  double stall = 8 / real(motor.resistance + motor.fuse.resistance);
  int lowered = 0;
  for (int k = 0; k < 5000; k++) {
    ptc_circuit circuit = circuit_of(&motor, 8, any_between(-8, 8));
    ptc_fixed request = fixed(any_between(0.05, 1));
    double allowed = stall * any_between(0.1, 1);
    ptc_fixed duty = 0;
    for (int tick = 0; tick < 8; tick++) {
      duty = limited(&circuit, request, allowed, duty).duty;
      assert_that(duty >= 0 && duty <= request, "duty %g", real(duty));
    }
    double got = twin_of(&circuit, real(duty)).rms;
    if (got > 1.03 * allowed) {
      // Only a synchronous bridge may fail, by braking or by its ripple alone.
      double easiest = fmin(fmax(real(circuit.emf) / 8, 0), real(request));
      assert_that(motor.synchronous && got < 1.1 * fmax(twin_of(&circuit, easiest).rms, allowed),
                  "%g A for %g A", got, allowed);
    } else if (duty > 0 && duty < request) {
      assert_near(got, allowed, 0.03, 0);
      lowered++;
    }
  }
  ck_assert_int_gt(lowered, 300);
}

START_TEST(the_first_step_of_the_inverse_is_at_most_a_fifth_over) {
  ptc_motor_config motor = real_motor(2 * _i);
  double stall = 8 / real(motor.resistance + motor.fuse.resistance);
  for (int k = 0; k < 5000; k++) {
    ptc_circuit circuit = circuit_of(&motor, 8, any_between(-8, 8));
    double allowed = stall * any_between(0.02, 1);
    double got =
        twin_of(&circuit, real(limited(&circuit, fixed(any_between(0.05, 1)), allowed, 0).duty))
            .rms;
    assert_that(got < 1.2 * allowed, "%g A for %g A", got, allowed);
  }
}

START_TEST(a_share_of_a_smooth_supply_current_is_exact) {
  ptc_motor_config motor = real_motor(3);
  for (int k = 0; k < 1000; k++) {
    ptc_circuit circuit = circuit_of(&motor, 12, any_between(-12, 8));
    ptc_fixed duty = fixed(any_between(0.8, 1));
    double fraction = any_between(0.1, 1);
    ptc_fixed lower = ptc_duty_for_share(duty, ptc_no_load_duty(&circuit, duty), fixed(fraction));
    assert_near(twin_of(&circuit, real(lower)).supply,
                fraction * twin_of(&circuit, real(duty)).supply, 0.02, 0);
  }
}

START_TEST(plugging_at_speed_can_only_be_limited_by_coasting) {
  // The back-EMF alone drives (6 - 0.75) / 1.6 = 3.3 A through the diode, at any duty above zero.
  ptc_motor_config motor = vex393();
  ptc_circuit circuit = circuit_of(&motor, 7.2, -6);
  ptc_draw draw = limited(&circuit, PTC_ONE, 3, 0);
  ck_assert_int_eq(draw.duty, 0);
  ck_assert_int_eq(draw.winding, 0);
}

START_TEST(a_braking_synchronous_bridge_is_not_made_to_brake_harder) {
  ptc_motor_config motor = real_motor(3);
  ptc_circuit circuit = circuit_of(&motor, 12, 10);
  ck_assert_int_eq(limited(&circuit, PTC_ONE / 2, 10, 0).duty, PTC_ONE / 2);
  ck_assert_int_eq(ptc_no_load_duty(&circuit, PTC_ONE / 2), PTC_ONE / 2);
  motor.brakes = false;
  ck_assert_int_eq(limited(&circuit, PTC_ONE / 2, 10, 0).duty, 0);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, current_is_within_1_percent_or_10_mA_of_the_twin);
  tcase_add_test(tests, a_small_ripple_is_the_textbook_triangle);
  tcase_add_test(tests, the_mc29_curve_and_its_inverse_agree);
  tcase_add_loop_test(tests, the_inverse_meets_the_allowance_in_all_four_quadrants, 0, 4);
  tcase_add_loop_test(tests, the_first_step_of_the_inverse_is_at_most_a_fifth_over, 0, 2);
  tcase_add_test(tests, a_share_of_a_smooth_supply_current_is_exact);
  tcase_add_test(tests, plugging_at_speed_can_only_be_limited_by_coasting);
  tcase_add_test(tests, a_braking_synchronous_bridge_is_not_made_to_brake_harder);
}
