// Everything that decides a run's result: the same request gives the same bytes.
#ifndef SIM_MODEL_REQUEST_H
#define SIM_MODEL_REQUEST_H

#include <stdbool.h>
#include <stdint.h>

#include "sim/base/text_list.h"

// A file that a scenario is made from.
typedef struct {
  char *name; // relative to the scenario's folder
  char *text; // terminated; decoded to UTF-8, unless it is a binary log
  size_t size;
} source_file;

// The scenario first, then its own modules and data files in the order of first use.
typedef struct {
  source_file *files;
  size_t count;
} source_list;

const source_file *sources_find(const source_list *list, const char *name); // NULL if it is absent

// Appends a copy of `file`, unless the list has one of that name. Returns the list's own.
const source_file *sources_add(source_list *list, const source_file *file);
void sources_add_all(source_list *list, const source_list *more);
void sources_free(source_list *list);

typedef struct {
  const char *file;           // the scenario's path, as the user gave it
  const source_list *sources; // if not NULL, every file comes from here and none from disk
  text_list assignments;      // "PATH=VALUE", applied in order; the request does not own them
  uint64_t seed;              // of sensor noise, math.random and the tolerance draws
  bool draw;                  // draw each toleranced value; otherwise all are nominal
  bool disk_fallback;         // a file that `sources` lacks is read from disk after all
  bool allow_plugin;          // the user lets the scenario load native code
  const char *plugin_folder;  // if not NULL, looked in before the scenario's; empty, or ends in "/"
  bool quiet;                 // the scenario's `print` writes nothing
  bool driven;                // another program takes the script's place
  bool must_switch;           // pwm = "auto" does so from the start
} run_request;

#endif
