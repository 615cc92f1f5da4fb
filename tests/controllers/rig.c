#include "tests/controllers/rig.h"

#include <math.h>
#include <stdlib.h>

// These suites link to controllers/ alone, so they use the C library's specified generator.
static unsigned short seed[3] = {0x1234, 0xABCD, 0x0393};

uint32_t any_bits(void) {
  return (uint32_t)jrand48(seed);
}

bool one_in(uint32_t count) {
  return erand48(seed) * count < 1;
}

double any_between(double low, double high) {
  return low + (high - low) * erand48(seed);
}

double any_size(double low, double high) {
  if (one_in(10)) {
    return one_in(2) ? low : high;
  }
  return exp(any_between(log(low), log(high)));
}

ptc_fixed fixed(double value) {
  return PTC_FIXED(value);
}

static ptc_fixed zero_or_size(double low, double high) {
  return one_in(6) ? 0 : fixed(any_size(low, high));
}

ptc_fuse_config any_fuse(void) {
  ptc_fuse_config fuse;
  fuse.hold_current = fixed(any_size(0.01, 1000));
  fuse.time_constant = fixed(any_size(0.1, 2000));
  fuse.trip_temperature = fixed(any_size(40, 300));
  fuse.resistance = zero_or_size(0.001, 20);
  fuse.growth = zero_or_size(0.01, 9);
  fuse.warming = fuse.coupling = fuse.coating_time = 0;
  fuse.curved = false;
  return fuse;
}

ptc_motor_config any_motor(void) {
  ptc_motor_config motor = {.fuse = any_fuse()};
  motor.resistance = fixed(any_size(0.001, 200));
  motor.switch_resistance = zero_or_size(0.001, 20);
  motor.diode_drop = zero_or_size(0.1, 5);
  motor.ripple_rate = fixed(any_size(0.001, 2000));
  motor.priority = fixed(any_size(0.1, 10));
  motor.coast_time = fixed(any_size(0.001, 100));
  motor.flux_per_count = one_in(6) ? 0 : (uint32_t)any_size(1, UINT32_MAX);
  motor.deadband = (int16_t)(one_in(2) ? 0 : any_size(1, PTC_FULL_COMMAND));
  motor.full_command = (int16_t)(one_in(2) ? PTC_FULL_COMMAND : any_size(1, PTC_FULL_COMMAND));
  motor.encoder_bits = (uint8_t)any_size(8, 32);
  motor.delay = (uint8_t)any_between(0, PTC_MOST_DELAY + 1);
  motor.synchronous = one_in(2);
  motor.brakes = one_in(2);
  motor.free_running = one_in(2);
  return motor;
}

ptc_config any_config(void) {
  ptc_config config = {.strategy = (ptc_strategy)any_between(0, 3)};
  config.observer = one_in(2) ? PTC_CONSTANT_R : PTC_LINEAR_R;
  config.forecast = one_in(4) ? PTC_LOOK_AHEAD : PTC_CLOSED_FORM;
  config.engage = zero_or_size(0.01, 120);
  config.release = fixed(any_between(real(config.engage), 120));
  config.horizon = fixed(any_size(0.05, 100));
  config.threshold_drop = zero_or_size(0.1, 100);
  config.margin = zero_or_size(0.1, 100);
  config.safe_fraction = zero_or_size(0.01, 1);
  config.ambient = fixed(any_size(1, 401) - 101);
  config.start_temperature = fixed(any_size(1, 401) - 101);
  config.slew = zero_or_size(0.01, 2000);
  config.speed_window = zero_or_size(0.001, 1);
  config.taper = one_in(2);
  return config;
}

ptc_config article_config(ptc_strategy strategy) {
  return (ptc_config){.strategy = strategy,
                      .engage = fixed(4),
                      .release = fixed(10),
                      .horizon = fixed(4),
                      .threshold_drop = fixed(10),
                      .safe_fraction = fixed(0.9),
                      .ambient = fixed(25),
                      .start_temperature = fixed(25),
                      .speed_window = fixed(0.02)};
}

ptc_motor_config vex393(void) {
  return (ptc_motor_config){.fuse = PTC_HR30_090(0.5),
                            .resistance = fixed(1.36),
                            .switch_resistance = fixed(0.1),
                            .diode_drop = fixed(0.75),
                            .ripple_rate = fixed(1 / (1150 * 0.65e-3)),
                            .priority = PTC_ONE,
                            .coast_time = fixed(0.5),
                            .flux_per_count = 1U << 22, // finer than the real encoder
                            .full_command = PTC_FULL_COMMAND,
                            .encoder_bits = 32,
                            .free_running = true};
}

void rig_build(rig *robot, ptc_strategy strategy, uint16_t motor_count) {
  *robot = (rig){.config = article_config(strategy),
                 .bank_part = {.fuse = PTC_HR16_400(0.5), .ripple_share = PTC_ONE},
                 .battery_mv = 7200};
  robot->config.motor_count = motor_count;
  robot->config.bank_count = 1;
  robot->config.motors = robot->motor_parts;
  robot->config.banks = &robot->bank_part;
  robot->bank_part.fuse.resistance = 0; // so that the twin knows the bus voltage
  for (int m = 0; m < motor_count; m++) {
    robot->motor_parts[m] = vex393();
  }
}

void rig_start(rig *robot) {
  ptc_limiter_init(&robot->limiter, &robot->config, robot->motors, &robot->bank);
  rig_tick(robot, 0);
}

void rig_tick(rig *robot, uint32_t elapsed_us) {
  uint32_t count[RIG_MOTORS] = {0};
  for (int m = 0; m < robot->config.motor_count; m++) {
    uint32_t flux = robot->motor_parts[m].flux_per_count;
    if (flux) {
      robot->position[m] += robot->emf[m] * elapsed_us * 1e-6 / ldexp(flux, -32);
      count[m] = (uint32_t)llround(robot->position[m]);
    }
  }
  robot->time_us += elapsed_us;
  ptc_inputs inputs = {robot->time_us, robot->request, count, &robot->battery_mv};
  ptc_limiter_tick(&robot->limiter, &inputs, robot->command);
}

void rig_run(rig *robot, double seconds) {
  for (long k = lround(seconds * 1e6 / RIG_PERIOD_US); k > 0; k--) {
    rig_tick(robot, RIG_PERIOD_US);
  }
}

twin_draw rig_draw(const rig *robot, int motor) {
  const ptc_motor_config *part = &robot->motor_parts[motor];
  int size = abs(robot->command[motor]);
  double duty = size < part->deadband ? 0 : fmin((double)size / part->full_command, 1);
  double emf = robot->command[motor] < 0 ? -robot->emf[motor] : robot->emf[motor];
  return twin_current(part, twin_resistance(&part->fuse, rig_temperature(robot, motor)),
                      robot->battery_mv / 1000.0, emf, duty);
}

double rig_temperature(const rig *robot, int motor) {
  return real(ptc_fuse_temperature(&robot->motor_parts[motor].fuse, &robot->motors[motor].fuse));
}
