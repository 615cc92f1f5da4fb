#include "sim/base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"

static void add(warning_list *list, const warning *added) {
  for (size_t k = 0; k < list->count; k++) {
    if (strcmp(list->items[k].text, added->text) == 0) {
      return;
    }
  }
  if (list->count == MOST_WARNINGS) {
    list->items[MOST_WARNINGS - 1] = (warning){.text = "there are more warnings than are shown"};
    return;
  }
  list->items = reallocate(list->items, list->count + 1, sizeof *added);
  list->items[list->count++] = *added;
}

static void add_formatted(warning_list *list, bool no_effect, const char *format,
                          va_list arguments) {
  warning added = {.no_effect = no_effect};
  vsnprintf(added.text, sizeof added.text, format, arguments);
  text_tidy(added.text);
  add(list, &added);
}

void warnings_add(warning_list *list, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_formatted(list, false, format, arguments);
  va_end(arguments);
}

void warnings_add_unused(warning_list *list, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_formatted(list, true, format, arguments);
  va_end(arguments);
}

void warnings_merge(warning_list *list, const warning_list *more) {
  for (size_t k = 0; k < more->count; k++) {
    add(list, &more->items[k]);
  }
}

void warnings_free(warning_list *list) {
  free(list->items);
  *list = (warning_list){0};
}
