// A run's request with its source files, stored so that the run can be made again from them alone.
#ifndef SIM_STORE_INPUTS_H
#define SIM_STORE_INPUTS_H

#include "sim/model/request.h"
#include "sim/store/store.h"

// Writes the datasets `files`, `text_0`, `text_1`..., `assignments`, `seed` and `draw` in `group`.
// Of the scenario's path only the last part is kept. `request->sources` is ignored.
void inputs_put(store *file, const char *group, const run_request *request,
                const source_list *sources);

// Owns all that `request` points to, so it may be copied by value.
typedef struct {
  run_request request; // allow_plugin is false: that is for the command line to say
  source_list *sources;
} stored_inputs;

// Release the result with inputs_free, even if the store has failed.
stored_inputs inputs_get(store *file, const char *group);
void inputs_free(stored_inputs *inputs);

#endif
