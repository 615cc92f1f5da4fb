#include "plant/loads/mechanics.h"

#include <math.h>

#include "plant/loads/gearing.h"
#include "plant/loads/load.h"
#include "plant/loads/shaft.h"

// A root function starts this far above zero, as a fraction of its scale, so that it is seen to
// cross.
#define ROOT_MARGIN 1e-7

#define FAR 1e9 // a root function that cannot reach zero

#define LEAST_INERTIA 1e-15

static load_shape shape_of(const plant_load *load) {
  return load->type->shape ? load->type->shape(&load->part) : (load_shape){.axes = 1};
}

static void lay_out_shafts(plant_model *model, plant_allocator *allocate) {
  model->shafts = allocate(model->motor_count, sizeof *model->shafts);
  for (size_t k = 0; k < model->motor_count; k++) {
    plant_motor *motor = &model->motors[k];
    motor->shaft = PLANT_NONE;
    if (motor->part.shaft.present) {
      motor->shaft = model->shaft_count++;
      model->shafts[motor->shaft] = (plant_shaft){.motor = k, .rotor = model->axis_count};
      model->axes[model->axis_count++] =
          (plant_axis){.state = model->state_count, .load = motor->part.load};
      model->state_count += 2;
    }
  }
}

void mechanics_lay_out(plant_model *model, plant_allocator *allocate) {
  for (plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    load->type = load_type_of(load->part.kind);
    load->axis = model->axis_count;
    load->axis_count = shape_of(load).axes;
    model->axis_count += load->axis_count;
  }
  model->axes = allocate(model->axis_count + model->motor_count, sizeof *model->axes);
  for (plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    for (size_t k = 0; k < load->axis_count; k++) {
      model->axes[load->axis + k].state = model->state_count + 2 * k;
      model->axes[load->axis + k].load = (size_t)(load - model->loads);
    }
    load->odometer = model->state_count + 2 * load->axis_count;
    model->state_count = load->end_state = load->odometer + shape_of(load).odometers;
  }
  lay_out_shafts(model, allocate);
  model->mechanical_states = model->state_count;
}

static void attach_motor(plant_model *model, plant_motor *motor) {
  const plant_load *load = &model->loads[motor->part.load];
  load_mount mount =
      load->type->mount ? load->type->mount(&load->part, motor->part.side) : (load_mount){0, 1};
  motor->axis = load->axis + mount.axis;
  motor->ratio = motor->part.gear * mount.ratio;
  if (motor->shaft != PLANT_NONE) {
    plant_shaft *shaft = &model->shafts[motor->shaft];
    shaft->axis = motor->axis;
    shaft->ratio = motor->ratio;
    model->axes[shaft->axis].can_stop |= motor->part.efficiency < 1;
    motor->axis = shaft->rotor;
    motor->ratio = 1;
  }
  gearing_describe(motor);
  plant_axis *axis = &model->axes[motor->axis];
  axis->inertia += motor->part.inertia * square(motor->ratio);
  axis->can_stop |= motor->part.friction + motor->gearing.stiction > 0 || motor->gearing.loss > 0 ||
                    motor->gearing.efficiency < 1;
  axis->has_stiction |= motor->gearing.stiction > 0;
  axis->has_lossy_rotor |= motor->part.inertia > 0 && motor->gearing.efficiency < 1;
}

void mechanics_describe(plant_model *model) {
  for (size_t k = 0; k < model->axis_count; k++) {
    model->axes[k] = (plant_axis){.state = model->axes[k].state,
                                  .load = model->axes[k].load,
                                  .way = model->axes[k].way,
                                  .low = -INFINITY,
                                  .high = INFINITY};
  }
  for (size_t k = 0; k < model->load_count; k++) {
    model->loads[k].type->describe(&model->loads[k], &model->axes[model->loads[k].axis]);
  }
  for (size_t k = 0; k < model->axis_count; k++) {
    plant_axis *axis = &model->axes[k];
    axis->inertia = axis->own_inertia = larger(axis->inertia, LEAST_INERTIA);
    axis->has_stiction = axis->stiction > 0;
    axis->can_stop = axis->friction + axis->stiction > 0 || axis->parked_friction > 0 ||
                     isfinite(axis->low) || isfinite(axis->high);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    attach_motor(model, &model->motors[k]);
  }
  for (size_t k = 0; k < model->axis_count; k++) {
    model->axes[k].can_stop &= !model->axes[k].held && !model->axes[k].way;
  }
}

void mechanics_place(const plant_model *model, size_t index, double position, double speed,
                     plant_mode *mode, double *y) {
  const plant_load *load = &model->loads[index];
  if (load->type->place) {
    load->type->place(&(load_view){model, load, y}, position, speed, y);
  } else {
    double *state = &y[model->axes[load->axis].state];
    state[0] = isnan(position) ? state[0] : position;
    state[1] = isnan(speed) ? state[1] : speed;
  }
  for (size_t k = load->axis; k < load->axis + load->axis_count && !isnan(speed); k++) {
    mode->motion[k] = (int)sign_of(y[model->axes[k].state + 1]);
  }
  if (!isnan(speed) && !model->axes[load->axis].held) { // a dynamometer's speed is an input
    shaft_follow_load(model, index, mode, y);
  }
}

void mechanics_forces(const plant_model *model, const plant_mode *mode, const motor_flow *motors,
                      const double *y, axis_force *forces) {
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    double speed = y[axis->state + 1];
    forces[k] = (axis_force){-axis->constant - axis->stiffness * y[axis->state] -
                                 (axis->viscous + axis->drag * fabs(speed)) * speed,
                             axis->friction + (mode->motion[k] ? 0 : axis->stiction)};
  }
  for (const plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    if (load->type->forces) {
      load->type->forces(&(load_view){model, load, y}, forces);
    }
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    if (model->axes[motor->axis].held) { // no force moves it
      continue;
    }
    gear_torque torque =
        gearing_outside(motor, &mode->motors[k], motors[k].current, !mode->motion[motor->axis]);
    forces[motor->axis].drive += motor->ratio * torque.drive;
    forces[motor->axis].friction += fabs(motor->ratio) * torque.friction;
  }
  shaft_forces(model, mode, y, forces);
}

void mechanics_rates(const plant_model *model, const plant_mode *mode, const plant_work *work,
                     const double *y, double *rate) {
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    double acceleration = 0;
    if (mechanics_moves(axis, mode->motion[k])) {
      acceleration =
          (work->forces[k].drive - mode->motion[k] * work->forces[k].friction) / axis->inertia;
      if (axis->has_lossy_rotor) {
        acceleration = gearing_accelerate(model, mode, work, k, acceleration);
      }
    }
    rate[axis->state] = y[axis->state + 1];
    rate[axis->state + 1] = acceleration;
  }
  for (const plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    if (load->type->odometers) {
      load->type->odometers(&(load_view){model, load, y}, rate);
    }
  }
  gearing_rates(model, mode, work, y, rate);
  shaft_rates(model, mode, y, rate);
}

void mechanics_arrest(const plant_model *model, plant_mode *mode, double *y) {
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    double position = y[axis->state];
    double *speed = &y[axis->state + 1];
    bool blocked = *speed > 0 ? position >= axis->high : position <= axis->low;
    if (axis->can_stop && (blocked || mode->motion[k] * *speed <= 0)) {
      *speed = 0;
      mode->motion[k] = 0;
    }
  }
}

// The force on a resting axis, with all the friction that holds it.
static axis_force at_rest(const plant_model *model, size_t index, const axis_force *forces,
                          const double *y) {
  const plant_axis *axis = &model->axes[index];
  const plant_load *load = &model->loads[axis->load];
  bool parked = axis->parked_friction > 0;
  for (size_t k = load->axis; parked && k < load->axis + load->axis_count; k++) {
    parked = y[model->axes[k].state + 1] == 0;
  }
  return (axis_force){forces[index].drive,
                      forces[index].friction + (parked ? axis->parked_friction : 0)};
}

// By how much the force on a resting axis exceeds its friction, in one direction.
static double breakaway(const plant_axis *axis, double position, axis_force force, int direction) {
  bool blocked = direction > 0 ? position >= axis->high : position <= axis->low;
  return blocked ? -FAR : direction * force.drive - force.friction;
}

static double force_margin(const plant_model *model, const plant_axis *axis, axis_force force) {
  return ROOT_MARGIN * (force.friction + axis->inertia * model->scales[axis->state + 1].scale);
}

void mechanics_choose(const plant_model *model, const plant_work *work, const double *y,
                      plant_mode *mode) {
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    double position = y[axis->state];
    mode->motion[k] = axis->way ? axis->way : (int)sign_of(y[axis->state + 1]);
    if (mechanics_is_stuck(model, mode, k)) {
      axis_force force = at_rest(model, k, work->forces, y);
      mode->motion[k] =
          (breakaway(axis, position, force, 1) > 0) - (breakaway(axis, position, force, -1) > 0);
      mode->revision += mode->motion[k] && axis->has_stiction; // which it now loses
    }
    mode->last_motion[k] = mode->motion[k] ? mode->motion[k] : mode->last_motion[k];
  }
}

void mechanics_roots(const plant_model *model, const plant_mode *mode, const axis_force *forces,
                     const double *y, double *roots) {
  for (size_t k = 0; k < model->axis_count; k++, roots += 2) {
    const plant_axis *axis = &model->axes[k];
    double position = y[axis->state];
    int motion = mode->motion[k];
    if (!axis->can_stop) {
      roots[0] = roots[1] = 1;
    } else if (motion == 0) {
      axis_force force = at_rest(model, k, forces, y);
      roots[0] = force_margin(model, axis, force) - breakaway(axis, position, force, 1);
      roots[1] = force_margin(model, axis, force) - breakaway(axis, position, force, -1);
    } else {
      roots[0] = motion * y[axis->state + 1] + ROOT_MARGIN * model->scales[axis->state + 1].scale;
      roots[1] = smaller(motion > 0 ? axis->high - position : position - axis->low, 1);
    }
  }
}

double mechanics_rotor_energy(const plant_model *model, const double *y) {
  double energy = shaft_energy(model, y);
  for (size_t k = 0; k < model->motor_count; k++) {
    energy += model->motors[k].part.inertia * square(motor_speed(model, &model->motors[k], y)) / 2;
  }
  return energy;
}

size_t mechanics_slope_count(const plant_model *model) {
  size_t count = 3 * model->axis_count + SHAFT_SLOPES * model->shaft_count;
  for (size_t k = 0; k < model->load_count; k++) {
    count += shape_of(&model->loads[k]).slopes;
  }
  return count;
}

static double axis_damping(const plant_axis *axis, const double *y) {
  return axis->viscous + 2 * axis->drag * fabs(y[axis->state + 1]);
}

void mechanics_slopes(const plant_model *model, const plant_mode *mode, const double *y,
                      double *scratch, jacobian_writer *out) {
  double *mobility = scratch;
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    mobility[k] = mechanics_mobility(model, mode, k);
    jacobian_put(out, axis->state, axis->state + 1, 1);
    jacobian_put(out, axis->state + 1, axis->state, -axis->stiffness * mobility[k]);
    jacobian_put(out, axis->state + 1, axis->state + 1, -axis_damping(axis, y) * mobility[k]);
  }
  for (const plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    if (load->type->slopes) {
      load->type->slopes(&(load_view){model, load, y}, mobility, out);
    }
  }
  shaft_slopes(model, mode, y, mobility, out);
}

void mechanics_damping(const plant_model *model, const double *y, double *damping) {
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    damping[k] =
        axis_damping(axis, y) + (axis->stiffness > 0 ? sqrt(axis->stiffness * axis->inertia) : 0);
  }
  for (const plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    if (load->type->damping) {
      load->type->damping(&(load_view){model, load, y}, damping);
    }
  }
  shaft_damping(model, damping);
}
