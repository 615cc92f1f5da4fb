// Output for --json.
#ifndef SIM_CLI_JSON_H
#define SIM_CLI_JSON_H

#include <jansson.h>

// A JSON number, or null if `value` is not finite.
json_t *json_finite(double value);

// Writes `object` to standard output and releases it.
void json_print(json_t *object);

#endif
