#include "sim/base/text_list.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

void text_list_add(text_list *list, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = format_text_from(format, arguments);
  va_end(arguments);
  list->items = reallocate(list->items, list->count + 1, sizeof *list->items);
  list->items[list->count++] = text;
}

void text_list_add_all(text_list *list, const text_list *more) {
  for (size_t k = 0; k < more->count; k++) {
    text_list_add(list, "%s", more->items[k]);
  }
}

void text_list_add_once(text_list *list, const char *text) {
  for (size_t k = 0; k < list->count; k++) {
    if (strcmp(list->items[k], text) == 0) {
      return;
    }
  }
  text_list_add(list, "%s", text);
}

void text_list_free(text_list *list) {
  for (size_t k = 0; k < list->count; k++) {
    free((char *)list->items[k]);
  }
  free(list->items);
  *list = (text_list){0};
}
