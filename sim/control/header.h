// The limiter's configuration as C source.
#ifndef SIM_CONTROL_HEADER_H
#define SIM_CONTROL_HEADER_H

#include <stdio.h>

#include "sim/control/settings.h"

// Writes a header that defines `robot_config` as exactly `config`, and an index for each part's
// name.
void header_write(FILE *out, const scenario *nominal, const ptc_config *config);

#endif
