// A controller of one's own: when a motor is pushed hard and does not turn, cut its command until
// the driver lets go or reverses, or the motor moves again.
//
//     cc -shared -fPIC -I PATH_TO_THE_HEADER -o stall_guard.so stall_guard.c
//     ptcsim run wall.lua --allow-plugin
#include <stdlib.h>

#include "ptcsim_plugin.h"

typedef struct {
  uint32_t count;    // when the motor was last seen to be free
  uint32_t since_us; // likewise
  int16_t request;   // at the last tick
} watch;

typedef struct {
  uint32_t motor_count;
  uint32_t patience_us; // options.a, in seconds
  int16_t safe_command; // options.b, from 0 to 1
  watch motors[];
} guard;

static const char *create(const ptcsim_setup *setup, void **state) {
  double patience = setup->options[0];
  double safe_command = setup->options[1];
  if (patience < 0 || patience > 60 || safe_command < 0 || safe_command > 1) {
    return "options.a is a time of up to 60 s, and options.b a command from 0 to 1";
  }
  guard *self = calloc(1, sizeof *self + setup->motor_count * sizeof(watch));
  if (!self) {
    return "out of memory";
  }
  self->motor_count = setup->motor_count;
  self->patience_us = (uint32_t)(patience * 1e6);
  self->safe_command = (int16_t)(safe_command * PTCSIM_FULL_COMMAND);
  *state = self;
  return NULL;
}

static void tick(void *state, const ptcsim_inputs *inputs, const ptcsim_outputs *outputs) {
  guard *self = state;
  for (uint32_t m = 0; m < self->motor_count; m++) {
    watch *motor = &self->motors[m];
    int16_t request = inputs->request[m];
    bool pushing = abs(request) > self->safe_command && request * motor->request > 0;
    if (!pushing || inputs->count[m] != motor->count) {
      motor->count = inputs->count[m];
      motor->since_us = inputs->time_us;
    }
    motor->request = request;

    // The unsigned difference stays right when the clock wraps.
    bool stalled = inputs->time_us - motor->since_us > self->patience_us;
    if (stalled) {
      outputs->command[m] = (int16_t)(request > 0 ? self->safe_command : -self->safe_command);
    }
    outputs->motors[m].limiting = stalled;
  }
}

const ptcsim_plugin ptcsim_controller = {PTCSIM_PLUGIN_ABI, create, tick, free};
