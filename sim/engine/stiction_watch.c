#include "sim/engine/stiction_watch.h"

#include <math.h>

#include "plant/loads/mechanics.h"

#define MOVING 0.04 // of a motor's free speed
#define SLIGHT 0.02 // of the friction: so little ripple hardly changes when it lets go
#define MARGIN 2.0  // times the ripple that there is
#define LASTING 0.1 // s, which is more than a load takes to break loose under a firm command

static bool is_moving(const world *w, size_t axis) {
  const plant_model *model = &w->model;
  bool moving = false;
  for (const plant_motor *motor = model->motors; motor < model->motors + model->motor_count;
       motor++) {
    moving |= motor->axis == axis && fabs(motor->part.ke * motor_speed(model, motor, w->y)) >
                                         MOVING * w->work.banks[motor->part.bank].voltage;
  }
  return moving;
}

static bool ripple_may_free(const world *w, size_t index) {
  const plant_model *model = &w->model;
  const plant_axis *axis = &model->axes[index];
  double ripple = 0;
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    const double *ends = w->work.motors[k].ripple;
    if (motor->axis == index) {
      ripple += fabs(motor->ratio * motor->gearing.lossless * (ends[1] - ends[0])) / 2;
    }
  }
  const axis_force force = w->work.forces[index];
  const double position = w->y[axis->state];
  const double up = position < axis->high ? force.drive : -INFINITY;
  const double down = position > axis->low ? -force.drive : -INFINITY;
  return ripple > SLIGHT * force.friction && larger(up, down) + MARGIN * ripple > force.friction;
}

size_t stiction_watch_update(stiction_watch *watches, const world *w) {
  for (size_t k = 0; k < w->model.axis_count; k++) {
    stiction_watch *own = &watches[k];
    if (own->has_moved) {
      continue;
    }
    const bool stuck = mechanics_is_stuck(&w->model, &w->mode, k);
    own->has_moved = !stuck && is_moving(w, k);
    own->since = own->shaken ? own->since : w->now;
    own->shaken = stuck && ripple_may_free(w, k);
    if (own->shaken && time_in_seconds(w->now - own->since) > LASTING) {
      return w->model.axes[k].load;
    }
  }
  return PLANT_NONE;
}
