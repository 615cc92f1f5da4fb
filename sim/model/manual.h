// The scenario's fields written out from their schema, for people and for editors.
#ifndef SIM_MODEL_MANUAL_H
#define SIM_MODEL_MANUAL_H

#include <stdio.h>

#include "sim/base/fault.h"

// Markdown for the table of that name, such as "motor", or for all if `name` is NULL.
bool manual_write(FILE *out, const char *name, fault *error);

// Annotations for the Lua language server.
void manual_write_types(FILE *out);

#endif
