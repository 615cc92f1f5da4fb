#include "sim/engine/current_loops.h"

#include <math.h>

#define INTERVAL 1e-3     // s between a loop's turns, rounded up to whole PWM periods
#define PURSUIT 0.4       // of a slow winding's error that one turn removes
#define TRIM_GAIN 0.25    // of the measured error, added to the trim at each turn
#define TRIM_BAND 0.5     // of the limit: a larger error is a transient, and is not trimmed
#define WAKE_SHARE 0.9    // of the limit, above which a loop stays awake
#define CLOSE_ENOUGH 1e-3 // of the limit
enum { HALVINGS = 40, MOST_PASSES = 12 };

static double interval_of(const plant_motor *motor) {
  return ceil(INTERVAL * motor->frequency) / motor->frequency;
}

sim_time current_loops_next(const world *w, const current_loop *loops) {
  sim_time next = SIM_NEVER;
  for (size_t k = 0; k < w->model.motor_count && w->model.limit_count; k++) {
    next = loops[k].awake ? time_earlier(next, loops[k].due) : next;
  }
  return next;
}

// The mean current that a duty would settle at, on the present bus and back-EMF.
static double steady_current(const world *w, size_t index, double duty) {
  const plant_motor *motor = &w->model.motors[index];
  bridge_pulses pulses = bridge_pulses_of(&motor->part.bridge, duty);
  winding prepared;
  winding_prepare(&motor->part.bridge, &pulses, motor_ohms(&w->model, &w->work, index),
                  motor->period_per_henry, &prepared);
  winding_voltages volts = {.bus = w->work.banks[motor->part.bank].voltage,
                            .shift = w->work.motors[index].shift,
                            .emf = motor->part.ke * motor_speed(&w->model, motor, w->y)};
  motor_flow flow;
  supply_pulse unused[MOST_PULSES];
  winding_solve(&motor->part.bridge, &pulses, &prepared, volts, &flow, unused);
  return flow.current;
}

// The most steady current to aim at in one `direction`. A slow winding is driven past its limit's
// voltage until it gets there.
static double aim(const world *w, size_t index, const current_loop *loop, double direction) {
  const plant_motor *motor = &w->model.motors[index];
  double limit = motor->part.bridge.current_limit + loop->trim;
  if (motor->current_state == PLANT_NONE) {
    return limit;
  }
  double ohms = motor_ohms(&w->model, &w->work, index) + 2 * motor->part.bridge.switch_resistance;
  double reach = winding_span_of(interval_of(motor) * ohms / motor->part.inductance).reach;
  return limit + (limit - direction * loop->measured) * larger(PURSUIT / reach - 1, 0);
}

// The duty nearest to `asked` whose current in `direction` is at most `most`.
static double allowed_duty(const world *w, size_t index, double asked, double direction,
                           double most) {
  double near = asked;
  double far = -direction;
  for (int k = 0; k < HALVINGS; k++) {
    double middle = (near + far) / 2;
    *(direction * steady_current(w, index, middle) > most ? &near : &far) = middle;
  }
  return far;
}

// Returns true if the duty has to change.
static bool steer(world *w, size_t index, current_loop *loop) {
  motor_drive *bridge = &w->bridges.motors[index];
  loop->asked = bridge->arrived;
  double wanted = steady_current(w, index, loop->asked);
  double duty = loop->asked;
  for (int direction = -1; direction <= 1; direction += 2) {
    double most = aim(w, index, loop, direction);
    if (direction * wanted > most) {
      duty = allowed_duty(w, index, loop->asked, direction, most);
    }
  }
  // A restart of the solver is not worth a change that no one would see.
  double change = steady_current(w, index, duty) - steady_current(w, index, bridge->duty);
  if (duty != loop->asked &&
      fabs(change) < CLOSE_ENOUGH * w->model.motors[index].part.bridge.current_limit) {
    duty = bridge->duty;
  }
  bridge->lowest = duty > loop->asked ? duty : -1;
  bridge->highest = duty < loop->asked ? duty : 1;
  return bridge->enabled && duty != bridge->duty;
}

// Measures the interval that has ended. Returns false if the loop can sleep.
static bool take_turn(world *w, size_t index, current_loop *loop) {
  const motor_drive *bridge = &w->bridges.motors[index];
  double limit = w->model.motors[index].part.bridge.current_limit;
  loop->measured = world_read_meter(w, index, &loop->meter).mean;
  double error = limit - fabs(loop->measured);
  bool holding = bridge->enabled && bridge->duty != bridge->arrived;
  if (error < 0 || (holding && error < TRIM_BAND * limit)) {
    loop->trim = larger(loop->trim + TRIM_GAIN * error, -limit);
  }
  return holding ||
         larger(fabs(loop->measured), fabs(w->work.motors[index].current)) > WAKE_SHARE * limit;
}

static bool update_loop(world *w, size_t index, current_loop *loop) {
  const plant_motor *motor = &w->model.motors[index];
  motor_drive *bridge = &w->bridges.motors[index];
  if (!loop->awake || loop->due <= w->now) {
    plant_evaluate(&w->model, &w->mode, &w->work, w->y);
    if (!loop->awake) {
      *loop = (current_loop){.awake = true, .measured = w->work.motors[index].current};
      world_read_meter(w, index, &loop->meter);
    } else if (!take_turn(w, index, loop)) {
      loop->awake = w->mode.motors[index].at_limit = false;
      bridge->lowest = -1;
      bridge->highest = 1;
      return true;
    }
    loop->due = w->now + time_from_seconds(interval_of(motor));
    loop->passes = 0;
  } else if (loop->asked != bridge->arrived) {
    loop->passes = 0;
  }
  // A settled winding's current moves the bus at once, so its duty is found again on that bus.
  if (loop->passes >= (motor->current_state == PLANT_NONE ? MOST_PASSES : 1)) {
    return false;
  }
  loop->passes++;
  plant_evaluate(&w->model, &w->mode, &w->work, w->y);
  return steer(w, index, loop);
}

bool current_loops_update(world *w, current_loop *loops) {
  bool changed = false;
  for (size_t k = 0; k < w->model.motor_count && w->model.limit_count; k++) {
    changed |= w->mode.motors[k].at_limit && update_loop(w, k, &loops[k]);
  }
  return changed;
}
