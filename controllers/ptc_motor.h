// One motor's part of a tick: the article's four steps, for its own fuse.
#ifndef PTC_MOTOR_H
#define PTC_MOTOR_H

#include "ptc_bank.h"
#include "ptc_duty.h"
#include "ptc_rest.h"

// What lowered a command: the motor's own fuse, its bank's, or the limit on a motor that it has to
// keep step with, in one drive or on one port.
typedef enum {
  PTC_UNBOUND,
  PTC_BOUND_BY_MOTOR,
  PTC_BOUND_BY_BANK,
  PTC_BOUND_BY_PARTNER
} ptc_binding;

// Read `fuse`, `speed.blind` and `binding` for logging. Change nothing.
typedef struct {
  ptc_fuse fuse;
  ptc_speed speed;
  ptc_rest rest;
  uint8_t binding; // a ptc_binding, for the last command

  int32_t fine_ramp;      // the request after slew limiting, in fractions of a command
  int16_t wanted;         // the same, in whole commands
  ptc_fixed duty;         // within its own limit
  ptc_fixed no_load_duty; // see ptc_no_load_duty; `duty` if it takes nothing from the bank
  ptc_fixed kept;         // the first motor of a drive: the least that any keeps of what it wants

  int16_t sent[PTC_MOST_DELAY + 1]; // the latest commands, newest first
  int16_t lingering;                // the command that the bridge may still have
  uint8_t lingered_ticks;           // for which the commands have been lower than that
} ptc_motor;

// What a motor is given at one tick.
typedef struct {
  const ptc_config *config;
  const ptc_motor_config *part;
  ptc_bank *bank;
  const ptc_interval *interval;
  const ptc_encoder *twin; // or a null pointer
  uint32_t count;
  int32_t request; // within a full command
  bool retry;      // resting motors try again now
} ptc_motor_inputs;

PTC_BEGIN_DECLARATIONS

void ptc_motor_init(const ptc_config *config, const ptc_motor_config *part, ptc_motor *motor);

// Accounts for the interval that has ended, and holds the request within the motor's own fuse. It
// adds the motor's current and its demand to its bank.
void ptc_motor_tick(ptc_motor *motor, const ptc_motor_inputs *in);

// After its bank's tick: the command that keeps within both fuses.
int16_t ptc_motor_command(const ptc_motor_config *part, ptc_motor *motor, ptc_bank *bank);

// Notes the command that goes to the bridge.
void ptc_motor_send(ptc_motor *motor, int16_t command);

PTC_END_DECLARATIONS

#endif
