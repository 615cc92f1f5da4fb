// Proposes the settings that a tuning run tries.
#ifndef SIM_STUDY_TUNING_SEARCH_H
#define SIM_STUDY_TUNING_SEARCH_H

#include "sim/study/tuning/candidates.h"

// Adds about `budget` candidates. A search `again` stays near the leaders of the earlier one.
bool search_run(candidates *pool, size_t budget, bool again, fault *error);

#endif
