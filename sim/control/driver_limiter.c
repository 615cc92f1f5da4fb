// The built-in strategies: the very files that run on the robot.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/control/driver.h"
#include "sim/control/settings.h"

typedef struct {
  limiter_settings settings;
  ptc_limiter limiter;
  int16_t *command;
} built_in;

static void *create(const prepared_run *run, fault *error) {
  (void)error;
  const scenario *nominal = &run->nominal;
  built_in *self = allocate(1, sizeof *self);
  self->settings = settings_create(run);
  self->command = allocate(nominal->motor_count, sizeof *self->command);
  ptc_limiter_init(&self->limiter, &self->settings.config,
                   allocate(nominal->motor_count, sizeof(ptc_motor)),
                   allocate(nominal->bank_count, sizeof(ptc_bank)));
  return self;
}

static control_belief belief_of(const ptc_fuse_config *part, const ptc_fuse *fuse, int binding) {
  return (control_belief){.current = from_fixed(fuse->current),
                          .temperature = from_fixed(ptc_fuse_temperature(part, fuse)),
                          .time_to_trip = from_fixed(fuse->time_to_trip),
                          .limiting = fuse->limiting,
                          .binding = binding};
}

static bool step(void *state, const driver_tick *tick, fault *error) {
  (void)error;
  built_in *self = state;
  const ptc_config *config = &self->settings.config;
  ptc_limiter_tick(&self->limiter, &tick->inputs, self->command);
  driver_send(tick, self->command, config->motor_count);
  for (size_t m = 0; m < config->motor_count; m++) {
    const ptc_motor *motor = &self->limiter.motors[m];
    tick->motors[m] = belief_of(&config->motors[m].fuse, &motor->fuse, motor->binding);
  }
  for (size_t b = 0; b < config->bank_count; b++) {
    tick->banks[b] = belief_of(&config->banks[b].fuse, &self->limiter.banks[b].fuse, PTC_UNBOUND);
  }
  return true;
}

static void destroy(void *state) {
  built_in *self = state;
  settings_free(&self->settings);
  free(self->limiter.motors);
  free(self->limiter.banks);
  free(self->command);
  free(self);
}

const driver limiter_driver = {create, step, destroy};
