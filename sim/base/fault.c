#include "sim/base/fault.h"

#include <stdarg.h>
#include <stdio.h>

void fault_set(fault *error, status code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  error->status = code;
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
}

void fault_prefix(fault *error, const char *format, ...) {
  const fault inner = *error;
  char place[sizeof inner.message];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(place, sizeof place, format, arguments);
  va_end(arguments);
  fault_set(error, inner.status, "%s: %s", place, inner.message);
}
