// The thermal observer and its forecasts, against the article's figures and the twin.
#include <stdio.h>

#include "tests/controllers/rig.h"

static const ptc_fuse_config PRESETS[] = {PTC_HR16_400(0.5), PTC_HR30_090(0.5), PTC_HR16_075(0.5),
                                          PTC_MINISMDC075F(0.5)};

static double cold_time_to_trip(const ptc_config *config, const ptc_fuse_config *part,
                                double current) {
  ptc_fuse fuse;
  ptc_fuse_init(config, part, &fuse);
  return real(ptc_fuse_time_to_trip(config, part, &fuse, fixed(current)));
}

START_TEST(the_presets_have_the_articles_time_constants) {
  const double printed[] = {21.25, 88.75, 25, 11.4};
  assert_close(real(PRESETS[_i].time_constant), printed[_i], 2e-3);
}

START_TEST(the_factor_scales_the_time_constant) {
  const ptc_fuse_config part = PTC_HR16_400(0.75);
  assert_close(real(part.time_constant), 0.75 * 25 * 1.7, 1e-6);
}

START_TEST(the_articles_constants_give_its_times) {
  ptc_config config = article_config(PTC_HYSTERESIS);
  assert_close(cold_time_to_trip(&config, &PRESETS[1], 4), 4.61, 2e-3);
  assert_close(cold_time_to_trip(&config, &PRESETS[0], 7.24), 4, 2e-3);
  ck_assert_double_eq(cold_time_to_trip(&config, &PRESETS[1], 0.89), 120);
}

START_TEST(the_edge_of_runaway_has_a_finite_time) {
  // When R doubles, root 2 times the hold current makes the temperature rise in a straight line, at
  // the whole span in each time constant.
  ptc_config config = article_config(PTC_HYSTERESIS);
  config.observer = PTC_LINEAR_R;
  assert_close(cold_time_to_trip(&config, &PRESETS[0], 3 * sqrt(2)), 21.25, 1e-3);
}

// A robot's surroundings, with either observer.
static ptc_config any_surroundings(const ptc_fuse_config *part) {
  ptc_config config = article_config(PTC_HYSTERESIS);
  double span = real(part->trip_temperature) - 25;
  double coldest = 25 - fmin(0.9 * span / fmax(real(part->growth), 1e-3), 125); // R stays linear
  config.observer = one_in(2) ? PTC_CONSTANT_R : PTC_LINEAR_R;
  config.margin = fixed(span * any_between(0, 0.3));
  config.ambient = fixed(any_between(coldest, 25 + 0.6 * span));
  double ceiling = real(part->trip_temperature - config.margin);
  config.start_temperature = fixed(any_between(real(config.ambient), ceiling));
  return config;
}

START_TEST(temperature_is_within_0_2_K_of_the_twin_throughout_an_hour) {
  double worst = 0;
  for (int run = 0; run < 40; run++) {
    ptc_fuse_config part = run < 4 ? PRESETS[run] : any_fuse();
    ptc_config config = any_surroundings(&part);
    ptc_fuse fuse;
    ptc_fuse_init(&config, &part, &fuse);
    double want = real(config.start_temperature);
    double period = any_size(5e3, 1e5);
    ptc_fixed current = 0;
    for (uint32_t time_us = 0; time_us < 3600000000U;) {
      uint32_t elapsed_us = (uint32_t)(period * any_between(0.5, 1.5));
      if (one_in(50)) {
        current = fixed(fmin(real(part.hold_current) * any_size(0.1, 10), 2000));
      }
      double next = twin_heat(&config, &part, want, real(current), elapsed_us * 1e-6);
      if (next > real(part.trip_temperature)) { // as a limiter would
        current = 0;
        next = twin_heat(&config, &part, want, 0, elapsed_us * 1e-6);
      }
      ptc_fuse_heat(&config, &part, &fuse, current, elapsed_us);
      want = next;
      time_us += elapsed_us;
      assert_near(real(ptc_fuse_temperature(&part, &fuse)), want, 0, 0.2);
      worst = fmax(worst, fabs(real(ptc_fuse_temperature(&part, &fuse)) - want));
    }
  }
  printf("temperature: at worst %.3f K from the twin\n", worst);
}

START_TEST(the_shortest_ticks_still_cool_the_slowest_fuse) {
  ptc_config config = article_config(PTC_HYSTERESIS);
  config.start_temperature = fixed(26);
  ptc_fuse_config part = PRESETS[1];
  part.time_constant = fixed(2000);
  ptc_fuse fuse;
  ptc_fuse_init(&config, &part, &fuse);
  for (int k = 0; k < 1000000; k++) {
    ptc_fuse_heat(&config, &part, &fuse, 0, 100);
  }
  assert_close(26 - real(ptc_fuse_temperature(&part, &fuse)), -expm1(-100 / 2000.0), 0.03);
}

START_TEST(a_long_pause_cools_exponentially) {
  ptc_config config = article_config(PTC_HYSTERESIS);
  config.start_temperature = fixed(95);
  ptc_fuse fuse;
  ptc_fuse_init(&config, &PRESETS[0], &fuse);
  ptc_fuse_heat(&config, &PRESETS[0], &fuse, 0, 42500000);
  assert_close(real(ptc_fuse_temperature(&PRESETS[0], &fuse)), 25 + 70 * exp(-2), 1e-3);
}

START_TEST(time_to_trip_is_within_2_percent_of_the_twin) {
  double worst = 0;
  for (int compared = 0; compared < 30000;) {
    ptc_fuse_config part = any_fuse();
    ptc_config config = any_surroundings(&part);
    config.forecast = _i ? PTC_LOOK_AHEAD : PTC_CLOSED_FORM;
    double hold = twin_hold_current(&config, &part);
    double current = hold * any_size(1.02, 45);
    if (current > fmin(45 * real(part.hold_current), 2000)) {
      continue;
    }
    current = real(fixed(current));
    double want = twin_time_to_trip(&config, &part, real(config.start_temperature), current);
    // When R more than doubles, a cold fuse has a higher hold current of its own.
    bool singular =
        isinf(twin_time_to_trip(&config, &part, real(config.start_temperature), current / 1.02));
    if (want >= 1 && want <= 30 && !singular) {
      double got = cold_time_to_trip(&config, &part, current);
      assert_near(got, want, 0.02, 0);
      worst = fmax(worst, fabs(got / want - 1));
      compared++;
    }
  }
  printf("%s: at worst %.2f %% from the twin\n", _i ? "look-ahead" : "closed form", 100 * worst);
}

START_TEST(predictive_allows_the_current_that_lasts_the_horizon) {
  for (int k = 0; k < 2000; k++) {
    const ptc_fuse_config *part = &PRESETS[k % 4];
    ptc_config config = any_surroundings(part);
    config.strategy = PTC_PREDICTIVE;
    config.forecast = one_in(2) ? PTC_LOOK_AHEAD : PTC_CLOSED_FORM;
    config.horizon = fixed(any_size(0.5, 10));
    ptc_fuse fuse;
    ptc_fuse_init(&config, part, &fuse);
    double allowed = real(ptc_fuse_judge(&config, part, &fuse, fixed(500), true));
    double start = real(config.start_temperature);
    assert_that(twin_time_to_trip(&config, part, start, 0.995 * allowed) > real(config.horizon) &&
                    twin_time_to_trip(&config, part, start, 1.005 * allowed) < real(config.horizon),
                "%g A at %g C", allowed, start);
  }
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_presets_have_the_articles_time_constants, 0, 4);
  tcase_add_test(tests, the_factor_scales_the_time_constant);
  tcase_add_test(tests, the_articles_constants_give_its_times);
  tcase_add_test(tests, the_edge_of_runaway_has_a_finite_time);
  tcase_add_test(tests, temperature_is_within_0_2_K_of_the_twin_throughout_an_hour);
  tcase_add_test(tests, the_shortest_ticks_still_cool_the_slowest_fuse);
  tcase_add_test(tests, a_long_pause_cools_exponentially);
  tcase_add_loop_test(tests, time_to_trip_is_within_2_percent_of_the_twin, 0, 2);
  tcase_add_test(tests, predictive_allows_the_current_that_lasts_the_horizon);
}
