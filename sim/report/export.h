// Chosen signals of a trace, or columns of a sweep's runs, as CSV.
#ifndef SIM_REPORT_EXPORT_H
#define SIM_REPORT_EXPORT_H

#include <stddef.h>

#include "sim/base/fault.h"

typedef struct {
  const char *input;
  const char *output;          // or NULL for standard output
  const char *const *patterns; // dotted names, in which * matches any text; none for all
  size_t pattern_count;
  double from, to; // s; of a trace only, and infinite where open
} export_request;

bool export_csv(const export_request *request, fault *error);

#endif
