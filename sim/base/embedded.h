// Files that the build copies into the program; see ptcsim_embed in cmake/Embed.cmake.
#ifndef SIM_BASE_EMBEDDED_H
#define SIM_BASE_EMBEDDED_H

#include <string.h>

typedef struct {
  const char *name; // without its folder; NULL ends a list
  const char *text; // terminated
  size_t size;
} embedded_file;

// NULL if the list has no file of that name.
static inline const embedded_file *embedded_find(const embedded_file *files, const char *name) {
  for (; files->name; files++) {
    if (strcmp(files->name, name) == 0) {
      return files;
    }
  }
  return NULL;
}

#endif
