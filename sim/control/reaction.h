// What a guarded limiter allows for because it sees and acts late: a sudden stall, a noisy count
// that hides one, and a bridge that reads its command only once a frame.
#ifndef SIM_CONTROL_REACTION_H
#define SIM_CONTROL_REACTION_H

#include "sim/control/believed_motor.h"

// Sets each motor's `linger`, and each fuse's `stall_room` and `stall_slope`, from the rest.
// Lowers a fuse's `hold_current` if its motors' counts are noisy. `config` points to `motors` and
// `banks`.
void reaction_allow_for(const prepared_run *run, const ptc_config *config, ptc_motor_config *motors,
                        ptc_bank_config *banks);

#endif
