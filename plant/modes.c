// The plant's discrete side: its start, its inputs, and when and how its modes change.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant/electrical/supply.h"
#include "plant/loads/gearing.h"
#include "plant/loads/mechanics.h"
#include "plant/loads/shaft.h"
#include "plant/plant.h"

// The fractions by which these are assumed to change within a step, at most.
#define STALE_CURRENT 0.1 // the current of a motor at rest, whose winding is settled
#define STALE_VOLTAGE 0.1 // a battery's voltage

#define LIMIT_TOLERANCE 0.02 // of a current limit: a current this near it has reached it

#define NOISE_SHARE 0.2 // of the tolerance: the error left in a bus voltage

plant_mode plant_mode_create(const plant_model *model, plant_allocator *allocate) {
  plant_mode mode = {.revision = 1,
                     .motors = allocate(model->motor_count, sizeof(motor_mode)),
                     .fuses = allocate(model->fuse_count, sizeof(fuse_mode)),
                     .motion = allocate(model->axis_count, sizeof(int)),
                     .last_motion = allocate(model->axis_count, sizeof(int)),
                     .supplies = allocate(model->battery_count, sizeof(supply_mode)),
                     .blocking = allocate(model->battery_count, sizeof(bool)),
                     .wire_cut = allocate(model->battery_count, sizeof(bool)),
                     .ripple = pwm_storage_create(model->pwm->in_mode, model, allocate)};
  for (size_t k = 0; k < model->motor_count; k++) {
    mode.motors[k].pulses = BRIDGE_OFF;
    mode.motors[k].engaged = model->motors[k].ratio;
  }
  return mode;
}

void plant_mode_free(const plant_model *model, plant_mode *mode) {
  pwm_storage_free(model->pwm->in_mode, mode->ripple);
  free(mode->motors);
  free(mode->fuses);
  free(mode->motion);
  free(mode->last_motion);
  free(mode->supplies);
  free(mode->blocking);
  free(mode->wire_cut);
}

static void warm_nodes(const fuse_thermal *thermal, size_t first, double temperature, double *y) {
  for (size_t node = 0; node < thermal->nodes && !isnan(temperature); node++) {
    y[first + node] = temperature;
  }
}

void plant_warm_fuse(const plant_model *model, size_t fuse, double temperature, double *y) {
  if (fuse != PLANT_NONE) {
    warm_nodes(&model->fuses[fuse].thermal, model->fuses[fuse].state, temperature, y);
  }
}

void plant_warm_winding(const plant_model *model, size_t motor, double temperature, double *y) {
  warm_nodes(&model->motors[motor].thermal, model->motors[motor].heat_state, temperature, y);
}

void plant_charge_battery(const plant_model *model, size_t battery, double charge, double *y) {
  if (model->batteries[battery].charge_state != PLANT_NONE && !isnan(charge)) {
    y[model->batteries[battery].charge_state] = charge;
  }
}

// K from its next trip or reset.
static double fuse_root(const plant_model *model, const plant_mode *mode, size_t index,
                        const double *y) {
  const plant_fuse *fuse = &model->fuses[index];
  return mode->fuses[index].tripped
             ? smaller(y[fuse->state] - fuse_reset_temperature(&fuse->part), 1e3)
             : fuse->part.trip_temperature - y[fuse->state];
}

void plant_settle_fuses(const plant_model *model, const double *y, plant_mode *mode) {
  for (size_t k = 0; k < model->fuse_count; k++) {
    fuse_mode *now = &mode->fuses[k];
    now->tripped ^= fuse_root(model, mode, k, y) <= 0;
    now->open = now->tripped && model->fuses[k].part.model == FUSE_BREAKER;
    now->has_tripped |= now->tripped;
  }
}

static bool is_open(const plant_mode *mode, size_t fuse) {
  return fuse != PLANT_NONE && mode->fuses[fuse].open;
}

static bool reaches_capacitor(const plant_model *model, const plant_mode *mode, size_t battery) {
  for (const plant_bank *bank = model->banks; bank < model->banks + model->bank_count; bank++) {
    if (bank->part.battery == battery && bank->part.capacitance > 0 && !is_open(mode, bank->fuse)) {
      return true;
    }
  }
  return false;
}

// Whether a bus is joined to neither a battery nor a capacitor, and so cannot run its bridges.
static bool is_dead(const plant_model *model, const plant_mode *mode, const plant_bank *bank) {
  if (is_open(mode, bank->fuse)) {
    return bank->part.capacitance == 0;
  }
  return is_open(mode, model->batteries[bank->part.battery].fuse) &&
         !reaches_capacitor(model, mode, bank->part.battery);
}

// A current that loses its circuit stops at once, and its energy goes into the arc.
static void stop_current(const plant_model *model, size_t state, double inductance, double *y) {
  y[model->state_count + SUM_HEAT] += inductance * square(y[state]) / 2;
  y[state] = 0;
}

static void cut_motors(const plant_model *model, plant_mode *mode, double *y) {
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    mode->motors[k].cut =
        is_open(mode, motor->fuse) || is_dead(model, mode, &model->banks[motor->part.bank]);
    if (mode->motors[k].cut && motor->current_state != PLANT_NONE) {
      stop_current(model, motor->current_state, motor->part.inductance, y);
    }
  }
}

// Wiring that has lost its capacitors feeds the other banks as if it had no inductance.
static void cut_wires(const plant_model *model, plant_mode *mode, double *y) {
  for (size_t k = 0; k < model->battery_count; k++) {
    const plant_battery *battery = &model->batteries[k];
    mode->wire_cut[k] =
        battery->current_state != PLANT_NONE &&
        (mode->blocking[k] || is_open(mode, battery->fuse) || !reaches_capacitor(model, mode, k));
    if (mode->wire_cut[k]) {
      stop_current(model, battery->current_state, battery->part.inductance, y);
    }
  }
}

void plant_start(const plant_model *model, plant_mode *mode, double *y) {
  for (size_t k = 0; k < model->load_count; k++) {
    mechanics_place(model, k, model->loads[k].part.position, model->loads[k].part.speed, mode, y);
    shaft_follow_load(model, k, mode, y);
  }
  for (size_t k = 0; k < model->fuse_count; k++) {
    double stated = model->fuses[k].part.temperature;
    plant_warm_fuse(model, k, isnan(stated) ? model->ambient : stated, y);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    double stated = model->motors[k].part.winding.temperature;
    plant_warm_winding(model, k, isnan(stated) ? model->ambient : stated, y);
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    plant_charge_battery(model, k, model->batteries[k].part.charge, y);
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    const battery_part *battery = &model->batteries[model->banks[k].part.battery].part;
    double slope;
    if (model->banks[k].voltage_state != PLANT_NONE) {
      y[model->banks[k].voltage_state] = battery->capacity > 0
                                             ? battery_voltage(battery, battery->charge, &slope)
                                             : battery->voltage;
    }
  }
  plant_settle_fuses(model, y, mode);
}

static bool may_brown_out(const plant_model *model, const plant_mode *mode, size_t battery) {
  return model->batteries[battery].part.brownout_voltage > 0 &&
         mode->supplies[battery] == SUPPLY_SOUND;
}

static double brownout_root(const plant_model *model, const plant_work *work, size_t battery) {
  return work->batteries[battery].voltage - model->batteries[battery].part.brownout_voltage;
}

// The voltages are found only to a tolerance, so a root function that was seen at zero may read a
// little above it when it is evaluated again.
static void settle_batteries(const plant_model *model, const plant_work *work, plant_mode *mode) {
  for (size_t k = 0; k < model->battery_count; k++) {
    double tolerance = work->tolerance * model->batteries[k].part.brownout_voltage;
    if (may_brown_out(model, mode, k) && brownout_root(model, work, k) <= tolerance) {
      mode->supplies[k] = SUPPLY_SAGGING;
    }
  }
}

double plant_limit_use(const plant_model *model, const plant_work *work, size_t motor) {
  const bridge_part *bridge = &model->motors[motor].part.bridge;
  return larger(fabs(work->motors[motor].current) / bridge->current_limit,
                work->motors[motor].supply / bridge->supply_limit);
}

static void settle_limits(const plant_model *model, const plant_work *work, plant_mode *mode) {
  for (size_t k = 0; k < model->motor_count && model->has_limits; k++) {
    mode->motors[k].at_limit |= plant_limit_use(model, work, k) >= 1 - LIMIT_TOLERANCE;
  }
}

static void add_to_jumps(const plant_model *model, int sign, plant_work *work) {
  for (size_t k = 0; k < model->bank_count; k++) {
    work->banks[k].jump += sign * work->banks[k].voltage;
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    work->batteries[k].jump += sign * work->batteries[k].open_voltage;
  }
}

static void settle_circuit(const plant_model *model, plant_mode *mode, plant_work *work,
                           double *y) {
  cut_wires(model, mode, y);
  model->pwm->settle(model, mode, work, y);
  plant_evaluate(model, mode, work, y);
}

void plant_settle(const plant_model *model, plant_mode *mode, plant_work *work, double *y) {
  bool follows_another = work->evaluations > 0;
  add_to_jumps(model, -follows_another, work);
  mode->revision++;
  plant_settle_fuses(model, y, mode);
  if (model->has_breaker) {
    cut_motors(model, mode, y);
  }
  gearing_engage(model, mode, y);
  mechanics_arrest(model, mode, y);
  shaft_settle(model, y, mode);
  settle_circuit(model, mode, work, y);
  // A diode that stops its wiring's current may be forward biased at once.
  for (int turn = 0; turn < 2 && supply_turn_diodes(model, work, mode); turn++) {
    mode->revision++;
    settle_circuit(model, mode, work, y);
  }
  mechanics_choose(model, work, y, mode);
  plant_evaluate(model, mode, work, y);
  settle_batteries(model, work, mode);
  settle_limits(model, work, mode);
  add_to_jumps(model, follows_another, work);
}

// Adds to the two root functions of a motor's axis the force that a change of its current would
// make.
static void widen_stuck_roots(const plant_model *model, const plant_mode *mode,
                              const plant_work *work, size_t index, double amps, double *roots) {
  const plant_motor *motor = &model->motors[index];
  for (size_t k = 0; k < 2 && amps != 0; k++) {
    roots[2 * motor->axis + k] += fabs(
        amps * gearing_slope(motor, &mode->motors[index], work->motors[index].current, k ? -1 : 1));
  }
}

static bool has_stuck_axis(const plant_model *model, const plant_mode *mode) {
  for (size_t k = 0; k < model->axis_count; k++) {
    if (mechanics_is_stuck(model, mode, k)) {
      return true;
    }
  }
  return false;
}

// Saves the evaluation at a step's end. It finds the axes' root functions from the currents of an
// earlier stage, and leaves that stage's voltages for the batteries'. Returns false if a stuck axis
// or a battery is too near its root for such stale values.
static bool roots_from_earlier_stage(const plant_model *model, const plant_mode *mode,
                                     plant_work *work, const double *y, double *roots) {
  for (size_t k = 0; k < model->battery_count; k++) {
    if (may_brown_out(model, mode, k) &&
        brownout_root(model, work, k) < STALE_VOLTAGE * work->batteries[k].open_voltage) {
      return false;
    }
  }
  if (!has_stuck_axis(model, mode)) { // no root function depends on a force
    mechanics_roots(model, mode, work->forces, y, roots);
    return true;
  }
  double *tolerance = work->scratch; // per root function
  mechanics_forces(model, mode, work->motors, y, work->trial_forces);
  mechanics_roots(model, mode, work->trial_forces, y, roots);
  memset(tolerance, 0, 2 * model->axis_count * sizeof *tolerance);
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    size_t first = 2 * motor->axis;
    if (mechanics_is_stuck(model, mode, motor->axis)) {
      widen_stuck_roots(model, mode, work, k, STALE_CURRENT * work->motors[k].current, tolerance);
      if (motor->current_state != PLANT_NONE || roots[first] <= tolerance[first] ||
          roots[first + 1] <= tolerance[first + 1]) {
        return false;
      }
    }
  }
  return true;
}

// Averaged currents are found only to a tolerance. A stuck axis's root function waits until the
// force is beyond that, or plant_settle could find it stuck still, again and again.
static void allow_for_noise(const plant_model *model, const plant_mode *mode,
                            const plant_work *work, double *roots) {
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    if (mode->motion[motor->axis] == 0) {
      double volts = NOISE_SHARE * work->tolerance * work->banks[motor->part.bank].voltage;
      widen_stuck_roots(model, mode, work, k, work->motors[k].per_volt * volts, roots);
    }
  }
}

static double limit_root(const plant_model *model, const plant_mode *mode, plant_work *work,
                         const double *y) {
  double least = 1;
  for (size_t k = 0; k < model->motor_count && model->has_limits; k++) {
    if (!mode->motors[k].at_limit) {
      plant_evaluate(model, mode, work, y);
      least = smaller(least, 1 - plant_limit_use(model, work, k));
    }
  }
  return least;
}

void plant_roots(const plant_model *model, const plant_mode *mode, plant_work *work,
                 const double *y, double *roots) {
  if (model->pwm->roots) {
    model->pwm->roots(model, mode, work, y, roots + model->motor_roots);
  }
  if (!roots_from_earlier_stage(model, mode, work, y, roots)) {
    plant_evaluate(model, mode, work, y);
    mechanics_roots(model, mode, work->forces, y, roots);
  }
  allow_for_noise(model, mode, work, roots);
  shaft_roots(model, mode, y, roots + model->shaft_roots);
  roots[model->limit_root] = limit_root(model, mode, work, y);
  for (size_t k = 0; k < model->fuse_count; k++) {
    roots[model->fuse_roots + k] = fuse_root(model, mode, k, y);
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    roots[model->battery_roots + k] =
        may_brown_out(model, mode, k) ? brownout_root(model, work, k) : 1;
    if (model->batteries[k].part.one_way) {
      plant_evaluate(model, mode, work, y);
      roots[model->batteries[k].diode_root] = supply_diode_root(model, mode, work, k);
    }
  }
}
