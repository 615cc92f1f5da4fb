// What the firmware is told about a motor's load, for `free_run`: the heaviest and stiffest that it
// can be within its tolerances, shared among the motors that turn it.
#ifndef SIM_CONTROL_BELIEVED_LOAD_H
#define SIM_CONTROL_BELIEVED_LOAD_H

#include "sim/control/believed_motor.h"

ptc_load_config believe_free_load(const prepared_run *run, size_t motor);

#endif
