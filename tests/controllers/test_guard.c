// The coated observer, the guard and what comes with them, over the whole range of their settings.
#include <stdio.h>
#include <stdlib.h>

#include "tests/controllers/rig.h"

enum { MOTORS = 3 };

static void coat(ptc_fuse_config *fuse) {
  fuse->warming = fixed(any_between(0, 0.9));
  fuse->curved = one_in(2);
  fuse->coupling = one_in(4) ? 0 : fixed(any_size(0.05, 20));
  fuse->coating_time = fixed(any_size(0.1, 2000));
}

// Over that at the trip. A curve's conductance is a straight line, which the firmware ends there.
static double coated_resistance(const ptc_fuse_config *part, double heat) {
  double cold = 1 - real(part->warming);
  return part->curved ? 1 / (1 + (1 / cold - 1) * fmax(1 - heat, 0)) : cold + (1 - cold) * heat;
}

// The largest steady power, over that which keeps it at its trip.
static double held_power(const ptc_fuse_config *part) {
  double most = 1;
  for (int k = 1; k < 1000; k++) {
    most = fmax(most, k / 1000.0 / coated_resistance(part, k / 1000.0));
  }
  return most;
}

// A core and a coating as two temperatures, on the scale of heat, by many small steps.
static void warm_twin(const ptc_fuse_config *part, double *heat, double load, double seconds) {
  double inner = 1 + real(part->coupling);
  double outer = inner / fmax(real(part->coupling), 1e-9);
  double coating_capacity = real(part->coating_time) * (inner + outer);
  const int steps = 40;
  for (int k = 0; k < steps; k++) {
    double flow = inner * (heat[0] - heat[1]);
    double power = load * coated_resistance(part, heat[0]);
    heat[0] += (power - flow) / real(part->time_constant) * seconds / steps;
    heat[1] += (flow - outer * heat[1]) / coating_capacity * seconds / steps;
  }
}

// A curved fuse that is kept hot is unstable, and magnifies any error. So it cools between its
// runs.
START_TEST(a_coated_fuse_is_within_half_a_kelvin_of_two_nodes) {
  double worst = 0;
  for (int run = 0; run < 120; run++) {
    ptc_fuse_config part = PTC_HR30_090(0.5);
    coat(&part);
    part.time_constant = fixed(any_size(3, 200));
    part.coating_time = fixed(any_size(1, 200));
    ptc_config config = article_config(PTC_HYSTERESIS);
    config.observer = PTC_COATED;
    config.start_temperature = fixed(any_between(25, 80));
    ptc_fuse fuse;
    ptc_fuse_init(&config, &part, &fuse);
    double heat[2] = {real(fuse.rise), part.coupling ? real(fuse.rise) : 0};
    double multiple = 0;
    // The limiter takes a fuse that can run away to carry 1 % more than it does.
    const double held = held_power(&part) > 1 ? held_power(&part) / (0.99 * 0.99) : 1;
    bool cooling = false;
    for (int tick = 0; tick < 5000; tick++) {
      cooling = heat[0] > (cooling && part.curved ? 0.2 : 0.95);
      multiple = cooling ? 0 : one_in(40) ? any_size(0.2, 4) : multiple;
      uint32_t elapsed_us = (uint32_t)any_between(5000, 30000);
      ptc_fuse_heat(&config, &part, &fuse, fixed(0.9 * multiple), elapsed_us);
      warm_twin(&part, heat, multiple * multiple * held, elapsed_us * 1e-6);
      assert_near(75 * real(fuse.rise), 75 * heat[0], 0, 0.5);
      worst = fmax(worst, 75 * fabs(real(fuse.rise) - heat[0]));
    }
    ptc_fuse_heat(&config, &part, &fuse, 0, 4000000000U);
    ck_assert_double_le(real(fuse.rise), fmax(heat[0], heat[1]));
  }
  printf("coated: at worst %.3f K from the twin\n", worst);
}

typedef struct {
  ptc_limiter limiter;
  ptc_motor motors[MOTORS];
  ptc_bank bank;
  int16_t request[MOTORS], command[MOTORS];
  uint32_t count[MOTORS];
} side;

static ptc_motor_config any_guarded_motor(bool plausible) {
  ptc_motor_config motor = plausible ? vex393() : any_motor();
  coat(&motor.fuse);
  motor.synchronous = one_in(3);
  motor.brakes = one_in(3);
  motor.encoder_bits = 32; // half of a short counter's range is no further one way than the other
  motor.flux_per_count = one_in(4) ? 0 : motor.flux_per_count;
  motor.count_reversed = one_in(4);
  motor.count_of = (uint16_t)any_between(0, MOTORS + 1);
  motor.twin = (uint8_t)any_between(0, MOTORS + 1);
  motor.linger = (uint8_t)(one_in(2) ? 0 : any_size(1, 255));
  motor.fuse.stall_room = (uint16_t)(one_in(2) ? 0 : any_bits());
  motor.fuse.stall_slope = (uint16_t)any_size(1, UINT16_MAX);
  motor.emf_doubt = fixed(any_size(0.01, 0.5));
  motor.resistance_doubt = fixed(any_size(0.01, 0.5));
  motor.brake_time = fixed(any_size(0.001, 100));
  return motor;
}

static int16_t any_request(int16_t last) {
  int size = one_in(4) ? 0 : one_in(2) ? PTC_FULL_COMMAND : (int)any_between(0, 12000);
  return (int16_t)(!one_in(10) ? last : one_in(2) ? size : -size);
}

START_TEST(mirrored_requests_give_mirrored_commands_that_never_exceed_them) {
  long limited = 0;
  for (int run = 0; run < 600; run++) {
    bool plausible = run % 2;
    ptc_motor_config parts[MOTORS];
    for (int m = 0; m < MOTORS; m++) {
      parts[m] = any_guarded_motor(plausible);
    }
    ptc_bank_config bank = {any_fuse(), fixed(any_between(0, 2)), fixed(any_size(0.001, 1000)),
                            fixed(any_between(0, 0.2))};
    coat(&bank.fuse);
    bank.fuse.hold_current = one_in(2) ? 0 : bank.fuse.hold_current;
    ptc_config config = plausible ? article_config((ptc_strategy)(run / 2 % 3)) : any_config();
    config.observer = one_in(4) ? config.observer : PTC_COATED;
    config.averaging = one_in(3) ? 0 : fixed(any_size(0.001, 10));
    config.guard = fixed(any_size(0.05, 10));
    config.retries = (uint8_t)(run % 3);
    config.motor_count = MOTORS;
    config.bank_count = 1;
    config.motors = parts;
    config.banks = &bank;

    side one = {0};
    side image = {0};
    ptc_limiter_init(&one.limiter, &config, one.motors, &one.bank);
    ptc_limiter_init(&image.limiter, &config, image.motors, &image.bank);
    int32_t speed[MOTORS] = {0};
    uint32_t time_us = 0;
    for (int tick = 0; tick < 300; tick++) {
      for (int m = 0; m < MOTORS; m++) {
        one.request[m] = any_request(one.request[m]);
        speed[m] = !one_in(8) ? speed[m] : one_in(3) ? 0 : (int32_t)any_between(-150, 150);
        one.count[m] = one_in(100) ? 0 : one.count[m] + (uint32_t)speed[m];
        image.request[m] = (int16_t)-one.request[m];
        image.count[m] = 0 - one.count[m];
      }
      time_us += (uint32_t)(one_in(100) ? any_size(1, 1e7) : 20000);
      uint16_t battery_mv = (uint16_t)(one_in(20) ? any_bits() : 7200);
      ptc_limiter_tick(&one.limiter, &(ptc_inputs){time_us, one.request, one.count, &battery_mv},
                       one.command);
      ptc_limiter_tick(&image.limiter,
                       &(ptc_inputs){time_us, image.request, image.count, &battery_mv},
                       image.command);
      for (int m = 0; m < MOTORS; m++) {
        assert_that(image.command[m] == -one.command[m], "run %d, tick %d: %d against %d", run,
                    tick, one.command[m], image.command[m]);
        assert_that(abs(one.command[m]) <= abs(one.request[m]) &&
                        one.command[m] * one.request[m] >= 0,
                    "%d for %d", one.command[m], one.request[m]);
        limited += one.motors[m].binding != PTC_UNBOUND;
      }
    }
  }
  ck_assert_int_gt(limited, 50000);
}

START_TEST(the_guard_lets_an_inrush_pass_and_holds_a_stall_at_the_ceiling) {
  rig robot;
  rig_build(&robot, PTC_HYSTERESIS, 1);
  robot.config.engage = robot.config.release = 0;
  robot.config.guard = fixed(0.25);
  robot.config.margin = fixed(3);
  robot.request[0] = PTC_FULL_COMMAND;
  rig_start(&robot);
  rig_run(&robot, 1);
  ck_assert_int_eq(robot.command[0], PTC_FULL_COMMAND);
  for (int k = 0; k < 1000; k++) {
    rig_tick(&robot, RIG_PERIOD_US);
    assert_that(rig_temperature(&robot, 0) < 97.1, "%g C", rig_temperature(&robot, 0));
  }
  assert_close(rig_draw(&robot, 0).rms, 0.9 * sqrt(72.0 / 75), 0.02);
}

// At 85 C the heat is 0.8, so a room of 0.25 lacks 0.05, and a slope of 8 gives up 0.4 of the duty.
START_TEST(a_hot_fuse_lowers_the_duty_of_a_motor_that_runs_free) {
  rig robot;
  rig_build(&robot, PTC_PREDICTIVE, 1);
  robot.config.horizon = robot.config.guard = fixed(0.25);
  robot.config.start_temperature = robot.config.ambient = fixed(85);
  robot.motor_parts[0].deadband = 0;
  robot.motor_parts[0].full_command = PTC_FULL_COMMAND;
  ptc_fuse_config *fuse = _i ? &robot.bank_part.fuse : &robot.motor_parts[0].fuse;
  fuse->stall_room = 65536 / 4;
  fuse->stall_slope = 8 * 256;
  robot.emf[0] = -7;
  robot.request[0] = -PTC_FULL_COMMAND;
  rig_start(&robot);
  rig_run(&robot, 0.2);
  assert_close(robot.command[0], -6000, 0.02);
  ck_assert_int_eq(robot.motors[0].binding, _i ? PTC_BOUND_BY_BANK : PTC_BOUND_BY_MOTOR);
}

START_TEST(a_pulse_heats_for_as_long_as_the_bridge_may_keep_it) {
  rig robot;
  rig_build(&robot, PTC_HYSTERESIS, 1);
  robot.config.guard = fixed(0.25);
  robot.motor_parts[0].linger = (uint8_t)_i;
  robot.request[0] = PTC_FULL_COMMAND;
  rig_start(&robot);
  robot.request[0] = 0;
  int heated = 0;
  for (int tick = 0; tick < 20; tick++) {
    rig_tick(&robot, RIG_PERIOD_US);
    heated += real(robot.motors[0].fuse.current) > 1;
  }
  ck_assert_int_eq(heated, 1 + _i);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_hot_fuse_lowers_the_duty_of_a_motor_that_runs_free, 0, 2);
  tcase_add_loop_test(tests, a_pulse_heats_for_as_long_as_the_bridge_may_keep_it, 0, 4);
  tcase_add_test(tests, a_coated_fuse_is_within_half_a_kelvin_of_two_nodes);
  tcase_add_test(tests, mirrored_requests_give_mirrored_commands_that_never_exceed_them);
  tcase_add_test(tests, the_guard_lets_an_inrush_pass_and_holds_a_stall_at_the_ceiling);
}
