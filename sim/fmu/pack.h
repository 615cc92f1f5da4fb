// Makes an FMI 2.0 co-simulation unit of a scenario.
#ifndef SIM_FMU_PACK_H
#define SIM_FMU_PACK_H

#include "lua/load.h"

// `loaded` is the request's scenario.
bool fmu_pack(const run_request *request, const loaded_scenario *loaded, const char *output,
              const text_list *inputs, fault *error);

#endif
