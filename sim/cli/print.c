#include "sim/cli/print.h"

#include <math.h>

#include "sim/base/memory.h"

void json_print(json_t *object) {
  json_dumpf(object, stdout, JSON_INDENT(2));
  putchar('\n');
  json_decref(object);
}

void warnings_print(const char *file, const warning_list *warnings) {
  for (size_t k = 0; k < warnings->count; k++) {
    fprintf(stderr, "ptcsim: %s: warning: %s\n", file, warnings->items[k].text);
  }
}

void study_warnings_print(const study_result *result) {
  const study *subject = &result->subject;
  warnings_print(subject->scenario_count == 1 ? subject->scenarios[0].file : "the scenarios",
                 &result->warnings);
}

void output_print(const char *label, const char *path) {
  if (path) {
    printf("\n%s: %s\n", label, path);
  }
}

json_t *setting_json(const study *subject, const setting *chosen) {
  const double *values = chosen->own ? subject->scenarios[0].own : chosen->values;
  json_t *object = json_object();
  for (size_t k = 0; k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    json_object_set_new(object, varied->path,
                        varied->words && !isnan(values[k])
                            ? json_string(varied->words[(size_t)values[k]])
                            : json_finite(values[k]));
  }
  return object;
}

number_text margin_text(double margin) {
  number_text out = {"-"};
  if (!isnan(margin)) {
    snprintf(out.text, sizeof out.text, "%.1f K", margin);
  }
  return out;
}

problem_counts problems_text(const tally *runs) {
  const size_t counts[] = {runs->browned_out, runs->unmet, runs->invalid, runs->failed};
  static const char *const names[] = {"browned out", "missed an expectation", "invalid", "failed"};
  problem_counts words = {""};
  for (size_t k = 0, used = 0; k < COUNT_OF(counts); k++) {
    if (counts[k]) {
      used += (size_t)snprintf(words.text + used, sizeof words.text - used, ", %zu %s", counts[k],
                               names[k]);
    }
  }
  return words;
}
