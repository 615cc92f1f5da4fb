#include "sim/model/request.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

const source_file *sources_find(const source_list *list, const char *name) {
  for (size_t k = 0; k < list->count; k++) {
    if (strcmp(list->files[k].name, name) == 0) {
      return &list->files[k];
    }
  }
  return NULL;
}

const source_file *sources_add(source_list *list, const source_file *file) {
  const source_file *known = sources_find(list, file->name);
  if (known) {
    return known;
  }
  list->files = reallocate(list->files, list->count + 1, sizeof *list->files);
  list->files[list->count] = (source_file){format_text("%s", file->name),
                                           duplicate(file->text, file->size + 1, 1), file->size};
  return &list->files[list->count++];
}

void sources_add_all(source_list *list, const source_list *more) {
  for (size_t k = 0; k < more->count; k++) {
    sources_add(list, &more->files[k]);
  }
}

void sources_free(source_list *list) {
  for (size_t k = 0; k < list->count; k++) {
    free(list->files[k].name);
    free(list->files[k].text);
  }
  free(list->files);
  *list = (source_list){0};
}
