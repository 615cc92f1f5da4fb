// What is changed in a scenario from outside it: assignments, a calibration, and the draws of its
// declared params. Those have to be there while its file runs, so the file may be run twice.
#ifndef LUA_READER_CHANGES_H
#define LUA_READER_CHANGES_H

#include <lua.h>

#include "lua/reader/assignment.h"
#include "sim/base/warnings.h"

typedef struct {
  path_text path;
  double value;
} param_draw;

typedef struct {
  assignment *assignments; // a calibration's, and then the user's
  size_t assignment_count;
  param_draw *draws; // from an earlier run of the file
  size_t draw_count;
  bool declared; // the file has declared params
} changes;

// Provides the module ptcsim.params. `outside` must outlast the running of the file.
void changes_open(lua_State *L, changes *outside);

// Once the scenario's table has been read: takes its params, assigns to them, and checks that every
// assignment has found its place. Pushes a table whose keys are the paths of the params that have
// been changed and not yet read.
bool changes_settle(lua_State *L, changes *outside, const scenario *model, warning_list *warnings,
                    fault *error);

#endif
