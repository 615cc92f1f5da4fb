// What is legal in a scenario, but unlikely to be meant.
#ifndef SIM_MODEL_PLAUSIBILITY_H
#define SIM_MODEL_PLAUSIBILITY_H

#include "sim/base/warnings.h"
#include "sim/model/scenario.h"

// Values that are far likelier to be in the wrong unit.
void warn_of_unusual_units(const scenario *model, warning_list *warnings);

// Parts whose values do not go together. It is cheap enough to repeat after sim:set.
void warn_of_mismatched_parts(const scenario *model, warning_list *warnings);

#endif
