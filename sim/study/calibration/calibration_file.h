// A calibration as the Lua file that a scenario's `calibration` names.
#ifndef SIM_STUDY_CALIBRATION_CALIBRATION_FILE_H
#define SIM_STUDY_CALIBRATION_CALIBRATION_FILE_H

#include <stdio.h>

#include "sim/study/calibration/calibrate.h"

void calibration_write(FILE *out, const study *subject, const calibration *result);

#endif
