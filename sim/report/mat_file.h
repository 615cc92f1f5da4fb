// MATLAB's level 4 MAT-file, which Octave and SciPy read too. Here it is a JSON object, each of
// whose members is a list of rows of numbers, or a list of texts.
#ifndef SIM_REPORT_MAT_FILE_H
#define SIM_REPORT_MAT_FILE_H

#include <jansson.h>

#include "sim/base/fault.h"
#include "sim/base/text_list.h"

// A null is written as infinity, a list of numbers as a column, and texts as rows padded with
// spaces.
bool mat_write(const char *path, json_t *variables, const text_list *inputs, fault *error);

// NULL unless the file is such a one as mat_write makes.
json_t *mat_read(const char *path);

#endif
