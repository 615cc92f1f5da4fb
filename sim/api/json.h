// A run's result as JSON.
#ifndef SIM_API_JSON_H
#define SIM_API_JSON_H

#include <jansson.h>

#include "sim/model/result.h"

// A JSON number, or null if `value` is not finite.
json_t *json_finite(double value);

json_t *summary_json(const run_result *result);

#endif
