#include "sim/model/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"

void warnings_add(warning_list *list, const char *format, ...) {
  warning added = {0};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(added.text, sizeof added.text, format, arguments);
  va_end(arguments);
  text_tidy(added.text);
  for (size_t k = 0; k < list->count; k++) {
    if (strcmp(list->items[k].text, added.text) == 0) {
      return;
    }
  }
  if (list->count == MOST_WARNINGS) {
    list->items[MOST_WARNINGS - 1] = (warning){"there are more warnings than are shown"};
    return;
  }
  list->items = reallocate(list->items, list->count + 1, sizeof added);
  list->items[list->count++] = added;
}

void warnings_merge(warning_list *list, const warning_list *more) {
  for (size_t k = 0; k < more->count; k++) {
    warnings_add(list, "%s", more->items[k].text);
  }
}

void warnings_free(warning_list *list) {
  free(list->items);
  *list = (warning_list){0};
}
