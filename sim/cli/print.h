// What the commands print in common. Results go to standard output, and all else to standard error.
#ifndef SIM_CLI_PRINT_H
#define SIM_CLI_PRINT_H

#include <stdio.h>

#include "sim/api/json.h"
#include "sim/api/session.h"
#include "sim/api/studies.h"
#include "sim/base/number.h"
#include "sim/cli/progress.h"
#include "sim/cli/text_table.h"

void json_print(json_t *object); // and releases it
void warnings_print(const char *file, const warning_list *warnings);

typedef struct {
  bool (*conduct)(const study_request *request, study_result *result, fault *error);
  json_t *(*json)(const study_result *result);
  void (*print)(study_result *result, const char *output);
} study_command;

// Conducts a study with a progress bar, and prints its warnings and its result.
bool study_print(study_command command, study_request *request, bool as_json, fault *error);

// After an empty line, "LABEL: PATH"; nothing if `path` is NULL.
void output_print(const char *label, const char *path);

// "12.3 K", or "-" with no fuse.
number_text margin_text(double margin);

typedef struct {
  char text[160];
} problem_counts;

// How many of the runs browned out, missed an expectation, are invalid or failed, each after ", ".
problem_counts problems_text(const tally *runs);

// summary.c. A run's result, verdict first.
void summary_print(const session *job);

// An RMS error, with its share of the measured range.
void summary_add_error(text_table *table, double rms, const log_fit *fit);

#endif
