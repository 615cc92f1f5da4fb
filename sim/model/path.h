// Dotted paths into a scenario, such as "motors.*.resistance".
#ifndef SIM_MODEL_PATH_H
#define SIM_MODEL_PATH_H

#include "sim/base/fault.h"
#include "sim/model/scenario.h"

typedef struct {
  const char *text; // the name of a choice, or NULL for a number
  double number;    // a flag is 0 or 1
} path_value;

// Changes a running world, as sim:set does. It checks only the fields that `path` matches: that
// they may change during a run, and that `value` is in their range. It reads no other value.
bool scenario_set(scenario *world, const char *path, path_value value, fault *error);

#endif
