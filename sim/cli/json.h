// Output for --json.
#ifndef SIM_CLI_JSON_H
#define SIM_CLI_JSON_H

#include <stdio.h>

#include "sim/api/json.h"

// Writes `object` to standard output and releases it.
static inline void json_print(json_t *object) {
  json_dumpf(object, stdout, JSON_INDENT(2));
  putchar('\n');
  json_decref(object);
}

#endif
