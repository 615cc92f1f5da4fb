#include "sim/engine/operating_point.h"

#include <string.h>

#include "plant/build.h"
#include "plant/loads/mechanics.h"
#include "plant/settled.h"
#include "sim/engine/engine.h"
#include "sim/engine/snapshot.h"

#define HELD_ACCURACY 100 // a small step has to stand out from the solver's errors
#define HELD_DURATION 1e3 // s
#define NEAR_LIMIT 0.9

static bool is_at_stop(const world *w, const plant_axis *axis) {
  return w->y[axis->state] <= axis->low || w->y[axis->state] >= axis->high;
}

static bool rolls(const world *w, const plant_load *load, bool sliding) {
  bool moves = sliding;
  for (size_t k = load->axis; k < load->axis + load->axis_count; k++) {
    const plant_axis *axis = &w->model.axes[k];
    if (is_at_stop(w, axis)) {
      return false;
    }
    moves |= mechanics_moves(axis, w->mode.motion[k]);
  }
  return moves;
}

void operating_point_prepare(world *w, bool sliding) {
  plant_model *model = &w->model;
  plant_evaluate(model, &w->mode, &w->work, w->y);
  w->before_time = -1;
  for (plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    load->rolls = rolls(w, load, sliding);
  }
  for (size_t k = 0; k < model->axis_count && sliding; k++) {
    plant_axis *axis = &model->axes[k];
    if (mechanics_is_stuck(&w->model, &w->mode, k) && !is_at_stop(w, axis)) {
      const int pushed = w->work.forces[k].drive < 0 ? -1 : 1;
      axis->way = w->mode.last_motion[k] ? w->mode.last_motion[k] : pushed;
    }
  }
  model->settled_time = SHORTEST_LAG;
  plant_model_refresh(model);
  world_settle(w);
}

bool operating_point_is_limited(const world *w, size_t motor) {
  const motor_drive *bridge = &w->bridges.motors[motor];
  return bridge->enabled && bridge->duty != bridge->arrived &&
         plant_limit_use(&w->model, &w->work, motor) > NEAR_LIMIT;
}

static void copy_plant(const world *from, world *to) {
  const plant_model *model = &from->model;
  for (size_t k = 0; k < model->load_count; k++) {
    to->model.loads[k].rolls = model->loads[k].rolls;
  }
  for (size_t k = 0; k < model->axis_count; k++) {
    to->model.axes[k].way = model->axes[k].way;
  }
  plant_model_refresh(&to->model);
  snapshot moment = snapshot_at(from, from->now, from->y, &from->work);
  snapshot_restore(&moment, to);
  snapshot_free(&moment);
  memcpy(to->mode.motion, from->mode.motion, model->axis_count * sizeof *to->mode.motion);
}

// The command that a bridge is acting on. A later one may be on its way.
static double acting_command(const world *w, size_t motor) {
  const bridge_part *bridge = &w->model.motors[motor].part.bridge;
  const double arrived = w->bridges.motors[motor].arrived;
  return bridge_duty(bridge, w->applied[motor]) == arrived ? w->applied[motor]
                                                           : arrived * bridge->full_command;
}

bool held_run_open(held_run *held, const engine *from, pwm_kind pwm, fault *error) {
  const world *origin = &from->world;
  *held = (held_run){.run = *from->run};
  held->run.log = (robot_log){0};
  scenario *spec = &held->run.actual;
  *spec = scenario_clone(&origin->spec);
  spec->controller.kind = CONTROLLER_NONE;
  spec->log.present = false;
  spec->duration = HELD_DURATION;
  spec->accuracy = HELD_ACCURACY;
  spec->solver = SOLVER_AUTO;
  spec->pwm = pwm == PWM_SWITCHED ? PWM_AUTO : ALWAYS_AVERAGED; // either way, signals are means
  held->run.must_switch = true;
  for (size_t k = 0; k < spec->motor_count; k++) {
    spec->motors[k].part.bridge.latency = spec->motors[k].part.bridge.frame = 0;
  }
  engine *e = held->engine = engine_open(&held->run, NULL, &held->result);
  pwm_choice_stop(&e->choice);
  copy_plant(origin, &e->world);
  e->pace.quick_until = SIM_NEVER;
  for (size_t k = 0; k < spec->motor_count; k++) {
    world_apply(&e->world, k, acting_command(origin, k));
  }
  return engine_start(e, error);
}

void held_run_close(held_run *held) {
  engine_finish(held->engine, false, &(fault){0});
  engine_close(held->engine);
  result_free(&held->result);
  scenario_free(&held->run.actual);
}
