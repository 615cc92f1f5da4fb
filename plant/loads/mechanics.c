#include "plant/loads/mechanics.h"

#include <math.h>

#define GRAVITY 9.80665

// A guard starts this far above zero, as a fraction of its scale, so that it is seen to cross.
#define GUARD_MARGIN 1e-7

#define FAR 1e9 // a guard that cannot reach zero

#define LEAST_INERTIA 1e-15
#define LEAST_WHEEL_SHARE 1e-3 // of the robot's mass, felt at one side's wheels when they spin

static void describe_drivetrain(const load_part *part, plant_axis *axes) {
  // The yaw inertia is a uniform square's, as wide as the track.
  axes[AXIS_YAW].inertia = part->mass * square(part->track) / 6;
  axes[AXIS_YAW].friction = part->scrub;
  for (size_t side = AXIS_LEFT; side <= AXIS_RIGHT; side++) {
    axes[side].inertia =
        larger(part->inertia, LEAST_WHEEL_SHARE * part->mass * square(part->radius));
  }
}

static void describe_load(const load_part *part, plant_axis *axis) {
  axis->held = part->kind == LOAD_SPEED;
  if (axis->held) {
    return;
  }
  axis->inertia = part->inertia;
  axis->friction = part->friction;
  axis->viscous = part->viscous;
  axis->drag = part->drag;
  axis->constant = part->torque + part->force;
  axis->low = part->min_position;
  axis->high = part->max_position;
  if (part->kind == LOAD_ARM) {
    axis->inertia += part->mass * square(part->length);
    axis->gravity = part->mass * GRAVITY * part->length;
  } else if (part->kind == LOAD_LIFT) {
    axis->inertia = part->mass + part->inertia / square(part->radius);
    axis->constant += part->mass * GRAVITY;
  } else if (part->kind == LOAD_DRIVETRAIN) {
    axis->inertia = part->mass;
    describe_drivetrain(part, axis);
  }
}

static void attach_motor(plant_model *model, plant_motor *motor) {
  const plant_load *load = &model->loads[motor->part.load];
  motor->axis = load->axis;
  motor->ratio = motor->part.gear;
  if (load->part.kind == LOAD_DRIVETRAIN) {
    motor->axis += motor->part.side == SIDE_LEFT ? AXIS_LEFT : AXIS_RIGHT;
  } else if (load->part.kind == LOAD_LIFT) {
    motor->ratio /= load->part.radius;
  }
  model->axes[motor->axis].rotor_inertia += motor->part.inertia * square(motor->ratio);
  model->axes[motor->axis].motor_friction += motor->part.friction * fabs(motor->ratio);
}

void mechanics_describe(plant_model *model) {
  for (size_t k = 0; k < model->axis_count; k++) {
    model->axes[k] =
        (plant_axis){.state = model->axes[k].state, .low = -INFINITY, .high = INFINITY};
  }
  for (size_t k = 0; k < model->load_count; k++) {
    describe_load(&model->loads[k].part, &model->axes[model->loads[k].axis]);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    attach_motor(model, &model->motors[k]);
  }
  for (size_t k = 0; k < model->axis_count; k++) {
    plant_axis *axis = &model->axes[k];
    axis->inertia = larger(axis->inertia + axis->rotor_inertia, LEAST_INERTIA);
    axis->friction += axis->motor_friction;
    axis->can_stop =
        !axis->held && (axis->friction > 0 || isfinite(axis->low) || isfinite(axis->high));
  }
}

wheel_grip mechanics_grip(const plant_model *model, const plant_load *load, size_t side,
                          const double *y) {
  const load_part *part = &load->part;
  wheel_grip grip = {.axis = {load->axis + AXIS_BODY, load->axis + AXIS_YAW, load->axis + side},
                     .lever = {-1, (side == AXIS_LEFT ? 0.5 : -0.5) * part->track, part->radius}};
  double slip = 0;
  for (size_t k = 0; k < 3; k++) {
    slip += grip.lever[k] * y[model->axes[grip.axis[k]].state + 1];
  }
  double limit = part->traction * part->mass * GRAVITY / 2;
  double per_speed = 1 / sqrt(square(slip) + square(part->slip_speed));
  grip.force = limit * slip * per_speed;
  grip.slope = limit * square(part->slip_speed * per_speed) * per_speed;
  return grip;
}

static void add_grip(const plant_model *model, const plant_load *load, const double *y,
                     double *force) {
  for (size_t side = AXIS_LEFT; side <= AXIS_RIGHT; side++) {
    wheel_grip grip = mechanics_grip(model, load, side, y);
    for (size_t k = 0; k < 3; k++) {
      force[grip.axis[k]] -= grip.lever[k] * grip.force;
    }
  }
}

void mechanics_forces(const plant_model *model, const motor_flow *motors, const double *y,
                      double *force) {
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    double speed = y[axis->state + 1];
    force[k] = -axis->constant - (axis->viscous + axis->drag * fabs(speed)) * speed;
    if (axis->gravity > 0) {
      force[k] -= axis->gravity * quick_turn(y[axis->state] / (2 * MATHS_PI)).re;
    }
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    force[motor->axis] += motor->part.kt * motor->ratio * motors[k].current;
  }
  for (size_t k = 0; k < model->load_count; k++) {
    if (model->loads[k].part.kind == LOAD_DRIVETRAIN) {
      add_grip(model, &model->loads[k], y, force);
    }
  }
}

void mechanics_rates(const plant_model *model, const plant_mode *mode, const plant_work *work,
                     const double *y, double *rate) {
  double rubbing = 0; // W of friction inside the motors
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    double speed = y[axis->state + 1];
    double motion = mode->motion[k];
    rate[axis->state] = speed;
    rate[axis->state + 1] = mechanics_moves(axis, mode->motion[k])
                                ? (work->force[k] - motion * axis->friction) / axis->inertia
                                : 0;
    rubbing += axis->motor_friction * motion * speed;
  }
  rate[model->state_count + SUM_WORK] -= rubbing;
  rate[model->state_count + SUM_HEAT] += rubbing;
}

void mechanics_arrest(const plant_model *model, const plant_mode *mode, double *y) {
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    double position = y[axis->state];
    double *speed = &y[axis->state + 1];
    bool blocked = *speed > 0 ? position >= axis->high : position <= axis->low;
    if (axis->can_stop && (blocked || mode->motion[k] * *speed <= 0)) {
      *speed = 0;
    }
  }
}

// By how much the force on a resting axis exceeds its friction, in one direction.
static double breakaway(const plant_axis *axis, double position, double force, int direction) {
  bool blocked = direction > 0 ? position >= axis->high : position <= axis->low;
  return blocked ? -FAR : direction * force - axis->friction;
}

static double force_margin(const plant_model *model, const plant_axis *axis) {
  return GUARD_MARGIN * (axis->friction + axis->inertia * model->scales[axis->state + 1].scale);
}

void mechanics_choose(const plant_model *model, const plant_work *work, const double *y,
                      plant_mode *mode) {
  for (size_t k = 0; k < model->axis_count; k++) {
    const plant_axis *axis = &model->axes[k];
    double position = y[axis->state];
    mode->motion[k] = (int)sign_of(y[axis->state + 1]);
    if (axis->can_stop && mode->motion[k] == 0) {
      mode->motion[k] = (breakaway(axis, position, work->force[k], 1) > 0) -
                        (breakaway(axis, position, work->force[k], -1) > 0);
    }
  }
}

void mechanics_guards(const plant_model *model, const plant_mode *mode, const double *force,
                      const double *y, double *guards) {
  for (size_t k = 0; k < model->axis_count; k++, guards += 2) {
    const plant_axis *axis = &model->axes[k];
    double position = y[axis->state];
    int motion = mode->motion[k];
    if (!axis->can_stop) {
      guards[0] = guards[1] = 1;
    } else if (motion == 0) {
      guards[0] = force_margin(model, axis) - breakaway(axis, position, force[k], 1);
      guards[1] = force_margin(model, axis) - breakaway(axis, position, force[k], -1);
    } else {
      guards[0] = motion * y[axis->state + 1] + GUARD_MARGIN * model->scales[axis->state + 1].scale;
      guards[1] = smaller(motion > 0 ? axis->high - position : position - axis->low, 1);
    }
  }
}

double mechanics_rotor_energy(const plant_model *model, const double *y) {
  double energy = 0;
  for (size_t k = 0; k < model->axis_count; k++) {
    energy += model->axes[k].rotor_inertia * square(y[model->axes[k].state + 1]) / 2;
  }
  return energy;
}
