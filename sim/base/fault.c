#include "sim/base/fault.h"

#include <stdarg.h>
#include <stdio.h>

void fault_set(fault *error, status code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  error->status = code;
  error->conflict = false;
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
}

void fault_prepend(fault *error, const char *text, const char *joint) {
  const fault inner = *error;
  fault_set(error, inner.status, "%s%s%s", text, joint, inner.message);
  error->conflict = inner.conflict;
}

void fault_prefix(fault *error, const char *format, ...) {
  char place[sizeof error->message];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(place, sizeof place, format, arguments);
  va_end(arguments);
  fault_prepend(error, place, ": ");
}
