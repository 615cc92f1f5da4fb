// An FMU's modelDescription.xml.
#ifndef SIM_FMU_DESCRIPTION_H
#define SIM_FMU_DESCRIPTION_H

#include <stdio.h>

#include "sim/fmu/robot.h"

#define FMU_IDENTIFIER "ptcsim_robot" // names its binary

// A signal that has a parameter's name gets this after its own, since no two may be the same.
#define FMU_OUTPUT_SUFFIX "_output"

// `settings` is what FMU_SETTINGS holds.
void description_write(FILE *out, const fmu_robot *robot, json_t *settings, double duration);

#endif
