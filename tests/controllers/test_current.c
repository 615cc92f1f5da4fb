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
      assert_near(real(draw.ripple), circuit.mean_only ? 0 : want.ripple, 0.01, 0.01);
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

static double twin_measure(const ptc_circuit *circuit, ptc_measure measure, double duty) {
  twin_draw draw = twin_of(circuit, duty);
  return measure == PTC_WINDING ? draw.rms : draw.supply;
}

START_TEST(the_inverse_meets_the_allowance_in_all_four_quadrants) {
  ptc_motor_config motor = real_motor(_i / 2);
  ptc_measure measure = _i % 2 ? PTC_SUPPLY : PTC_WINDING;
  double stall = 8 / real(motor.resistance + motor.fuse.resistance);
  int lowered = 0;
  for (int k = 0; k < 5000; k++) {
    ptc_circuit circuit = circuit_of(&motor, 8, any_between(-8, 8));
    double request = any_between(0.05, 1);
    double allowed = stall * any_between(0.1, 1);
    ptc_draw draw;
    ptc_draw_at(&circuit, fixed(request), &draw);
    ptc_draw_limit(&circuit, measure, fixed(allowed), &draw);
    double got = twin_measure(&circuit, measure, real(draw.duty));
    assert_that(draw.duty >= 0 && draw.duty <= fixed(request), "duty %g", real(draw.duty));
    if (draw.duty > 0 && draw.duty < fixed(request) && got < 1.02 * allowed) {
      assert_near(got, allowed, 0.05, 0);
      lowered++;
    } else if (got > 1.02 * allowed) {
      // It may fail only where no duty does much better.
      for (int step = 0; step <= 20; step++) {
        double other = twin_measure(&circuit, measure, request * step / 20);
        assert_that(got < 1.1 * fmax(other, allowed), "%g A where %g A was possible", got, other);
      }
    }
  }
  ck_assert_int_gt(lowered, 300);
}

START_TEST(plugging_at_speed_can_only_be_limited_by_coasting) {
  // The back-EMF alone drives (6 - 0.75) / 1.6 = 3.3 A through the diode, at any duty above zero.
  ptc_motor_config motor = vex393();
  ptc_circuit circuit = circuit_of(&motor, 7.2, -6);
  ptc_draw draw;
  ptc_draw_at(&circuit, PTC_ONE, &draw);
  ptc_draw_limit(&circuit, PTC_WINDING, fixed(3), &draw);
  ck_assert_int_eq(draw.duty, 0);
  ck_assert_int_eq(draw.winding, 0);
}

START_TEST(a_braking_synchronous_bridge_is_not_made_to_brake_harder) {
  ptc_motor_config motor = real_motor(3);
  ptc_circuit circuit = circuit_of(&motor, 12, 10);
  ptc_draw draw;
  ptc_draw_at(&circuit, PTC_ONE / 2, &draw);
  ptc_draw_limit(&circuit, PTC_WINDING, fixed(10), &draw);
  ck_assert_int_eq(draw.duty, PTC_ONE / 2);

  motor.brakes = false;
  ptc_draw_limit(&circuit, PTC_WINDING, fixed(10), &draw);
  ck_assert_int_eq(draw.duty, 0);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, current_is_within_1_percent_or_10_mA_of_the_twin);
  tcase_add_test(tests, a_small_ripple_is_the_textbook_triangle);
  tcase_add_test(tests, the_mc29_curve_and_its_inverse_agree);
  tcase_add_loop_test(tests, the_inverse_meets_the_allowance_in_all_four_quadrants, 0, 8);
  tcase_add_test(tests, plugging_at_speed_can_only_be_limited_by_coasting);
  tcase_add_test(tests, a_braking_synchronous_bridge_is_not_made_to_brake_harder);
}
