// What `tune` found, for a person and as JSON.
#ifndef SIM_CLI_TUNE_SUMMARY_H
#define SIM_CLI_TUNE_SUMMARY_H

#include <jansson.h>

#include "sim/study/tuning/tune.h"

void tune_print(const study *subject, const tune_options *options, const tune_result *result);
json_t *tune_json(const study *subject, const tune_result *result);

#endif
