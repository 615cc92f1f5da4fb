#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "sim/library/ptcsim.h"
#include "tests/support/suite.h"

static const char FLYWHEEL[] = "examples/library/speed_loop.lua";

static ptcsim_simulation *opened(const char *assignment) {
  ptcsim_simulation *sim = NULL;
  const char *const set[] = {assignment, NULL};
  ck_assert_msg(!ptcsim_open(FLYWHEEL, &(ptcsim_options){.set = set}, &sim), "%s",
                ptcsim_error(sim));
  return sim;
}

static double tick(ptcsim_simulation *sim, double command) {
  double speed = NAN;
  ck_assert(!ptcsim_command(sim, "m", command) && !ptcsim_wait(sim, 0.02));
  ck_assert(!ptcsim_get(sim, "loads.wheel.speed", &speed));
  return speed;
}

START_TEST(interleaved_simulations_do_not_disturb_each_other) {
  enum { TICKS = 50 };
  double alone[TICKS];
  ptcsim_simulation *first = opened(NULL);
  for (int k = 0; k < TICKS; k++) {
    alone[k] = tick(first, 0.5);
  }
  ptcsim_close(first);
  first = opened(NULL);
  ptcsim_simulation *second = opened("ambient=60");
  for (int k = 0; k < TICKS; k++) {
    ck_assert(tick(first, 0.5) == alone[k]);
    ck_assert(tick(second, -1) <= 0);
  }
  ck_assert(alone[TICKS - 1] > 10);
  ptcsim_close(first);
  ptcsim_close(second);
}
END_TEST

// The sanitized build also fails on any block that is left.
START_TEST(a_thousand_simulations_leave_nothing_behind) {
  long kilobytes[2];
  for (int k = 0; k < 1000; k++) {
    ptcsim_simulation *sim = opened("duration=0.04");
    tick(sim, 1);
    ck_assert(k % 2 || !ptcsim_finish(sim, NULL));
    ptcsim_close(sim);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    kilobytes[k >= 100] = usage.ru_maxrss;
  }
#ifndef __SANITIZE_ADDRESS__ // which holds freed memory back
  ck_assert_int_lt(kilobytes[1], kilobytes[0] + kilobytes[0] / 10);
#endif
  (void)kilobytes;
}
END_TEST

START_TEST(bad_input_is_named_and_the_run_goes_on) {
  ptcsim_simulation *sim = opened("duration=0.03");
  double value = 0;
  ck_assert_int_eq(ptcsim_command(sim, "n", 1), PTCSIM_BAD_INPUT);
  ck_assert(strstr(ptcsim_error(sim), "no motor named \"n\""));
  ck_assert_int_eq(ptcsim_command(sim, "m", NAN), PTCSIM_BAD_INPUT);
  ck_assert_int_eq(ptcsim_wait(sim, -1), PTCSIM_BAD_INPUT);
  ck_assert_int_eq(ptcsim_get(sim, NULL, &value), PTCSIM_BAD_INPUT);
  ck_assert_int_eq(ptcsim_set(sim, "loads.wheel.kind", 1), PTCSIM_BAD_INPUT);
  ck_assert(!ptcsim_set_word(sim, "motors.m.encoder.fault", "unplugged") && !ptcsim_wait(sim, 1));
  ck_assert(ptcsim_time(sim) == 0.03);
  ck_assert_int_eq(ptcsim_wait(sim, 1), PTCSIM_BAD_INPUT);
  const char *summary = NULL;
  ck_assert(!ptcsim_finish(sim, &summary) && strstr(summary, "\"trips\":0"));
  ck_assert_int_eq(ptcsim_command(sim, "m", 0), PTCSIM_BAD_INPUT);
  ptcsim_close(sim);

  ck_assert_int_eq(ptcsim_open("absent.lua", NULL, &sim), PTCSIM_BAD_INPUT);
  ck_assert(strstr(ptcsim_error(sim), "absent.lua") && ptcsim_wait(sim, 1) &&
            ptcsim_finish(sim, NULL));
  ptcsim_close(sim);
}
END_TEST

START_TEST(the_hosts_signals_stay_its_own) {
  static const int signals[] = {SIGINT, SIGTERM, SIGXFSZ};
  for (size_t k = 0; k < sizeof signals / sizeof *signals; k++) {
    signal(signals[k], SIG_DFL);
  }
  ptcsim_simulation *sim = NULL;
  const char *const set[] = {"duration=0.1", NULL};
  ck_assert(!ptcsim_open(FLYWHEEL, &(ptcsim_options){.set = set, .trace = "/dev/null"}, &sim));
  ck_assert(!ptcsim_finish(sim, NULL));
  ptcsim_close(sim);
  for (size_t k = 0; k < sizeof signals / sizeof *signals; k++) {
    ck_assert(signal(signals[k], SIG_DFL) == SIG_DFL);
  }
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, interleaved_simulations_do_not_disturb_each_other);
  tcase_add_test(tests, a_thousand_simulations_leave_nothing_behind);
  tcase_add_test(tests, bad_input_is_named_and_the_run_goes_on);
  tcase_add_test(tests, the_hosts_signals_stay_its_own);
}
