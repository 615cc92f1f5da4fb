// A controller written as a function in the scenario.
#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/control/driver.h"

typedef struct {
  const prepared_run *run;
  double *counts;  // per motor
  double *voltage; // per motor
} sketch;

static void *create(const prepared_run *run, fault *error) {
  (void)error;
  sketch *self = allocate(1, sizeof *self);
  self->run = run;
  self->counts = allocate(run->nominal.motor_count, sizeof *self->counts);
  self->voltage = allocate(run->nominal.motor_count, sizeof *self->voltage);
  return self;
}

static bool step(void *state, const driver_tick *tick, fault *error) {
  sketch *self = state;
  const scenario *nominal = &self->run->nominal;
  for (size_t m = 0; m < nominal->motor_count; m++) {
    const motor_spec *motor = &nominal->motors[m];
    self->counts[m] = motor->encoder.ticks > 0 ? (double)(int32_t)tick->inputs.count[m] : NAN;
    self->voltage[m] = tick->battery_mv[motor->part.bank] / 1000.0;
    tick->command[m] = tick->request[m];
  }
  const script *code = &self->run->script;
  script_tick view = {tick->time,    tick->request, self->counts,
                      self->voltage, tick->current, tick->command};
  if (!code->control(code->context, &view, error)) {
    return false;
  }
  for (size_t m = 0; m < nominal->motor_count; m++) {
    tick->motors[m].limiting = fabs(tick->command[m]) < fabs(tick->request[m]);
  }
  return true;
}

static void destroy(void *state) {
  sketch *self = state;
  free(self->counts);
  free(self->voltage);
  free(self);
}

const driver script_driver = {create, step, destroy};
