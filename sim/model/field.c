#include "sim/model/field.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/base/suggest.h"
#include "sim/base/text.h"

_Static_assert(sizeof(load_kind) == sizeof(unsigned), "a choice is stored as an unsigned");

const field *schema_field(const schema *table, size_t index) {
  if (index > 0 && !table->fields[index - 1].name) {
    return NULL;
  }
  return table->fields[index].name ? &table->fields[index] : table->extra;
}

static unsigned choice_of(const field *entry, const void *record) {
  return *(const unsigned *)field_address(entry, record);
}

const char *schema_kind(const schema *table, const void *record) {
  return table->fields->choices[choice_of(table->fields, record)];
}

bool field_applies(const schema *table, const field *entry, const void *record) {
  return !entry->kinds || (entry->kinds & KIND(choice_of(table->fields, record)));
}

bool field_exists(const schema *table, const field *entry, const void *record) {
  return !table->strict || !record || field_applies(table, entry, record);
}

const field *schema_find(const schema *table, const void *record, const char *name) {
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    if (entry->name[0] == name[0] && strcmp(entry->name, name) == 0 &&
        field_exists(table, entry, record)) {
      break;
    }
  }
  return entry;
}

// Where a field of this name lies one table down, as `frequency` does in a motor's `bridge`.
static const field *holder_of(const schema *table, const char *name) {
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    if (entry->type == FIELD_TABLE && schema_find(entry->table, NULL, name)) {
      break;
    }
  }
  return entry;
}

bool schema_reject(const schema *table, const void *record, const char *place, const char *name,
                   fault *error) {
  const char *dot = place[0] ? "." : "";
  suggestion hint = {.word = name};
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    if (strcmp(entry->name, name) == 0) {
      return bad_input(error, "%s.%s does not apply to %s \"%s\"", place, name, table->fields->name,
                       schema_kind(table, record));
    }
    if (field_exists(table, entry, record)) {
      suggestion_offer(&hint, entry->name);
    }
  }
  const field *holder = holder_of(table, name);
  if (holder) {
    snprintf(hint.text, sizeof hint.text, "; did you mean \"%s.%s\"?", holder->name, name);
  }
  return bad_input(error, "unknown field %s%s%s%s", place, dot, name, hint.text);
}

size_t parts_count(const field *entry, const scenario *model) {
  return *(const size_t *)((const char *)model + entry->count_offset);
}

void *parts_at(const field *entry, const scenario *model, size_t index) {
  char *first = NULL;
  memcpy(&first, field_address(entry, model), sizeof first);
  return first + index * entry->size;
}

void parts_allocate(const field *entry, scenario *model, size_t count) {
  void *first = allocate(count, entry->size);
  memcpy(field_address(entry, model), &first, sizeof first);
  *(size_t *)((char *)model + entry->count_offset) = count;
}

void field_reset(const field *entry, void *record) {
  void *address = field_address(entry, record);
  if (entry->type == FIELD_NUMBER) {
    *(double *)address = entry->initial;
  } else if (entry->type == FIELD_FLAG) {
    *(bool *)address = entry->initial != 0;
  } else if (entry->type == FIELD_CHOICE) {
    *(unsigned *)address = (unsigned)entry->initial;
  }
}

path_value field_read(const field *entry, const void *record, const scenario *model) {
  const void *address = field_address(entry, record);
  switch (entry->type) {
  case FIELD_NUMBER:
    return (path_value){.number = *(const double *)address};
  case FIELD_FLAG:
    return (path_value){.number = *(const bool *)address};
  case FIELD_CHOICE:
    return (path_value){.text = entry->choices[choice_of(entry, record)]};
  case FIELD_REFERENCE:
    return (path_value){.text = parts_at(entry->target, model, *(const size_t *)address)};
  default:
    return (path_value){.text = address};
  }
}

bool field_follows(const field *entry, const void *record) {
  return entry->following && *(const bool *)((const char *)record + entry->following);
}

void field_set_following(const field *entry, void *record, bool follows) {
  if (entry->following) {
    *(bool *)((char *)record + entry->following) = follows;
  }
}

void schema_follow(const schema *table, void *record) {
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    double *value = entry->following ? field_address(entry, record) : NULL;
    if (value && (isnan(*value) || field_follows(entry, record))) {
      field_set_following(entry, record, true);
      memcpy(value, (const char *)record + entry->leader, sizeof *value);
    }
  }
}

static field_words choice_words(const char *const *choices) {
  field_words words = {""};
  for (size_t k = 0; choices[k]; k++) {
    size_t used = strlen(words.text);
    const char *joint = choices[k + 1] ? ", " : " or ";
    snprintf(words.text + used, sizeof words.text - used, "%s\"%s\"", k ? joint : "", choices[k]);
  }
  return words;
}

field_words field_range(const field *entry) {
  field_words words = {"a table"};
  switch (entry->type) {
  case FIELD_NUMBER:
    snprintf(words.text, sizeof words.text, "%sa %snumber from %.10g to %.10g",
             entry->or_zero ? "0 or " : "", entry->whole ? "whole " : "", entry->low, entry->high);
    return words;
  case FIELD_FLAG:
    return (field_words){"true or false"};
  case FIELD_CHOICE:
    return choice_words(entry->choices);
  case FIELD_TEXT:
    snprintf(words.text, sizeof words.text, "text of up to %zu bytes", entry->size - 1);
    return words;
  case FIELD_REFERENCE:
    snprintf(words.text, sizeof words.text, "the name of one of the %s", entry->target->name);
    return words;
  case FIELD_CURVE:
    snprintf(words.text, sizeof words.text, "a list of 2 to %d pairs", CURVE_POINTS);
    return words;
  case FIELD_CODE:
    return (field_words){"a function"};
  default:
    return entry->or_code ? (field_words){"a table or a function"} : words;
  }
}

static bool reject(const field *entry, path_value value, const char *advice, fault *error) {
  if (value.text) {
    return bad_input(error, "must be %s, not \"%.80s\"%s", field_range(entry).text, value.text,
                     advice);
  }
  return bad_input(error, "must be %s, not %s%s", field_range(entry).text,
                   isnan(value.number) ? "NaN" : number_format(value.number).text, advice);
}

static bool write_number(const field *entry, double *address, path_value value, fault *error) {
  double x = value.number;
  bool in_range = (x >= entry->low && x <= entry->high) || (entry->or_zero && x == 0) ||
                  (entry->or_initial && x == entry->initial);
  if (!value.text && in_range && (!entry->whole || x == floor(x))) {
    *address = x + 0.0; // -0 becomes 0
    return true;
  }
  char advice[256] = "";
  if (entry->hint && (value.text || x > 0)) {
    snprintf(advice, sizeof advice, "; %s", entry->hint);
  } else if (entry->unit && entry->unit[0]) {
    snprintf(advice, sizeof advice, "; the unit is %s", entry->unit);
  }
  return reject(entry, value, advice, error);
}

static bool write_choice(const field *entry, unsigned *address, path_value value, fault *error) {
  suggestion hint = {.word = value.text};
  for (unsigned k = 0; value.text && entry->choices[k]; k++) {
    if (strcmp(entry->choices[k], value.text) == 0) {
      *address = k;
      return true;
    }
  }
  for (size_t k = 0; value.text && entry->choices[k]; k++) {
    suggestion_offer(&hint, entry->choices[k]);
  }
  return reject(entry, value, hint.text, error);
}

static bool write_reference(const field *entry, size_t *address, const scenario *model,
                            path_value value, fault *error) {
  size_t count = value.text ? parts_count(entry->target, model) : 0;
  for (size_t k = 0; k < count; k++) {
    if (strcmp(parts_at(entry->target, model, k), value.text) == 0) {
      *address = k;
      return true;
    }
  }
  suggestion hint = {.word = value.text};
  for (size_t k = 0; k < count; k++) {
    suggestion_offer(&hint, parts_at(entry->target, model, k));
  }
  return reject(entry, value, hint.text, error);
}

bool field_write(const field *entry, void *record, const scenario *model, path_value value,
                 fault *error) {
  void *address = field_address(entry, record);
  switch (entry->type) {
  case FIELD_NUMBER:
    return write_number(entry, address, value, error);
  case FIELD_CHOICE:
    return write_choice(entry, address, value, error);
  case FIELD_REFERENCE:
    return write_reference(entry, address, model, value, error);
  case FIELD_FLAG:
    if (!value.text && (value.number == 0 || value.number == 1)) {
      *(bool *)address = value.number == 1;
      return true;
    }
    break;
  case FIELD_TEXT:
    if (value.text && strlen(value.text) < entry->size &&
        text_is_utf8(value.text, strlen(value.text))) {
      strncpy(address, value.text, entry->size);
      return true;
    }
    break;
  default:
    break;
  }
  return reject(entry, value, "", error);
}
