// Any text, made safe to stand in C source.
#ifndef SIM_CONTROL_C_NAMES_H
#define SIM_CONTROL_C_NAMES_H

#include "sim/model/scenario.h"

typedef struct {
  char text[NAME_SIZE + 16];
} c_name;

// The tail of an identifier for each of `count` parts, `size` bytes apart, that begin with their
// names. A name that is one already stays; the others get underscores, and a number if need be.
// The caller frees the list.
c_name *c_names(const void *parts, size_t count, size_t size);

#endif
