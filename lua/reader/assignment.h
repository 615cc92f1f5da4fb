// A "PATH=VALUE" from the command line.
#ifndef LUA_READER_ASSIGNMENT_H
#define LUA_READER_ASSIGNMENT_H

#include "sim/model/walk.h"

typedef struct {
  const char *text; // as given
  path_names path;
  path_text storage;
  char value[1024]; // without blanks or quotes around it
  bool quoted;
  bool matched;  // some field has taken it
  bool optional; // it is a calibration's, so a scenario that lacks its path gets only a warning
  bool used;     // and at least one such field has an effect
  const char *ignored_by; // otherwise the kind that ignores it
} assignment;

// `text` must outlast the assignment, which must not move.
bool assignment_parse(const char *text, assignment *parsed, fault *error);

// Whether the value is this bare word, such as "false".
bool assignment_is(const assignment *change, const char *word);

// A decimal number, or an infinity written as "inf" or "math.huge".
bool assignment_number(const assignment *change, double *number);

// The value, read as the field's type.
path_value assignment_value(const assignment *change, const field *entry);

// Puts the assignment before the message. Is false.
bool assignment_blame(const assignment *change, fault *error);

#endif
