// A calibration as the Lua file that a scenario's `calibration` names.
#ifndef SIM_CLI_CALIBRATION_FILE_H
#define SIM_CLI_CALIBRATION_FILE_H

#include <stdio.h>

#include "sim/study/calibrate.h"

void calibration_write(FILE *out, const study *subject, const calibration *result);

#endif
