// Makes an FMI 2.0 co-simulation unit of a scenario.
#ifndef SIM_FMU_PACK_H
#define SIM_FMU_PACK_H

#include "lua/load.h"

// `parameters` are the paths of the numbers that an importer may set.
bool fmu_pack(const run_request *request, const text_list *parameters, const char *output,
              warning_list *warnings, fault *error);

#endif
