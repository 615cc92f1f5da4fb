// From a scenario file to a checked model and its script.
#ifndef LUA_LOAD_H
#define LUA_LOAD_H

#include <jansson.h>

#include "sim/base/text_list.h"
#include "sim/model/request.h"
#include "sim/model/script.h"

typedef struct loaded_scenario loaded_scenario;

// Each load serves one run, since a script keeps state. Returns NULL on failure.
//
// Unless it is NULL, `inputs` gains the path of the plugin and of every file that is read from the
// disk, even by a load that fails or by the script later on. It must outlast the scenario.
loaded_scenario *scenario_load(const run_request *request, text_list *inputs, fault *error);
void loaded_free(loaded_scenario *loaded);

const prepared_run *loaded_run(const loaded_scenario *loaded);

// The user's files read so far. A script may read more while it runs.
const source_list *loaded_sources(const loaded_scenario *loaded);

typedef struct {
  double number;  // NAN if it is a word
  char word[256]; // or else empty
  size_t matches;
} found_value;

// The nominal value at `path`, which may lie in `params`; with `*`, that of the first match.
bool loaded_value(const loaded_scenario *loaded, const char *path, found_value *found,
                  fault *error);

// Whether the scenario or an assignment gives the top table's field `name`, such as "solver".
bool loaded_states(const loaded_scenario *loaded, const char *name);

// Reads a fuse: the name of a part in the library, or a .lua file that returns a fuse's table.
bool fuse_load(const char *name_or_file, fuse_part *fuse, fault *error);

// Calls a function of a library module, with no arguments. Its answer becomes a new JSON value: a
// list is an array, any other table an object with sorted keys. Returns NULL on failure.
json_t *library_call(const char *module, const char *function, fault *error);

#endif
