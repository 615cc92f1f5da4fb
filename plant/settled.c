#include "plant/settled.h"

#include <math.h>
#include <string.h>

#include "plant/electrical/supply.h"
#include "plant/pwm.h"

// Of the battery's voltage: a state this near to where it would settle may be settled again.
#define CAUGHT_UP 1e-4

#define UNFELT_LAG 0.01 // rad of a ringing, by which a settled winding may lag it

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

static bool is_behind(const battery_part *battery, double volts) {
  return fabs(volts) > CAUGHT_UP * battery->voltage;
}

// It is slow against the battery's own resistance, or it rings with the capacitors.
static bool wiring_is_state(const survey *s, size_t index) {
  const plant_battery *battery = &s->model->batteries[index];
  double inductance = battery->part.inductance;
  double quick = s->model->settled_time;
  if (inductance > quick * (battery->part.resistance + 0.1) ||
      inductance * battery->capacitance > square(quick)) {
    return true;
  }
  return s->work && battery->current_state != PLANT_NONE && s->work->batteries[index].inductive &&
         is_behind(&battery->part, battery_wiring_volts(s->model, s->work, index));
}

static bool capacitor_is_state(const survey *s, size_t index) {
  const plant_bank *bank = &s->model->banks[index];
  const plant_battery *battery = &s->model->batteries[bank->part.battery];
  if (bank->part.capacitance == 0) {
    return false;
  }
  double loop = bank->part.esr + fuse_ohms_ahead(s, bank->fuse) +
                fuse_ohms_ahead(s, battery->fuse) + battery->part.resistance;
  if (battery->part.one_way || wiring_is_state(s, bank->part.battery) ||
      bank->part.capacitance * loop > s->model->settled_time) {
    return true;
  }
  if (!s->work || bank->voltage_state == PLANT_NONE) {
    return false;
  }
  // It has to catch up first, with where the supply as it is now would put the bus.
  const battery_flow *supply = &s->work->batteries[bank->part.battery];
  const bank_flow *flow = &s->work->banks[index];
  double bus = supply->open_voltage -
               supply->current * (battery->part.resistance + fuse_ohms_ahead(s, battery->fuse)) -
               flow->current * fuse_ohms_ahead(s, bank->fuse);
  return is_behind(&battery->part,
                   fabs(flow->capacitor_current) * loop + fabs(bus - flow->voltage));
}

static bool winding_is_state(const survey *s, size_t index) {
  const plant_model *model = s->model;
  const plant_motor *motor = &model->motors[index];
  if (motor->pinned || motor->cold_time > model->settled_time ||
      motor->cold_time * motor->ringing > UNFELT_LAG) {
    return !motor->pinned;
  }
  return s->work && motor->current_state != PLANT_NONE &&
         is_behind(&model->batteries[motor_battery(model, motor)].part,
                   s->work->motors[index].across);
}

// The banks, the batteries and the motors are counted together, in that order.
size_t settled_part_count(const plant_model *model) {
  return model->bank_count + model->battery_count + model->motor_count;
}

static size_t *state_of(const plant_model *model, size_t part) {
  if (part < model->bank_count) {
    return &model->banks[part].voltage_state;
  }
  part -= model->bank_count;
  return part < model->battery_count ? &model->batteries[part].current_state
                                     : &model->motors[part - model->battery_count].current_state;
}

static bool is_state(const survey *s, size_t part) {
  if (part < s->model->bank_count) {
    return capacitor_is_state(s, part);
  }
  part -= s->model->bank_count;
  return part < s->model->battery_count ? wiring_is_state(s, part)
                                        : winding_is_state(s, part - s->model->battery_count);
}

static bool still_holds(const survey *s) {
  for (size_t k = 0; k < settled_part_count(s->model); k++) {
    if (is_state(s, k) != (*state_of(s->model, k) != PLANT_NONE)) {
      return false;
    }
  }
  return true;
}

static void place_all(const survey *s) {
  plant_model *model = s->model;
  model->state_count = model->fixed_states;
  for (size_t k = 0; k < settled_part_count(model); k++) {
    *state_of(model, k) = is_state(s, k) ? model->state_count++ : PLANT_NONE;
  }
}

void settled_choose(plant_model *model) {
  model->fixed_states = model->state_count;
  for (size_t k = 0; k < settled_part_count(model); k++) {
    *state_of(model, k) = PLANT_NONE;
  }
  place_all(&(survey){.model = model});
}

void settled_note(const plant_model *model, const plant_work *work, double *values) {
  for (size_t k = 0; k < model->bank_count; k++) {
    *values++ = work->banks[k].voltage;
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    *values++ = work->batteries[k].current;
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    *values++ = work->motors[k].current;
  }
}

void settled_read_states(const plant_model *model, const double *y, double *values) {
  for (size_t k = 0; k < settled_part_count(model); k++) {
    values[k] = *state_of(model, k) == PLANT_NONE ? values[k] : y[*state_of(model, k)];
  }
}

void settled_write_states(const plant_model *model, const double *values, double *y) {
  for (size_t k = 0; k < settled_part_count(model); k++) {
    if (*state_of(model, k) != PLANT_NONE) {
      y[*state_of(model, k)] = values[k];
    }
  }
}

bool settled_reconsider(plant_model *model, const plant_mode *mode, const plant_work *work,
                        double *values, double *y) {
  const survey s = {model, mode, work};
  if (still_holds(&s)) {
    return false;
  }
  size_t old_count = model->state_count;
  settled_read_states(model, y, values);
  place_all(&s);
  memmove(y + model->state_count, y + old_count, (model->vector_size - old_count) * sizeof *y);
  settled_write_states(model, values, y);
  return true;
}
