#include "sim/store/trace_check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/store/result_fields.h"

#define note_difference(check, ...)                                                                \
  do {                                                                                             \
    if (!(check)->differs) {                                                                       \
      (check)->differs = true;                                                                     \
      fault_set(&(check)->difference, STATUS_UNMET, __VA_ARGS__);                                  \
    }                                                                                              \
  } while (0)

static bool same_number(double a, double b) {
  return a == b || (isnan(a) && isnan(b));
}

// A later release may record more signals, but a stored one that the run lacks is a difference.
void check_begin(trace_check *check, const signal_info *signals, size_t count) {
  text_list_add(&check->datasets, "%s", "time");
  check->signal_of = allocate(count + 1, sizeof *check->signal_of);
  for (size_t k = 0; k < count; k++) {
    char *dataset = store_dataset_of("", signals[k].path);
    if (store_has(check->file, dataset)) {
      check->signal_of[check->datasets.count] = k;
      text_list_add(&check->datasets, "%s", dataset);
    }
    free(dataset);
  }
  text_list stored = trace_signals(check->file);
  if (stored.count >= check->datasets.count) {
    note_difference(check, "the trace has signals that the run does not");
  }
  text_list_free(&stored);
  check->cursor = cursor_open(check->file, &check->datasets);
}

bool check_sample(trace_check *check, double time, const double *values, fault *error) {
  size_t sample = check->samples++;
  for (size_t k = 0; k < check->datasets.count && sample < check->cursor.length; k++) {
    double now = k ? values[check->signal_of[k]] : time;
    double stored = cursor_value(&check->cursor, sample, k);
    if (!same_number(now, stored)) {
      note_difference(check, "/%s at %g s is %s, but the trace has %s", check->datasets.items[k],
                      time, number_format(now).text, number_format(stored).text);
    }
  }
  return store_ok(check->file, error);
}

bool check_reached_end(const trace_check *check) {
  return check->samples >= check->cursor.length;
}

static void check_texts(trace_check *check, const char *path, const result_section *section,
                        const result_field *field) {
  text_list stored = store_get_texts(check->file, path, 0, section->count);
  for (size_t k = 0; k < section->count; k++) {
    const char *now = result_value_of(section, k, field).text;
    if (strcmp(now, stored.items[k]) != 0) {
      note_difference(check, "/%s has \"%s\" where the run has \"%s\"", path, stored.items[k], now);
    }
  }
  text_list_free(&stored);
}

static void check_numbers(trace_check *check, const char *path, const result_section *section,
                          const result_field *field) {
  double *stored = allocate(section->count, sizeof *stored);
  store_get_numbers(check->file, path, 0, section->count, stored);
  for (size_t k = 0; k < section->count; k++) {
    double now = result_value_of(section, k, field).number;
    if (!same_number(now, stored[k])) {
      note_difference(check, "/%s is %s, but the trace has %s", path, number_format(now).text,
                      number_format(stored[k]).text);
    }
  }
  free(stored);
}

static void check_field(trace_check *check, const result_section *section,
                        const result_field *field) {
  char *path = format_text("%s/%s", section->group, field->name);
  if (!store_has(check->file, path)) {
    free(path); // a figure that came after the trace's release
    return;
  }
  size_t length = store_length(check->file, path);
  if (length != section->count) {
    note_difference(check, "/%s has %zu entries, but the trace has %zu", path, section->count,
                    length);
  } else if (result_is_text(field)) {
    check_texts(check, path, section, field);
  } else {
    check_numbers(check, path, section, field);
  }
  free(path);
}

bool check_verdict(trace_check *check, const run_result *result, fault *error) {
  if (result ? check->samples != check->cursor.length : !check_reached_end(check)) {
    note_difference(check, "the run has %zu samples, but the trace has %zu", check->samples,
                    check->cursor.length);
  }
  for (size_t k = 0; result && k < RESULT_SECTIONS; k++) {
    result_section section = result_section_of(result, k);
    for (const result_field *field = section.fields; field->name; field++) {
      check_field(check, &section, field);
    }
  }
  if (check->differs) {
    *error = check->difference;
  }
  return store_ok(check->file, error) && !check->differs;
}

void check_free(trace_check *check) {
  cursor_close(&check->cursor);
  text_list_free(&check->datasets);
  free(check->signal_of);
}
