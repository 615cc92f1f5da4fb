// The one path by which errors travel: a function returns false and leaves a fault for its caller.
#ifndef SIM_BASE_FAULT_H
#define SIM_BASE_FAULT_H

#include <stdbool.h>

// The values are the program's exit statuses.
typedef enum {
  STATUS_DONE = 0,
  STATUS_UNMET = 1,     // an expectation failed, or no safe setting exists
  STATUS_BAD_INPUT = 2, // bad usage or input
  STATUS_FAILED = 3,    // the solver or the file system failed, or the user interrupted
} status;

typedef struct {
  status status;
  bool conflict;      // see conflict()
  char message[1024]; // one line that names the file, line or field
} fault;

void fault_set(fault *error, status code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Puts `text` and `joint` before the message.
void fault_prepend(fault *error, const char *text, const char *joint);

// Puts "PLACE: " before the message.
void fault_prefix(fault *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Each sets the fault and is false, for `return bad_input(error, ...)`.
#define bad_input(error, ...) (fault_set((error), STATUS_BAD_INPUT, __VA_ARGS__), false)
#define unmet(error, ...) (fault_set((error), STATUS_UNMET, __VA_ARGS__), false)
#define failure(error, ...) (fault_set((error), STATUS_FAILED, __VA_ARGS__), false)

// As bad_input, for values that are each legal but make no sense together, such as a release below
// the engage time. A study marks such a combination and goes on.
#define conflict(error, ...)                                                                       \
  (fault_set((error), STATUS_BAD_INPUT, __VA_ARGS__), (error)->conflict = true, false)

#endif
