// An FMU's modelDescription.xml.
#ifndef SIM_FMU_DESCRIPTION_H
#define SIM_FMU_DESCRIPTION_H

#include <stdio.h>

#include "sim/fmu/robot.h"

#define FMU_IDENTIFIER "ptcsim_robot" // names its binary

void description_write(FILE *out, const fmu_robot *robot, const char *name, const char *guid,
                       double duration);

#endif
