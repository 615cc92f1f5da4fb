#include "sim/engine/excerpt.h"

enum { MOST_STEPS = 20000 }; // for each motor

void excerpt_open(excerpt *copy, const snapshot *moment, pwm_kind pwm) {
  scenario spec = moment->spec;
  spec.solver = SOLVER_FAST;
  spec.accuracy = 1;
  integrator_open(&copy->integrator, &copy->world, &spec, pwm);
  copy->world.now = copy->integrator.origin = moment->time;
  snapshot_restore(moment, &copy->world);
}

bool excerpt_run(excerpt *copy, sim_time until, bus_meter *meter) {
  integrator *it = &copy->integrator;
  const world *w = &copy->world;
  for (size_t steps = 0; steps < MOST_STEPS * w->model.motor_count; steps++) {
    if (integrator_settle(it) && meter) {
      bus_meter_watch(meter, w);
    }
    if (w->now >= until) {
      return true;
    }
    const sim_time stop = time_earlier(until, w->bridges.next);
    if (!integrator_begin(it, stop) || integrator_step(it, stop, stop) == STEP_FAILED) {
      return false;
    }
    if (meter) {
      bus_meter_follow(meter, it);
    }
    if (meter && w->now >= until) { // the inputs change there, so no later edge is theirs
      return true;
    }
  }
  return false;
}
