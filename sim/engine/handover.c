// Which PWM a run starts with, and how an averaged one goes over to switched PWM on its way.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/snapshot.h"
#include "sim/engine/state.h"

// Takes `inherited`, as period_means_open does.
static void open_means(engine *e, double *inherited) {
  world *w = &e->world;
  w->means = period_means_open(w, inherited);
  const sim_time looks[] = {e->since_wake.next, e->recorder.span.next, e->player.span.next,
                            time_from_seconds(w->spec.record.to),
                            time_from_seconds(w->spec.duration)};
  for (size_t k = 0; k < COUNT_OF(looks); k++) {
    period_means_expect(w->means, w->now, looks[k]);
  }
}

void handover_open(engine *e) {
  const scenario *spec = &e->run->actual;
  world *w = &e->world;
  integrator_open(&e->integrator, w, spec,
                  spec->pwm == ALWAYS_SWITCHED ? PWM_SWITCHED : PWM_AVERAGED);
  e->choice = pwm_choice_start(w, &e->run->log);
  if (spec->pwm == PWM_AUTO && (e->run->must_switch || pwm_choice_switches(&e->choice))) {
    pwm_choice_stop(&e->choice);
    integrator_close(&e->integrator);
    integrator_open(&e->integrator, w, spec, PWM_SWITCHED);
    open_means(e, NULL);
  } else if (spec->pwm == PWM_AUTO) {
    e->peaks = bus_peaks_open(w);
  }
}

static double *read_all_signals(engine *e) {
  world *w = &e->world;
  double *values = allocate(e->signals.count, sizeof *values);
  const signal_view view = {w, e->computer, w->now, w->y, &w->work, &e->since_wake};
  signals_read(&view, e->signals.sources, e->signals.count, values);
  return values;
}

static void hand_over(engine *e) {
  world *w = &e->world;
  bus_peaks_play(e->peaks, w->now, &e->buses);
  bus_peaks_close(e->peaks);
  e->peaks = NULL;
  e->result->averaged_time = time_in_seconds(w->now);

  snapshot moment = snapshot_of_change(w);
  double *inherited = read_all_signals(e);
  const uint64_t restarts = e->integrator.restarts;
  world averaged = *w;
  averaged.bridges.model = &averaged.model;
  integrator_drop_solver(&e->integrator);
  integrator_open(&e->integrator, w, &moment.spec, PWM_SWITCHED);
  e->integrator.restarts = restarts;
  w->now = e->integrator.origin = moment.time;
  snapshot_restore(&moment, w);
  world_inherit(w, &averaged);
  world_close(&averaged);
  snapshot_free(&moment);
  open_means(e, inherited);
  instant_settle(e);
}

static void hand_over_if_objected(engine *e) {
  if (e->peaks && e->world.now < e->end && pwm_choice_switches(&e->choice)) {
    hand_over(e);
  }
}

void handover_before_reading(engine *e) {
  pwm_choice_note_reading(&e->choice);
  hand_over_if_objected(e);
}

void handover_consider(engine *e) {
  world *w = &e->world;
  if (w->now < e->end) {
    pwm_choice_check_plant(&e->choice, w);
  }
  if (e->peaks && w->changed_at == w->now) {
    bus_peaks_watch(e->peaks, w);
  }
  hand_over_if_objected(e);
}
