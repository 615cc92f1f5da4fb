// The fields of a run's result, declared once for the trace, the JSON and replay's comparison.
#ifndef SIM_STORE_RESULT_FIELDS_H
#define SIM_STORE_RESULT_FIELDS_H

#include "sim/model/result.h"

typedef enum {
  RESULT_NUMBER, // double
  RESULT_COUNT,  // size_t
  RESULT_TALLY,  // uint64_t
  RESULT_FLAG,   // bool
  RESULT_TEXT,   // char[]
  RESULT_NAME,   // const char *
  RESULT_EVENT,  // event_kind, shown by name
} result_type;

typedef struct {
  const char *name; // NULL ends a list
  result_type type;
  size_t offset;     // in its record
  const char *units; // of a number, or NULL
} result_field;

static inline bool result_is_text(const result_field *field) {
  return field->type == RESULT_TEXT || field->type == RESULT_NAME || field->type == RESULT_EVENT;
}

// In JSON, a keyed section is an object whose keys are the records' first fields. A record with one
// field besides any key is that value alone.
typedef enum { RESULT_ONE, RESULT_LIST, RESULT_KEYED } result_shape;

// The records of one kind in one result.
typedef struct {
  const char *key;   // in JSON; NULL for the fields at the top
  const char *group; // in a trace
  const result_field *fields;
  result_shape shape;
  size_t count, record_size;
  const void *records;
} result_section;

enum { RESULT_SECTIONS = 10 };

result_section result_section_of(const run_result *result, size_t index);

typedef struct {
  const char *text; // NULL for a number, a count or a flag
  double number;
} result_value;

result_value result_value_of(const result_section *section, size_t record,
                             const result_field *field);

#endif
