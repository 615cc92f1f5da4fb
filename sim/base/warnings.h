// Warnings: about input that ran, but may not mean what its author thinks.
#ifndef SIM_BASE_WARNINGS_H
#define SIM_BASE_WARNINGS_H

#include <stdbool.h>
#include <stddef.h>

enum { WARNING_SIZE = 512, MOST_WARNINGS = 50 };

typedef struct {
  char text[WARNING_SIZE]; // one line that names the field or the file, and what to do
  // It says that a value had no effect. A study repeats that only if it had none in any run.
  bool no_effect;
} warning;

// Starts as {0}.
typedef struct {
  warning *items;
  size_t count;
} warning_list;

// A text that the list already holds is not added again. A full list ends by saying so.
void warnings_add(warning_list *list, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void warnings_add_unused(warning_list *list, const char *format, ...) // sets `no_effect`
    __attribute__((format(printf, 2, 3)));
void warnings_merge(warning_list *list, const warning_list *more);
void warnings_free(warning_list *list);

#endif
