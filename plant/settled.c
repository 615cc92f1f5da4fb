#include "plant/settled.h"

#include <math.h>
#include <string.h>

#include "plant/pwm.h"

#define CAUGHT_UP 1e-4 // of its voltage: a capacitor this near its bus may be settled again

// `mode` and `work` are NULL before the run, when every fuse counts as cold.
typedef struct {
  plant_model *model;
  const plant_mode *mode;
  const plant_work *work;
} survey;

// A tripped fuse counts with all the resistance that it may reach before it is looked at again.
static double fuse_ohms_ahead(const survey *s, size_t index) {
  if (index == PLANT_NONE) {
    return 0;
  }
  const fuse_part *part = &s->model->fuses[index].part;
  if (!s->mode) {
    return fuse_resistance(part, 25, false).value;
  }
  const fuse_mode *now = &s->mode->fuses[index];
  if (!now->tripped) {
    return smaller(s->work->fuses[index].value, s->model->fuses[index].tripping_ohms);
  }
  double hottest = fuse_resistance(part, part->trip_temperature + part->knee_width, true).value;
  return now->open ? OPEN_OHMS : larger(hottest, s->work->fuses[index].value);
}

// Against the battery's own resistance, or ringing with the capacitors.
static bool wiring_is_state(const survey *s, const plant_battery *battery) {
  double inductance = battery->part.inductance;
  double quick = s->model->pwm->settled_time;
  return inductance > 0 && (battery->current_state != PLANT_NONE ||
                            inductance > quick * (battery->part.resistance + 0.1) ||
                            inductance * battery->capacitance > square(quick));
}

static bool capacitor_is_state(const survey *s, size_t index) {
  const plant_bank *bank = &s->model->banks[index];
  const plant_battery *battery = &s->model->batteries[bank->part.battery];
  if (bank->part.capacitance == 0) {
    return false;
  }
  double loop = bank->part.esr + fuse_ohms_ahead(s, bank->fuse) +
                fuse_ohms_ahead(s, battery->fuse) + battery->part.resistance;
  if (wiring_is_state(s, battery) || bank->part.capacitance * loop > s->model->pwm->settled_time) {
    return true;
  }
  if (bank->voltage_state == PLANT_NONE) {
    return false;
  }
  // It has to catch up first, with where the supply as it is now would put the bus.
  const battery_flow *supply = &s->work->batteries[bank->part.battery];
  const bank_flow *flow = &s->work->banks[index];
  double bus = supply->open_voltage -
               supply->current * (battery->part.resistance + fuse_ohms_ahead(s, battery->fuse)) -
               flow->current * fuse_ohms_ahead(s, bank->fuse);
  return fabs(flow->capacitor_current) * loop + fabs(bus - flow->voltage) >
         CAUGHT_UP * battery->part.voltage;
}

static bool winding_is_state(const survey *s, const plant_motor *motor) {
  return motor->current_state != PLANT_NONE || motor->cold_time > s->model->pwm->settled_time ||
         (s->model->keeps_windings && motor->part.bridge.mode == BRIDGE_SYNCHRONOUS &&
          motor->cold_time > WINDING_LAG);
}

static bool still_holds(const survey *s) {
  const plant_model *model = s->model;
  bool holds = true;
  for (size_t k = 0; k < model->battery_count; k++) {
    holds &= wiring_is_state(s, &model->batteries[k]) ==
             (model->batteries[k].current_state != PLANT_NONE);
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    holds &= capacitor_is_state(s, k) == (model->banks[k].voltage_state != PLANT_NONE);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    holds &=
        winding_is_state(s, &model->motors[k]) == (model->motors[k].current_state != PLANT_NONE);
  }
  return holds;
}

// Gives a part the next state, or none. `values` receives its old value, or else `fresh`.
static void place(plant_model *model, bool wanted, size_t *state, const double *y, double fresh,
                  double *values) {
  if (wanted && y) {
    values[model->state_count] = *state == PLANT_NONE ? fresh : y[*state];
  }
  *state = wanted ? model->state_count++ : PLANT_NONE;
}

static void place_all(const survey *s, const double *y, double *values) {
  plant_model *model = s->model;
  const plant_work *work = s->work;
  model->state_count = model->fixed_states;
  for (size_t k = 0; k < model->bank_count; k++) {
    place(model, capacitor_is_state(s, k), &model->banks[k].voltage_state, y,
          y ? work->banks[k].voltage : 0, values);
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    plant_battery *battery = &model->batteries[k];
    place(model, wiring_is_state(s, battery), &battery->current_state, y,
          y ? work->batteries[k].current : 0, values);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    plant_motor *motor = &model->motors[k];
    place(model, winding_is_state(s, motor), &motor->current_state, y,
          y ? work->motors[k].current : 0, values);
  }
}

void settled_choose(plant_model *model) {
  model->fixed_states = model->state_count;
  for (size_t k = 0; k < model->battery_count; k++) {
    model->batteries[k].current_state = PLANT_NONE;
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    model->banks[k].voltage_state = PLANT_NONE;
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    model->motors[k].current_state = PLANT_NONE;
  }
  place_all(&(survey){.model = model}, NULL, NULL);
}

bool settled_reconsider(plant_model *model, const plant_mode *mode, const plant_work *work,
                        double *y) {
  const survey s = {model, mode, work};
  if (still_holds(&s)) {
    return false;
  }
  size_t old_count = model->state_count;
  size_t sums = model->vector_size - old_count;
  double *values = work->states; // no longer of use, as the states change
  place_all(&s, y, values);
  memmove(y + model->state_count, y + old_count, sums * sizeof *y);
  memcpy(y + model->fixed_states, values + model->fixed_states,
         (model->state_count - model->fixed_states) * sizeof *y);
  return true;
}
