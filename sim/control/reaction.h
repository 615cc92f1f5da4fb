// What a guarded limiter allows for because its commands act late: a sudden stall, and a bridge
// that reads its command only once a frame.
#ifndef SIM_CONTROL_REACTION_H
#define SIM_CONTROL_REACTION_H

#include "sim/control/settings.h"

// Sets each motor's `linger`, and each fuse's `stall_room` and `stall_slope`, from the rest.
void reaction_allow_for(const prepared_run *run, limiter_settings *settings);

#endif
