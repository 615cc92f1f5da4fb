// A growing list of strings, which owns them.
#ifndef SIM_BASE_TEXT_LIST_H
#define SIM_BASE_TEXT_LIST_H

#include <stddef.h>

// Starts as {0}.
typedef struct {
  const char **items;
  size_t count;
} text_list;

// Appends a new string, as printf would write it.
void text_list_add(text_list *list, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_list_add_all(text_list *list, const text_list *more);
void text_list_add_once(text_list *list, const char *text); // unless the list has it already
void text_list_free(text_list *list);

#endif
