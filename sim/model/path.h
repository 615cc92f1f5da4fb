// Dotted paths into a scenario, such as "motors.*.resistance".
#ifndef SIM_MODEL_PATH_H
#define SIM_MODEL_PATH_H

#include "sim/base/fault.h"
#include "sim/model/scenario.h"

typedef struct {
  const char *text; // the name of a choice, or NULL for a number
  double number;    // a flag is 0 or 1
} path_value;

// Changes a running world, as sim:set does, or on failure nothing. Each field that `path` matches
// must be one that may change during a run, and `value` must suit it and the rest of its table.
// The world's speeds, positions, charges and fuse temperatures may be NAN.
bool scenario_set(scenario *world, const char *path, path_value value, fault *error);

#endif
