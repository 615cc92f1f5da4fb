// Run your own C controller inside ptcsim. This header is all that a plugin needs.
//
// Define `ptcsim_controller`, build with `cc -shared -fPIC`, and name the file in the scenario:
//
//     controller = { kind = "plugin", plugin = "mine.so" }
#ifndef PTCSIM_PLUGIN_H
#define PTCSIM_PLUGIN_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// Rises when a member is added below. A plugin that was built for an earlier version still loads.
#define PTCSIM_PLUGIN_ABI 3

// A request or command runs from -PTCSIM_FULL_COMMAND to PTCSIM_FULL_COMMAND.
#define PTCSIM_FULL_COMMAND 10000

typedef struct {
  const char *name;
  uint32_t bank;         // index
  uint32_t encoder_bits; // the count wraps at 2 to this power
  double encoder_ticks;  // counts per turn; 0 for no encoder
} ptcsim_motor;

// The robot. Motors and banks are in order of name. It lasts until `destroy` returns.
typedef struct {
  uint32_t motor_count;
  uint32_t bank_count;
  const ptcsim_motor *motors;
  const char *const *bank_names;
  double period;     // s between ticks, before any jitter
  double options[4]; // `controller.options` a to d
} ptcsim_setup;

// What the robot measures at one tick.
typedef struct {
  uint32_t time_us;           // since power-on; wraps
  const int16_t *request;     // for each motor
  const uint32_t *count;      // for each motor; 0 without an encoder
  const uint16_t *limiter_mv; // `battery_mv` as ptc_limiter_tick takes it, held within 0 to 65535
  const double *current;      // for each motor, A from its `current_sensor`; NaN without one
  const int32_t *battery_mv;  // for each bank, at its battery's terminals
} ptcsim_inputs;

// What you believe about a fuse, for the trace. It keeps its value from tick to tick.
typedef struct {
  double current;      // A
  double temperature;  // C
  double time_to_trip; // s; finite, like the others
  bool limiting;       // its changes are the `engage` and `release` events
} ptcsim_belief;

typedef struct {
  int16_t *command;      // for each motor; holds the request on entry
  ptcsim_belief *motors; // optional
  ptcsim_belief *banks;  // optional
} ptcsim_outputs;

typedef struct {
  uint32_t abi; // PTCSIM_PLUGIN_ABI
  // Before each run. Keep what you need in `*state`, since one process makes many runs.
  // Returns NULL, or a constant message that refuses the run. The function may itself be NULL.
  const char *(*create)(const ptcsim_setup *setup, void **state);
  void (*tick)(void *state, const ptcsim_inputs *inputs, const ptcsim_outputs *outputs);
  // After each run that `create` accepted. May be NULL.
  void (*destroy)(void *state);
} ptcsim_plugin;

extern const ptcsim_plugin ptcsim_controller;

#ifdef __cplusplus
}
#endif

#endif
