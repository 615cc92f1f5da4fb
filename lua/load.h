// From a scenario file to a checked model and its script.
#ifndef LUA_LOAD_H
#define LUA_LOAD_H

#include "sim/model/request.h"
#include "sim/model/script.h"

typedef struct loaded_scenario loaded_scenario;

// Each load serves one run, since a script keeps state. Returns NULL on failure.
loaded_scenario *scenario_load(const run_request *request, fault *error);
void loaded_free(loaded_scenario *loaded);

const prepared_run *loaded_run(const loaded_scenario *loaded);

// The user's files read so far. A script may read more while it runs.
const source_list *loaded_sources(const loaded_scenario *loaded);

// The nominal value at `path`, which may lie in `params`; with `*`, that of the first match.
bool loaded_number(const loaded_scenario *loaded, const char *path, double *value, fault *error);

// Reads a fuse: the name of a part in the library, or a .lua file that returns a fuse's table.
bool fuse_load(const char *name_or_file, fuse_part *fuse, fault *error);

#endif
