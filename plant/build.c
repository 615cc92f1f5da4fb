#include "plant/build.h"

#include <math.h>
#include <stdlib.h>

#include "plant/loads/mechanics.h"
#include "plant/loads/shaft.h"
#include "plant/pwm.h"
#include "plant/ringing.h"
#include "plant/settled.h"

// Ideal parts get these least values, far below any real part's, so that nothing divides by zero.
#define LEAST_RESISTANCE 1e-6 // ohm, of a winding or a capacitor
#define LEAST_LAG 2e-8        // s, a winding's L/R
#define LEAST_ESR_TIME 1e-10  // s, a capacitor's ESR times C
#define LEAST_INDUCTANCE 1e-9 // H

#define CAPACITOR_AMPS 4.0 // the scale of its current, whose errors soon fade
#define LEAST_AMPS 0.01    // the scale of a winding's current, even with its battery taken off
#define FADING_PERIODS 0.5 // see fading_share
#define MOST_FADING 300.0

#define LEAST_TWIST_SHARE 1e-3 // of its usual scale, for a motor that makes no torque

#define LONGEST_TIE 5e-6 // s: see plant_motor.tie_time
#define TIE_SHARE 0.005

#define DRIFT_SPREAD 0.04 // of a free-running bridge's frequency, from end to end

plant_model plant_model_allocate(size_t batteries, size_t banks, size_t motors, size_t loads,
                                 plant_allocator *allocate) {
  return (plant_model){.battery_count = batteries,
                       .bank_count = banks,
                       .motor_count = motors,
                       .load_count = loads,
                       .batteries = allocate(batteries, sizeof(plant_battery)),
                       .banks = allocate(banks, sizeof(plant_bank)),
                       .motors = allocate(motors, sizeof(plant_motor)),
                       .loads = allocate(loads, sizeof(plant_load)),
                       .fuses = allocate(banks + motors + batteries, sizeof(plant_fuse))};
}

static double cold_resistance(const fuse_part *fuse) {
  return fuse->present ? fuse_resistance(fuse, 25, false).value : 0;
}

static void condition_motor(plant_model *model, size_t index) {
  plant_motor *motor = &model->motors[index];
  motor_part *part = &motor->part;
  part->resistance = larger(part->resistance, LEAST_RESISTANCE);
  part->inductance =
      larger(part->inductance, larger(part->resistance * LEAST_LAG, LEAST_INDUCTANCE));

  // Multiples of the golden ratio keep any number of oscillators well apart.
  double place = (double)(index + 1) * 0.6180339887498949;
  double drift = part->bridge.free_running ? DRIFT_SPREAD * (place - nearest(place)) : 0;
  motor->frequency = part->bridge.frequency * (1 + drift);
  motor->edge_frequency = model->pwm->resolves_edges ? motor->frequency : 0;
  motor->period_per_henry = 1 / (motor->frequency * part->inductance);
  motor->cold_time = part->inductance / (part->resistance + cold_resistance(&part->ptc) +
                                         2 * part->bridge.switch_resistance);
  model->has_limits |= isfinite(part->bridge.current_limit) || isfinite(part->bridge.supply_limit);

  plant_bank *bank = &model->banks[part->bank];
  bank->floor = larger(bank->floor, -part->bridge.diode_drop);
  bank->step_time = larger(bank->step_time, motor->cold_time);
}

static void condition_bank(plant_bank *bank) {
  bank->floor = -INFINITY;
  bank->step_time = 0;
  if (bank->part.capacitance < LEAST_CAPACITANCE) {
    bank->part.capacitance = 0;
  } else {
    double least = larger(LEAST_ESR_TIME / bank->part.capacitance, LEAST_RESISTANCE);
    bank->part.esr = larger(bank->part.esr, least);
  }
}

static double capacitance_on(const plant_model *model, size_t battery) {
  double total = 0;
  for (size_t k = 0; k < model->bank_count; k++) {
    total += model->banks[k].part.battery == battery ? model->banks[k].part.capacitance : 0;
  }
  return total;
}

// A one-way battery with no capacitor would leave a winding's current nowhere to go.
static void add_output_capacitor(plant_model *model, plant_bank *bank) {
  if (model->batteries[bank->part.battery].part.one_way &&
      capacitance_on(model, bank->part.battery) < LEAST_CAPACITANCE) {
    bank->part.capacitance = OUTPUT_CAPACITANCE;
  }
}

// Without a capacitor behind it, a bridge's edge would stop the wiring's current dead.
static void condition_battery(plant_model *model, size_t index) {
  plant_battery *battery = &model->batteries[index];
  double capacitance = battery->capacitance = capacitance_on(model, index);
  if (capacitance == 0 || battery->part.inductance < LEAST_INDUCTANCE) {
    battery->part.inductance = 0;
  }
}

static void condition_parts(plant_model *model) {
  for (size_t k = 0; k < model->bank_count; k++) {
    add_output_capacitor(model, &model->banks[k]);
    condition_bank(&model->banks[k]);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    condition_motor(model, k);
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    condition_battery(model, k);
  }
}

static size_t take(size_t *counter, size_t count) {
  *counter += count;
  return *counter - count;
}

static size_t state_if(plant_model *model, bool wanted) {
  return wanted ? take(&model->state_count, 1) : PLANT_NONE;
}

static size_t add_fuse(plant_model *model, const fuse_part *part) {
  if (!part->present) {
    return PLANT_NONE;
  }
  model->has_breaker |= part->model == FUSE_BREAKER;
  fuse_thermal thermal = fuse_thermal_of(part);
  model->fuses[model->fuse_count] =
      (plant_fuse){*part, thermal, take(&model->state_count, thermal.nodes),
                   fuse_resistance(part, part->trip_temperature, true).value};
  return model->fuse_count++;
}

static void add_slow_states(plant_model *model) {
  for (size_t k = 0; k < model->bank_count; k++) {
    model->banks[k].fuse = add_fuse(model, &model->banks[k].part.ptc);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    plant_motor *motor = &model->motors[k];
    motor->fuse = add_fuse(model, &motor->part.ptc);
    motor->thermal = winding_thermal_of(&motor->part.winding);
    motor->heat_state =
        motor->thermal.nodes ? take(&model->state_count, motor->thermal.nodes) : PLANT_NONE;
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    plant_battery *battery = &model->batteries[k];
    battery->fuse = add_fuse(model, &battery->part.ptc);
    battery->charge_state = state_if(model, battery->part.capacity > 0);
  }
}

static void place_sums(plant_model *model) {
  model->vector_size = model->state_count + TOTAL_SUMS;
  model->battery_sums = take(&model->vector_size, BATTERY_SUMS * model->battery_count);
  model->bank_sums = take(&model->vector_size, BANK_SUMS * model->bank_count);
  model->motor_sums = take(&model->vector_size, MOTOR_SUMS * model->motor_count);
  // The means of the parts' currents change no faster than the energy totals do, but pulses may.
  model->controlled_size = model->pwm->resolves_edges ? model->vector_size : model->battery_sums;
}

static void place_roots(plant_model *model) {
  model->root_count = 2 * model->axis_count;
  model->shaft_roots = take(&model->root_count, model->shaft_count);
  model->motor_roots = take(&model->root_count, model->pwm->roots_per_motor * model->motor_count);
  model->limit_root = take(&model->root_count, 1);
  model->fuse_roots = take(&model->root_count, model->fuse_count);
  model->battery_roots = take(&model->root_count, model->battery_count);
  for (size_t k = 0; k < model->battery_count; k++) {
    plant_battery *battery = &model->batteries[k];
    battery->diode_root = battery->part.one_way ? take(&model->root_count, 1) : PLANT_NONE;
  }
}

static void set_scale(plant_model *model, size_t state, state_scale scale) {
  if (state != PLANT_NONE) {
    model->scales[state] = scale;
  }
}

static void scale_temperatures(plant_model *model, size_t first, const fuse_thermal *thermal) {
  for (size_t node = 0; node < thermal->nodes; node++) {
    set_scale(model, first + node,
              (state_scale){.scale = 5, .relative = 0.05, .origin = model->ambient});
  }
}

// With switched PWM a solver errs alike after each edge, and a state sums those errors over its
// time constant. One that outlasts many periods gets this share of the usual allowance.
static double fading_share(const plant_model *model, double time_constant) {
  double periods = 0;
  for (size_t k = 0; k < model->motor_count; k++) {
    periods = larger(periods, time_constant * model->motors[k].edge_frequency);
  }
  return 1 / clamp(periods / FADING_PERIODS, 1, MOST_FADING);
}

// An error in a shaft's twist is one of torque, and soon one of speed.
static void scale_shaft(plant_model *model, const plant_shaft *shaft, double torque) {
  state_scale *twist = &model->scales[model->axes[shaft->rotor].state];
  state_scale *load_speed = &model->scales[model->axes[shaft->axis].state + 1];
  double stiffness = model->motors[shaft->motor].part.shaft.stiffness;
  twist->scale = smaller(twist->scale, twist[1].scale / shaft_resonance(model, shaft));
  twist->scale = clamp(torque / stiffness, twist->scale * LEAST_TWIST_SHARE, twist->scale);
  load_speed->scale = smaller(load_speed->scale, twist[1].scale / fabs(shaft->ratio));
}

// Speeds and currents are judged against a tenth of what full voltage would give.
static void scale_motor(plant_model *model, const plant_motor *motor) {
  const battery_part *battery = &model->batteries[motor_battery(model, motor)].part;
  double volts = larger(battery->voltage, 1) / 10;
  double amps = larger(volts / (motor->part.resistance + battery->resistance), LEAST_AMPS);
  double share = fading_share(model, motor->cold_time);
  set_scale(model, motor->current_state,
            (state_scale){.scale = share * smaller(amps, 1),
                          .relative = share,
                          .storage = motor->part.inductance});

  scale_temperatures(model, motor->heat_state, &motor->thermal);

  state_scale *position = &model->scales[model->axes[motor->axis].state];
  state_scale *speed = position + 1;
  speed->scale = smaller(speed->scale, volts / larger(fabs(motor->part.ke * motor->ratio), 1e-9));
  position->scale = smaller(position->scale, 10 * speed->scale);
  if (motor->shaft != PLANT_NONE) {
    scale_shaft(model, &model->shafts[motor->shaft], amps * motor->gearing.lossless);
  }
}

// A capacitor's voltage matters through the current that it drives.
static void scale_bank(plant_model *model, const plant_bank *bank) {
  const battery_part *battery = &model->batteries[bank->part.battery].part;
  bool alone = bank->part.capacitance == capacitance_on(model, bank->part.battery);
  double loop =
      bank->part.esr + cold_resistance(&bank->part.ptc) + (alone ? battery->resistance : 0);
  if (bank->voltage_state != PLANT_NONE) { // anything quicker than `settled_time` is not followed
    loop = larger(loop, model->settled_time / bank->part.capacitance);
  }
  double share =
      fading_share(model, bank->part.capacitance * (loop + (alone ? 0 : battery->resistance)));
  set_scale(model, bank->voltage_state,
            (state_scale){.scale = CAPACITOR_AMPS * share * smaller(loop, 1),
                          .relative = share,
                          .origin = battery->voltage,
                          .storage = bank->part.capacitance});
}

// A spring turns an error of position into one of speed.
static void scale_spring(plant_model *model, const plant_axis *axis) {
  state_scale *position = &model->scales[axis->state];
  if (axis->stiffness > 0) {
    position->scale =
        smaller(position->scale, position[1].scale * sqrt(axis->inertia / axis->stiffness));
  }
}

static void scale_states(plant_model *model) {
  for (size_t k = 0; k < model->load_count; k++) {
    for (size_t state = model->loads[k].odometer; state < model->loads[k].end_state; state++) {
      set_scale(model, state, (state_scale){.scale = 10});
    }
  }
  for (size_t k = 0; k < model->axis_count; k++) {
    set_scale(model, model->axes[k].state,
              (state_scale){.scale = model->axes[k].position_matters ? 1 : 10});
    set_scale(model, model->axes[k].state + 1, (state_scale){.scale = 1, .relative = 1});
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    set_scale(model, model->batteries[k].charge_state, (state_scale){.scale = 0.01});
    const battery_part *battery = &model->batteries[k].part;
    double share =
        fading_share(model, battery->inductance / larger(battery->resistance, LEAST_RESISTANCE));
    set_scale(model, model->batteries[k].current_state,
              (state_scale){.scale = share, .relative = share, .storage = battery->inductance});
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    scale_bank(model, &model->banks[k]);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    scale_motor(model, &model->motors[k]);
  }
  for (size_t k = 0; k < model->axis_count; k++) {
    scale_spring(model, &model->axes[k]);
  }
  for (size_t k = 0; k < model->fuse_count; k++) {
    scale_temperatures(model, model->fuses[k].state, &model->fuses[k].thermal);
  }
  ringing_describe(model);
  model->scaling++;
}

// A tie must add only its share to the damping that a winding gives to a ringing.
static void tie_windings(plant_model *model) {
  for (plant_motor *motor = model->motors; motor < model->motors + model->motor_count; motor++) {
    double lag = motor->cold_time / (1 + square(motor->ringing * motor->cold_time));
    motor->tie_time = smaller(model->tie_share * lag, LONGEST_TIE);
  }
}

void plant_model_refresh(plant_model *model) {
  condition_parts(model);
  mechanics_describe(model);
  scale_states(model);
  tie_windings(model);
}

void plant_model_rearrange(plant_model *model) {
  place_sums(model);
  scale_states(model);
  tie_windings(model);
}

void plant_model_build(plant_model *model, pwm_kind pwm, plant_allocator *allocate) {
  static const pwm_type *const types[] = {
      [PWM_AVERAGED] = &averaged_pwm, [PWM_SWITCHED] = &switched_pwm};
  model->pwm = types[pwm];
  model->settled_time = smaller(model->pwm->settled_time, SHORTEST_LAG);
  model->tie_share = TIE_SHARE;
  condition_parts(model);
  mechanics_lay_out(model, allocate);
  add_slow_states(model);
  settled_choose(model);
  place_sums(model);
  place_roots(model);
  model->vector_room =
      model->vector_size + model->battery_count + model->bank_count + model->motor_count;
  model->scales = allocate(model->vector_room, sizeof *model->scales);
  plant_model_refresh(model);
  model->ripple = pwm_storage_create(model->pwm->in_model, model, allocate);
}

void plant_model_free(plant_model *model) {
  pwm_storage_free(model->pwm->in_model, model->ripple);
  free(model->batteries);
  free(model->banks);
  free(model->motors);
  free(model->loads);
  free(model->fuses);
  free(model->axes);
  free(model->shafts);
  free(model->scales);
}
