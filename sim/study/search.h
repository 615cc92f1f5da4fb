// Looks for the best safe setting within the axes' ranges.
#ifndef SIM_STUDY_SEARCH_H
#define SIM_STUDY_SEARCH_H

#include "sim/study/candidates.h"

// Adds up to `budget` candidates, not counting those that the scenarios refuse. It uses no random
// numbers, and retraces an earlier search at little cost.
bool search_run(candidates *pool, size_t budget, fault *error);

#endif
