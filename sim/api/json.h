// A run's result as JSON.
#ifndef SIM_API_JSON_H
#define SIM_API_JSON_H

#include <jansson.h>

#include "sim/base/text_list.h"
#include "sim/model/result.h"

// A JSON number, or null if `value` is not finite.
json_t *json_finite(double value);

static inline const char *json_text_at(const json_t *object, const char *key) {
  return json_string_value(json_object_get(object, key));
}

json_t *texts_json(const text_list *texts);
json_t *warnings_json(const warning_list *warnings);
json_t *summary_json(const run_result *result);

#endif
