// Under pwm = "auto", a current or a voltage is the mean over the last PWM period, even while the
// run is switched. So each reader says when it will next look, and the vector is kept from one
// period before that.
#ifndef SIM_ENGINE_PERIOD_MEANS_H
#define SIM_ENGINE_PERIOD_MEANS_H

#include "sim/engine/integrator.h"
#include "sim/model/signal_table.h"

typedef struct period_means period_means;

// If the run has been averaged until now, `inherited` has each signal's last value, to answer the
// looks of the first period. It is freed with the means. Otherwise it is NULL.
period_means *period_means_open(const world *w, double *inherited);

// The other calls do nothing if `means` is NULL.
void period_means_close(period_means *means);

// Announces a look. `now` is the present, or a time within the last step.
void period_means_expect(period_means *means, sim_time now, sim_time look);

// After each step, and after announcing a look from within it.
void period_means_follow(period_means *means, const integrator *it);

// One look, by a reader whose looks are `spacing` apart. `work` must be that of `y`.
typedef struct {
  sim_time time, spacing;
  bool empty; // no time has passed for a `_mean` or an `_rms` to cover
  const double *y;
  const plant_work *work;
} period_look;

// Replaces `value` by its mean, if the signal has ripple and the looks are too far apart to show
// it.
void period_means_read(const period_means *means, period_look look, const signal_source *source,
                       double *value);

#endif
