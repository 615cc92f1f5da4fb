// Makes an FMI 2.0 co-simulation unit of a scenario.
#ifndef SIM_FMU_PACK_H
#define SIM_FMU_PACK_H

#include "lua/load.h"

bool fmu_pack(const run_request *request, const char *output, warning_list *warnings, fault *error);

#endif
