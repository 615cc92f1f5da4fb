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

bool study_print(study_command command, study_request *request, bool as_json, fault *error) {
  progress_bar bar;
  request->watcher = progress_start(&bar);
  study_result result;
  bool ok = command.conduct(request, &result, error);
  progress_finish(&bar);
  warnings_print(request->files.count == 1 ? request->files.items[0] : "the scenarios",
                 &result.warnings);
  if (result.has_result && as_json) {
    json_print(command.json(&result));
  } else if (result.has_result) {
    command.print(&result, request->output);
  }
  study_result_free(&result);
  return ok;
}

void output_print(const char *label, const char *path) {
  if (path) {
    printf("\n%s: %s\n", label, path);
  }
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
