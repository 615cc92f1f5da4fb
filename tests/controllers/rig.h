// Seeded draws, and a robot for the limiter to run on.
#ifndef TESTS_CONTROLLERS_RIG_H
#define TESTS_CONTROLLERS_RIG_H

#include "controllers/ptc_limiter.h"
#include "controllers/ptc_presets.h"
#include "tests/controllers/twin.h"
#include "tests/support/suite.h"

// Asserts a condition inside a long loop. Check's own assertions make a system call even when they
// pass.
#define assert_that(condition, ...) ((condition) ? (void)0 : (void)ck_abort_msg(__VA_ARGS__))

// Asserts that `got` is within the fraction `relative` of `want`, or within `absolute`.
#define assert_near(got, want, relative, absolute)                                                 \
  assert_that(fabs((double)(got) - (want)) <= fmax(fabs((double)(want)) * (relative), (absolute)), \
              "%s is %.9g, not %.9g", #got, (double)(got), (double)(want))

// Every test starts from the same seed.
uint32_t any_bits(void);
bool one_in(uint32_t count);
double any_between(double low, double high);
// Uniform in its logarithm, and one time in ten at an end.
double any_size(double low, double high);

ptc_fixed fixed(double value);

// Each is drawn from the whole of the ranges in ptc_config.h.
ptc_fuse_config any_fuse(void);
ptc_motor_config any_motor(void);
ptc_config any_config(void);

// The simulator's defaults with no margin, so that the article's figures apply.
ptc_config article_config(ptc_strategy strategy);
ptc_motor_config vex393(void);

enum { RIG_MOTORS = 4, RIG_PERIOD_US = 20000 };

// Motors on one Cortex bank, each turned by a dynamometer. It must not move once started.
typedef struct {
  ptc_config config;
  ptc_motor_config motor_parts[RIG_MOTORS];
  ptc_bank_config bank_part;
  ptc_limiter limiter;
  ptc_motor motors[RIG_MOTORS];
  ptc_bank bank;
  uint32_t time_us;
  uint16_t battery_mv;
  double emf[RIG_MOTORS];      // V
  double position[RIG_MOTORS]; // counts
  int16_t request[RIG_MOTORS];
  int16_t command[RIG_MOTORS];
} rig;

// Change what you like between these two.
void rig_build(rig *robot, ptc_strategy strategy, uint16_t motor_count);
void rig_start(rig *robot);

void rig_tick(rig *robot, uint32_t elapsed_us);
void rig_run(rig *robot, double seconds);

// What the twin says that the last command draws.
twin_draw rig_draw(const rig *robot, int motor);
double rig_temperature(const rig *robot, int motor);

#endif
