// A run's result, for a person or for a program.
#ifndef SIM_CLI_SUMMARY_H
#define SIM_CLI_SUMMARY_H

#include "sim/cli/json.h"
#include "sim/cli/text_table.h"
#include "sim/model/request.h"
#include "sim/model/script.h"

// To standard output, verdict first.
void summary_print(const run_request *request, const prepared_run *run, const run_result *result);

// An RMS error, with its share of the measured range.
void summary_add_error(text_table *table, double rms, const log_fit *fit);

// To standard error, each after the name of the file.
void warnings_print(const char *file, const warning_list *warnings);
json_t *warnings_json(const warning_list *warnings);

#endif
