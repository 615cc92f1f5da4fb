// A plugin that runs the host's build of controllers/ on an exported header's configuration, and
// writes every tick's inputs, commands and state to the file that RECORDING names.
#include <stdio.h>
#include <stdlib.h>

#include "controllers/ptc_limiter.h"
#include "ptcsim_plugin.h"

// Defined beside the header, by the test.
extern const ptc_config *const config;
extern ptc_limiter limiter;
extern ptc_motor motors[];
extern ptc_bank banks[];

static const char *create(const ptcsim_setup *setup, void **state) {
  (void)setup;
  const char *path = getenv("RECORDING");
  *state = path ? fopen(path, "wb") : NULL;
  ptc_limiter_init(&limiter, config, motors, banks);
  return *state ? NULL : "cannot write to $RECORDING";
}

static ptcsim_belief belief_of(const ptc_fuse_config *part, const ptc_fuse *fuse) {
  const double one = PTC_ONE;
  return (ptcsim_belief){fuse->current / one, ptc_fuse_temperature(part, fuse) / one,
                         fuse->time_to_trip / one, fuse->limiting};
}

static void tick(void *state, const ptcsim_inputs *inputs, const ptcsim_outputs *outputs) {
  ptc_inputs read = {inputs->time_us, inputs->request, inputs->count, inputs->limiter_mv};
  ptc_limiter_tick(&limiter, &read, outputs->command);
  for (int m = 0; m < config->motor_count; m++) {
    outputs->motors[m] = belief_of(&config->motors[m].fuse, &motors[m].fuse);
  }
  for (int b = 0; b < config->bank_count; b++) {
    outputs->banks[b] = belief_of(&config->banks[b].fuse, &banks[b].fuse);
  }
  fwrite(&read.time_us, sizeof read.time_us, 1, state);
  fwrite(read.request, sizeof *read.request, config->motor_count, state);
  fwrite(read.count, sizeof *read.count, config->motor_count, state);
  fwrite(read.battery_mv, sizeof *read.battery_mv, config->bank_count, state);
  fwrite(outputs->command, sizeof *outputs->command, config->motor_count, state);
  fwrite(motors, sizeof *motors, config->motor_count, state);
  fwrite(banks, sizeof *banks, config->bank_count, state);
}

static void destroy(void *state) {
  fclose(state);
}

const ptcsim_plugin ptcsim_controller = {PTCSIM_PLUGIN_ABI, create, tick, destroy};
