#include "sim/api/json.h"

#include <math.h>

#include "sim/store/result_fields.h"

json_t *json_finite(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

json_t *texts_json(const text_list *texts) {
  json_t *list = json_array();
  for (size_t k = 0; k < texts->count; k++) {
    json_array_append_new(list, json_string(texts->items[k]));
  }
  return list;
}

json_t *warnings_json(const warning_list *warnings) {
  json_t *list = json_array();
  for (size_t k = 0; k < warnings->count; k++) {
    json_array_append_new(list, json_string(warnings->items[k].text));
  }
  return list;
}

static json_t *value_json(result_type type, result_value value) {
  switch (type) {
  case RESULT_NUMBER:
    return json_finite(value.number);
  case RESULT_FLAG:
    return json_boolean(value.number != 0);
  case RESULT_TEXT:
  case RESULT_NAME:
  case RESULT_EVENT:
    return json_string(value.text);
  default:
    return json_integer((json_int_t)value.number);
  }
}

static json_t *record_json(const result_section *section, size_t record) {
  const result_field *first = section->fields + (section->shape == RESULT_KEYED);
  if (!first[1].name) {
    return value_json(first->type, result_value_of(section, record, first));
  }
  json_t *object = json_object();
  for (const result_field *field = first; field->name; field++) {
    json_object_set_new(object, field->name,
                        value_json(field->type, result_value_of(section, record, field)));
  }
  return object;
}

static json_t *section_json(const result_section *section) {
  if (section->shape == RESULT_ONE) {
    return record_json(section, 0);
  }
  json_t *all = section->shape == RESULT_LIST ? json_array() : json_object();
  for (size_t record = 0; record < section->count; record++) {
    if (section->shape == RESULT_LIST) {
      json_array_append_new(all, record_json(section, record));
    } else {
      json_object_set_new(all, result_value_of(section, record, section->fields).text,
                          record_json(section, record));
    }
  }
  return all;
}

json_t *summary_json(const run_result *result) {
  result_section section = result_section_of(result, 0);
  json_t *summary = section_json(&section);
  for (size_t k = 1; k < RESULT_SECTIONS; k++) {
    section = result_section_of(result, k);
    json_object_set_new(summary, section.key, section_json(&section));
  }
  return summary;
}
