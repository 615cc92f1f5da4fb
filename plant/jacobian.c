#include "plant/jacobian.h"

#include <math.h>
#include <string.h>

#include "plant/electrical/supply.h"
#include "plant/loads/gearing.h"
#include "plant/loads/mechanics.h"
#include "plant/pwm.h"

// The most entries for each part.
enum { BATTERY_ENTRIES = 17, BANK_ENTRIES = 20, MOTOR_ENTRIES = 27 };

typedef struct {
  const plant_model *model;
  const plant_mode *mode;
  const plant_work *work;
  const double *y;
  jacobian_writer out;
} writer;

// A battery's terminal voltage; its current is the next link.
static size_t terminal_link(const plant_model *model, size_t battery) {
  return model->state_count + 2 * battery;
}

// A bank's bus voltage; its fuse's current is the next link.
static size_t bus_link(const plant_model *model, size_t bank) {
  return terminal_link(model, model->battery_count) + 2 * bank;
}

// A motor's current: its link if it has one, and otherwise its state.
static size_t current_link(const plant_model *model, size_t motor) {
  return model->pwm->links_per_motor ? bus_link(model, model->bank_count) + motor
                                     : model->motors[motor].current_state;
}

// The voltage across a battery's wiring.
static size_t wiring_link(const plant_model *model, size_t battery) {
  return bus_link(model, model->bank_count) + model->pwm->links_per_motor * model->motor_count +
         battery;
}

size_t jacobian_size(const plant_model *model, jacobian_scope scope) {
  if (scope == JACOBIAN_OF_LOADS) {
    return model->mechanical_states;
  }
  return wiring_link(model, model->battery_count);
}

size_t jacobian_capacity(const plant_model *model) {
  return BATTERY_ENTRIES * model->battery_count + BANK_ENTRIES * model->bank_count +
         MOTOR_ENTRIES * model->motor_count + mechanics_slope_count(model);
}

static inline void put(writer *w, size_t row, size_t column, double value) {
  jacobian_put(&w->out, row, column, value);
}

// Where a resistance that warms lies in the circuit.
typedef struct {
  size_t row;      // changes with the resistance's drop
  double per_volt; // by this much
  size_t link;     // the current through it
  double current, square_slope;
} branch;

// A fuse or a winding, whose first temperature is the state `core`.
static void put_heating(writer *w, const fuse_thermal *thermal, size_t core, fuse_ohms ohms,
                        branch in) {
  put(w, in.row, core, in.per_volt * in.current * ohms.slope);
  put(w, core, in.link, thermal->per_core * ohms.value * in.square_slope);
  // Only the heat that `link` accounts for counts here; the rest would show a false runaway.
  put(w, core, core,
      thermal->per_core * (in.current * in.square_slope / 2 * ohms.slope - thermal->inner));
  if (thermal->nodes == 2) {
    put(w, core, core + 1, thermal->per_core * thermal->inner);
    put(w, core + 1, core, thermal->per_coating * thermal->inner);
    put(w, core + 1, core + 1, -thermal->per_coating * (thermal->inner + thermal->outer));
  }
}

static void put_fuse(writer *w, size_t index, branch in) {
  if (index != PLANT_NONE) {
    const plant_fuse *fuse = &w->model->fuses[index];
    fuse_ohms ohms = w->mode->fuses[index].open ? (fuse_ohms){0} : w->work->fuses[index];
    put_heating(w, &fuse->thermal, fuse->state, ohms, in);
  }
}

// The wiring's voltage is whatever makes the banks draw its current.
static void put_wiring(writer *w, size_t index) {
  const plant_battery *battery = &w->model->batteries[index];
  const battery_flow *flow = &w->work->batteries[index];
  size_t terminals = terminal_link(w->model, index);
  size_t across = wiring_link(w->model, index);
  // Any factor would do. This one keeps the link's pivot near 1.
  double ohms =
      flow->inductive ? battery_ohms(w->model, w->work, index) + 1 / flow->conductance : 0;
  put(w, across, across, flow->inductive);
  put(w, across, terminals + 1, ohms);
  put(w, across, battery->current_state, -ohms);
  put(w, terminals, across, -1);
  put(w, battery->current_state, across, 1 / battery->part.inductance);
}

static void put_battery(writer *w, size_t index) {
  const plant_battery *battery = &w->model->batteries[index];
  const battery_flow *flow = &w->work->batteries[index];
  size_t terminals = terminal_link(w->model, index);
  size_t current = terminals + 1;
  put(w, terminals, current, -battery_path_ohms(w->model, w->work, index));
  put_fuse(w, battery->fuse, (branch){terminals, -1, current, flow->current, 2 * flow->current});
  if (battery->charge_state != PLANT_NONE) {
    double per_coulomb = 1 / battery->part.capacity;
    put(w, terminals, battery->charge_state, flow->charge_slope);
    put(w, battery->charge_state, current, -battery_acceptance(battery, flow, w->y) * per_coulomb);
    put(w, battery->charge_state, battery->charge_state,
        battery_is_topping_off(battery, flow, w->y) ? flow->current * per_coulomb / TOPPING_OFF
                                                    : 0);
  }
  if (battery->current_state != PLANT_NONE) {
    put_wiring(w, index);
  }
}

static void put_bank(writer *w, size_t index) {
  const plant_bank *bank = &w->model->banks[index];
  const bank_flow *flow = &w->work->banks[index];
  size_t terminals = terminal_link(w->model, bank->part.battery);
  size_t bus = bus_link(w->model, index);
  size_t current = bus + 1;

  put(w, terminals + 1, current, 1);
  put(w, bus, terminals, 1);
  put(w, bus, current, -work_ohms(w->work, bank->fuse));
  put(w, current, bus, bus_level_conductance(bank, flow->level));
  put_fuse(w, bank->fuse, (branch){bus, -1, current, flow->current, 2 * flow->current});
  if (bank->voltage_state != PLANT_NONE) {
    double conductance = 1 / bank->part.esr;
    put(w, current, bus, conductance);
    put(w, current, bank->voltage_state, -conductance);
    put(w, bank->voltage_state, bus, conductance / bank->part.capacitance);
    put(w, bank->voltage_state, bank->voltage_state, -conductance / bank->part.capacitance);
  }
}

static void put_motor(writer *w, size_t index) {
  const plant_model *model = w->model;
  const plant_motor *motor = &model->motors[index];
  const motor_flow *flow = &w->work->motors[index];
  motor_slopes slopes = model->pwm->slopes(model, w->mode, w->work, index);
  size_t bus = bus_link(model, motor->part.bank);
  size_t current = current_link(model, index);
  size_t speed = model->axes[motor->axis].state + 1;

  put(w, current, bus, slopes.per_volt);
  put(w, current, speed, slopes.per_emf * motor->part.ke * motor->ratio);
  put(w, current, motor->current_state, slopes.per_state);
  put(w, bus + 1, current, slopes.coupling);
  put(w, speed, current,
      gearing_slope(motor, &w->mode->motors[index], flow->current, w->mode->motion[motor->axis]) *
          mechanics_mobility(model, w->mode, motor->axis));
  const branch in = {current, slopes.per_emf, current, flow->current, flow->square_slope};
  put_fuse(w, motor->fuse, in);
  if (motor->heat_state != PLANT_NONE) {
    fuse_ohms copper = {w->work->winding_ohms[index], COPPER_SLOPE * motor->part.resistance};
    put_heating(w, &motor->thermal, motor->heat_state, copper, in);
  }
  if (current != motor->current_state) {
    put(w, bus + 1, bus, flow->leak);
    put(w, motor->current_state, current, 1 / motor->tie_time);
    put(w, motor->current_state, motor->current_state, -1 / motor->tie_time - slopes.ripple_decay);
  }
}

static void put_circuit(writer *w) {
  for (size_t k = 0; k < w->model->battery_count; k++) {
    put_battery(w, k);
  }
  for (size_t k = 0; k < w->model->bank_count; k++) {
    put_bank(w, k);
  }
  for (size_t k = 0; k < w->model->motor_count; k++) {
    put_motor(w, k);
  }
}

size_t plant_jacobian(const plant_model *model, const plant_mode *mode, const plant_work *work,
                      const double *y, jacobian_scope scope, jacobian_entry *entries) {
  writer w = {model, mode, work, y, {entries}};
  if (scope == JACOBIAN_WHOLE) {
    put_circuit(&w);
  }
  mechanics_slopes(model, mode, y, work->scratch, &w.out);
  return (size_t)(w.out.next - entries);
}

// `heating` is in W/K: how the power that it takes changes with its temperature.
static double thermal_stiffness(const fuse_thermal *thermal, double heating) {
  return thermal->per_core * (thermal->inner + heating) +
         thermal->per_coating * (thermal->inner + thermal->outer);
}

static double fuse_stiffness(const plant_model *model, const plant_work *work, size_t index,
                             double current_square) {
  if (index == PLANT_NONE) {
    return 0;
  }
  return thermal_stiffness(&model->fuses[index].thermal,
                           current_square * fabs(work->fuses[index].slope));
}

// Its decay, or its ringing with each capacitor by the share of its current that goes there.
static double wiring_stiffness(const plant_model *model, const plant_work *work, size_t index) {
  const double ohms = 1 / work->batteries[index].conductance;
  double per_farad = 0;
  for (size_t k = 0; k < model->bank_count; k++) {
    const bank_part *bank = &model->banks[k].part;
    if (bank->battery == index && bank->capacitance > 0) {
      per_farad += square(ohms * work->banks[k].divider / bank->esr) / bank->capacitance;
    }
  }
  const double inductance = model->batteries[index].part.inductance;
  return larger((battery_ohms(model, work, index) + ohms) / inductance,
                sqrt(per_farad / inductance));
}

static double supply_stiffness(const plant_model *model, const plant_work *work, const double *y) {
  double fastest = 0;
  for (size_t k = 0; k < model->battery_count; k++) {
    const plant_battery *battery = &model->batteries[k];
    const battery_flow *flow = &work->batteries[k];
    double conductance =
        flow->conductance / (1 + flow->conductance * battery_source_ohms(model, work, k));
    fastest = larger(fastest, fuse_stiffness(model, work, battery->fuse, flow->square));
    if (battery_is_topping_off(battery, flow, y)) {
      fastest = larger(fastest, -flow->current / (TOPPING_OFF * battery->part.capacity));
    }
    if (battery->charge_state != PLANT_NONE) {
      fastest = larger(fastest, fabs(flow->charge_slope) * conductance / battery->part.capacity);
    }
    if (flow->inductive) {
      fastest = larger(fastest, wiring_stiffness(model, work, k));
    }
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    const plant_bank *bank = &model->banks[k];
    fastest = larger(fastest, fuse_stiffness(model, work, bank->fuse, work->banks[k].square));
    if (bank->voltage_state != PLANT_NONE) {
      double loop = bank->part.esr + 1 / (1 / supply_feed_ohms(model, work, k) +
                                          bus_level_conductance(bank, work->banks[k].level));
      fastest = larger(fastest, 1 / (loop * bank->part.capacitance));
    }
  }
  return fastest;
}

stiffness plant_stiffness(const plant_model *model, const plant_mode *mode, plant_work *work,
                          const double *y) {
  double fastest = supply_stiffness(model, work, y);
  double *damping = work->scratch; // per axis: its load's, and then its motors'
  double *braking = damping + model->axis_count;
  mechanics_damping(model, y, damping);
  memset(braking, 0, model->axis_count * sizeof *braking);
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    motor_stiffness own = model->pwm->stiffness(model, mode, work, k);
    fastest = larger(fastest, own.decay);
    braking[motor->axis] +=
        own.conductance * motor->part.ke * motor->ratio *
        gearing_slope(motor, &mode->motors[k], work->motors[k].current, mode->motion[motor->axis]);
    fastest = larger(fastest, fuse_stiffness(model, work, motor->fuse, work->motors[k].square));
    if (motor->heat_state != PLANT_NONE) {
      double heating = work->motors[k].square * COPPER_SLOPE * motor->part.resistance;
      fastest = larger(fastest, thermal_stiffness(&motor->thermal, heating));
    }
  }
  stiffness found = {fastest, fastest};
  for (size_t k = 0; k < model->axis_count; k++) {
    double mobility = mechanics_mobility(model, mode, k);
    found.whole = larger(found.whole, (damping[k] + braking[k]) * mobility);
    found.beyond_loads = larger(found.beyond_loads, braking[k] * mobility);
  }
  return found;
}
