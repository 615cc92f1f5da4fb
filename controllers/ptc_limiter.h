// Keeps a robot's PTC fuses from tripping, by lowering its motor commands.
//
// The library is freestanding C11 with no floating point, heap or global state. The caller owns
// every array. Call ptc_limiter_init once, then ptc_limiter_tick in the robot's loop.
#ifndef PTC_LIMITER_H
#define PTC_LIMITER_H

#include "ptc_current.h"
#include "ptc_fuse.h"
#include "ptc_speed.h"

typedef enum { PTC_UNBOUND, PTC_BOUND_BY_MOTOR, PTC_BOUND_BY_BANK } ptc_binding;

// Read `fuse`, `speed` and `binding` for logging. Change nothing. Here and below, the small members
// come first, where an ARM's short instructions reach them.
typedef struct {
  ptc_speed speed;
  uint8_t binding;                  // a ptc_binding: which fuse lowered the last command
  uint8_t kept_for;                 // ticks for which the commands have been lower than...
  int16_t kept;                     // ...the one that the bridge may still have
  int16_t sent[PTC_MOST_DELAY + 1]; // the latest commands, as a ring
  ptc_fixed duty;                   // within its own limit, and then its bank's
  ptc_fixed knee; // of its supply current; `duty` if that is not the bank's to lower
  int32_t ramp;   // the request after slew limiting, in fractions of a command
  ptc_fuse fuse;
} ptc_motor;

// The supply currents of a bank's motors, added up.
typedef struct {
  ptc_wide drifting; // A^2: the ripples of free-running bridges add as squares
  ptc_fixed locked;  // A: those of the others may all coincide
  ptc_fixed mean;    // A
} ptc_total;

// Read `fuse` for logging. Change nothing.
typedef struct {
  uint8_t sharing;       // ticks for which `share` has been below 1, up to a few
  bool pooling;          // this tick works out `likely`
  bool ramping;          // slew limiting holds back one of its motors
  ptc_fixed voltage;     // V behind the fuse
  ptc_total flow;        // during the last interval
  ptc_total demand;      // after each motor's own limit
  ptc_wide doubt_square; // A^2: the squares of...
  ptc_fixed doubt;       // ...what each worst case adds to the flow, and their sum in A
  ptc_fixed likely;      // the share of the worst case that is counted
  ptc_fixed most_duty;   // at which the fuse would bear a sudden stall

  ptc_fixed share; // the allowed current over the demand; 1 when the bank lowers nothing
  ptc_fixed trim;  // learnt from tick to tick, so that the motors' shares just fill the budget
  ptc_fixed fresh_trim, most_trim; // the most that it may be when sharing begins, and ever
  ptc_fuse fuse;
} ptc_bank;

typedef struct {
  const ptc_config *config;
  ptc_motor *motors;
  ptc_bank *banks;
  uint32_t time_us;
  uint8_t slot; // in each motor's `sent`, for this tick's command
  bool started;
} ptc_limiter;

// What the robot measures. Any value is accepted.
typedef struct {
  uint32_t time_us;           // may wrap. Ticks need not be even; 0.1 ms to 1 s apart give a speed
  const int16_t *request;     // for each motor; beyond PTC_FULL_COMMAND counts as full
  const uint32_t *count;      // for each motor, rising under a positive command; may wrap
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
