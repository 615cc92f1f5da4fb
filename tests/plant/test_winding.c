// The closed-form winding against plain integration of the bridge's own switching pattern.
#include "plant/averaged/winding.h"
#include "plant/maths.h"
#include "tests/support/suite.h"

#define OHMS 1.5
#define HENRIES 0.65e-3
#define BUS 7.8

static bridge_legs legs_at(const bridge_pattern *pattern, double fraction) {
  size_t slot = pattern->count - 1;
  while (pattern->start[slot] > fraction) {
    slot--;
  }
  return pattern->legs[slot];
}

static double slope_of(bridge_path path, double emf, double current) {
  return (path.coupling * BUS - path.drop - emf - (OHMS + path.resistance) * current) / HENRIES;
}

static motor_flow integrate(const bridge_part *bridge, double duty, double emf) {
  enum { STEPS = 4000, PERIODS = 12 };
  bridge_pattern pattern = bridge_pattern_of(bridge, duty);
  double step = 1 / (bridge->frequency * STEPS);
  double current = 0;
  motor_flow sum = {0};
  for (int k = 0; k < STEPS * PERIODS; k++) {
    bridge_legs legs = legs_at(&pattern, (k % STEPS + 0.5) / STEPS);
    bool forwards = current ? current > 0 : slope_of(bridge_path_of(bridge, legs, 1), emf, 0) > 0;
    int direction = forwards ? 1 : -1;
    bridge_path path = bridge_path_of(bridge, legs, direction);
    double halfway = current + step / 2 * slope_of(path, emf, current);
    double next = current + step * slope_of(path, emf, halfway);
    if ((legs.a == LEG_OPEN || legs.b == LEG_OPEN) && direction * next < 0) {
      next = 0;
    }
    double middle = (current + next) / 2;
    if (k >= STEPS * (PERIODS - 1)) {
      sum.current += middle / STEPS;
      sum.square += square(middle) / STEPS;
      sum.supply += path.coupling * middle / STEPS;
    }
    current = next;
  }
  return sum;
}

static motor_flow solve(const bridge_part *bridge, double duty, double bus, double emf) {
  bridge_pulses pulses = bridge_pulses_of(bridge, duty);
  winding prepared;
  motor_flow flow;
  supply_pulse supply[MOST_PULSES];
  winding_prepare(bridge, &pulses, OHMS, 1 / (bridge->frequency * HENRIES), &prepared);
  winding_solve(bridge, &pulses, &prepared, (winding_voltages){bus, 0, emf}, &flow, supply);
  return flow;
}

#define SWITCHES .common_mode = 0.4, .switch_resistance = 0.05, .diode_drop = 0.75
static const bridge_part bridges[] = {
    {.mode = BRIDGE_DIODE, .frequency = 1150, SWITCHES},
    {.mode = BRIDGE_DIODE, .frequency = 100, .idle = IDLE_BRAKE, SWITCHES},
    {.mode = BRIDGE_SYNCHRONOUS, .frequency = 1150, .idle = IDLE_COAST, SWITCHES},
    {.mode = BRIDGE_SYNCHRONOUS, .frequency = 700, .align = ALIGN_CENTER, SWITCHES},
};
static const double duties[] = {-1, -0.6, -0.1, 0, 0.3, 0.9};
static const double emfs[] = {-12, -8.2, -4, 0.1, 2, 7, 8.2, 10};
enum { BRIDGES = 4, DUTIES = 6, EMFS = 8, CASES = BRIDGES * DUTIES };

START_TEST(matches_integration_in_every_quadrant) {
  const bridge_part *bridge = &bridges[_i / DUTIES];
  for (size_t k = 0; k < EMFS; k++) {
    motor_flow want = integrate(bridge, duties[_i % DUTIES], emfs[k]);
    motor_flow got = solve(bridge, duties[_i % DUTIES], BUS, emfs[k]);
    ck_assert_double_eq_tol(got.current, want.current, 1e-4);
    ck_assert_double_eq_tol(got.supply, want.supply, 1e-4);
    ck_assert_double_eq_tol(sqrt(got.square), sqrt(want.square), 1e-4);
  }
}
END_TEST

START_TEST(conserves_energy_with_dead_time_too) {
  bridge_part bridge = bridges[_i / DUTIES];
  bridge.dead_time = 0.02 / bridge.frequency;
  for (size_t k = 0; k < EMFS; k++) {
    motor_flow flow = solve(&bridge, duties[_i % DUTIES], BUS, emfs[k]);
    ck_assert_double_eq_tol(BUS * flow.supply,
                            emfs[k] * flow.current + OHMS * flow.square + flow.heat, 1e-5);
  }
}
END_TEST

START_TEST(slopes_match_differences) {
  const bridge_part *bridge = &bridges[_i / DUTIES];
  double duty = duties[_i % DUTIES];
  const double h = 1e-6;
  for (size_t k = 0; k < EMFS; k++) {
    motor_flow flow = solve(bridge, duty, BUS, emfs[k]);
    motor_flow higher = solve(bridge, duty, BUS + h, emfs[k]);
    motor_flow faster = solve(bridge, duty, BUS, emfs[k] + h);
    ck_assert_double_eq_tol(flow.per_volt, (higher.current - flow.current) / h, 1e-5);
    ck_assert_double_eq_tol(flow.per_emf, (faster.current - flow.current) / h, 1e-5);
    ck_assert_double_eq_tol(flow.coupling * flow.per_emf, (faster.supply - flow.supply) / h, 1e-5);
    ck_assert_double_eq_tol(flow.coupling * flow.per_volt + flow.leak,
                            (higher.supply - flow.supply) / h, 1e-5);
  }
}
END_TEST

// The current then never quite stops, but what is left of it underflows.
START_TEST(freewheels_through_an_ideal_diode) {
  bridge_part bridge = {.mode = BRIDGE_DIODE, .frequency = 10};
  assert_close(solve(&bridge, 0.01, BUS, 0).current, 0.01 * BUS / OHMS, 1e-6);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, matches_integration_in_every_quadrant, 0, CASES);
  tcase_add_loop_test(tests, conserves_energy_with_dead_time_too, 0, CASES);
  tcase_add_loop_test(tests, slopes_match_differences, 0, CASES);
  tcase_add_test(tests, freewheels_through_an_ideal_diode);
}
