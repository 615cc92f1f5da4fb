// Keeps a robot's PTC fuses from tripping, by lowering its motor commands.
//
// The library is freestanding C11 with no floating point, heap or global state. The caller owns
// every array. Call ptc_limiter_init once, then ptc_limiter_tick in the robot's loop.
#ifndef PTC_LIMITER_H
#define PTC_LIMITER_H

#include "ptc_motor.h"

typedef struct {
  const ptc_config *config;
  ptc_motor *motors;
  ptc_bank *banks;
  uint32_t time_us;  // of the last tick
  uint32_t retry_us; // since resting motors last tried again
  bool started;
} ptc_limiter;

// What the robot measures. Any value is accepted.
typedef struct {
  uint32_t time_us;       // may wrap. Ticks need not be even; 0.1 ms to 1 s apart give a speed
  const int16_t *request; // for each motor; beyond PTC_FULL_COMMAND counts as full, and one that
                          // `follows` takes its leader's
  const uint32_t *count;  // for each motor, rising under a positive command; may wrap
  const uint16_t *battery_mv; // for each bank, at its battery's terminals
} ptc_inputs;

PTC_BEGIN_DECLARATIONS

// `motors` and `banks` hold as many entries as `config` does. All three must outlive `limiter`.
void ptc_limiter_init(ptc_limiter *limiter, const ptc_config *config, ptc_motor *motors,
                      ptc_bank *banks);

// Writes a command for each motor, which never exceeds its request or opposes it. The limiter
// assumes that the commands are sent to the motors as they are.
void ptc_limiter_tick(ptc_limiter *limiter, const ptc_inputs *inputs, int16_t *command);

PTC_END_DECLARATIONS

#endif
