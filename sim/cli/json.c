#include "sim/cli/json.h"

#include <math.h>
#include <stdio.h>

json_t *json_finite(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

void json_print(json_t *object) {
  json_dumpf(object, stdout, JSON_INDENT(2));
  putchar('\n');
  json_decref(object);
}
