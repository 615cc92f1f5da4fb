// Each estimate errs towards a longer life. A motor's braking is left out, as its bridge may coast.
#include "plant/ringing.h"

#include <math.h>

#include "plant/loads/shaft.h"

#define LEAST_SWING 1e-7 // of a position's scale
#define LEAST_AMPS 1e-5

static double sliding_friction(const plant_model *model, size_t axis) {
  double friction = model->axes[axis].friction;
  for (const plant_motor *motor = model->motors; motor < model->motors + model->motor_count;
       motor++) {
    friction += motor->axis == axis ? motor->part.friction * fabs(motor->ratio) : 0;
  }
  return friction;
}

static void describe_axis(plant_model *model, size_t index) {
  const plant_axis *axis = &model->axes[index];
  const double stiffness = axis->stiffness + axis->pendulum;
  state_scale *position = &model->scales[axis->state];
  if (stiffness > 0) {
    const double frequency = sqrt(stiffness / axis->inertia);
    const double sticking = sliding_friction(model, index) / stiffness;
    // With no spring it swings by a few radians at most, so friction soon stops it.
    const double rubbing = axis->stiffness > 0 ? 0 : frequency * sticking;
    position->ringing = (state_ringing){frequency, axis->viscous / (2 * axis->inertia) + rubbing,
                                        LEAST_SWING * position->scale, sticking};
  }
}

// Friction takes nothing from a twist while both ends keep turning.
static void describe_shaft(plant_model *model, const plant_shaft *shaft) {
  const shaft_part *part = &model->motors[shaft->motor].part.shaft;
  const double frequency = shaft_resonance(model, shaft);
  state_scale *twist = &model->scales[model->axes[shaft->rotor].state];
  twist->ringing =
      (state_ringing){.frequency = frequency,
                      .decay = square(frequency) * part->damping / (2 * part->stiffness),
                      .least = LEAST_SWING * twist->scale};
}

// The wiring is taken to ring with whichever capacitor gives it the most cycles.
static void describe_bank(plant_model *model, const bank_part *bank) {
  const plant_battery *battery = &model->batteries[bank->battery];
  if (battery->current_state == PLANT_NONE || bank->capacitance == 0) {
    return;
  }
  const double inductance = battery->part.inductance;
  const state_ringing own = {.frequency = 1 / sqrt(inductance * bank->capacitance),
                             .decay = (battery->part.resistance + bank->esr) / (2 * inductance),
                             .least = LEAST_AMPS};
  state_ringing *longest = &model->scales[battery->current_state].ringing;
  if (own.frequency * longest->decay >= longest->frequency * own.decay) {
    *longest = own;
  }
}

static double frequency_of(const plant_model *model, size_t state) {
  const state_ringing *own = state == PLANT_NONE ? NULL : &model->scales[state].ringing;
  return own && own->frequency > own->decay ? own->frequency : 0;
}

static void describe_motor(const plant_model *model, plant_motor *motor) {
  const size_t load_axis =
      motor->shaft == PLANT_NONE ? motor->axis : model->shafts[motor->shaft].axis;
  const plant_battery *battery = &model->batteries[motor_battery(model, motor)];
  motor->ringing = larger(larger(frequency_of(model, model->axes[motor->axis].state),
                                 frequency_of(model, model->axes[load_axis].state)),
                          frequency_of(model, battery->current_state));
}

void ringing_describe(plant_model *model) {
  for (size_t k = 0; k < model->axis_count; k++) {
    describe_axis(model, k);
  }
  for (size_t k = 0; k < model->shaft_count; k++) {
    describe_shaft(model, &model->shafts[k]);
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    describe_bank(model, &model->banks[k].part);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    describe_motor(model, &model->motors[k]);
  }
}
