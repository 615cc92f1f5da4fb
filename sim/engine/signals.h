// Reads a run's signals, for the trace and for sim:get.
#ifndef SIM_ENGINE_SIGNALS_H
#define SIM_ENGINE_SIGNALS_H

#include "sim/control/control.h"
#include "sim/engine/world.h"
#include "sim/model/signal_table.h"

// Means over the time since a mark, from the running integrals.
typedef struct {
  sim_time since;
  sim_time next, spacing; // of the reader's looks: see period_means.h
  double *mark;           // the integrals at `since`
  double *rate;           // scratch, for an interval of no length
} interval;

interval interval_create(const plant_model *model);
void interval_free(interval *span);
void interval_restart(interval *span, const world *w, const double *y, sim_time now);

// Says when the reader will next look, and how far apart its looks are.
void interval_expect(interval *span, const world *w, sim_time next, sim_time spacing);

// One moment of the run, as someone looks at it.
typedef struct {
  const world *world;
  const control *computer; // NULL if there is none
  sim_time time;
  const double *y;
  plant_work *work; // evaluated on demand
  const interval *span;
} signal_view;

// The mean of the integrand `index`, or its present value if the interval has no length.
double view_mean(const signal_view *view, size_t index);

// Whether a signal can change at the instant when a bridge is given a command.
bool signals_follow_commands(const signal_table *table, size_t index);

// Whether it is a motor's `current`, or its `current_mean`.
bool signals_is_winding_current(const signal_source *source);
bool signals_is_winding_mean(const signal_source *source);

// Reads `count` signals.
void signals_read(const signal_view *view, const signal_source *sources, size_t count,
                  double *values);

#endif
