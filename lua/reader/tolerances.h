// The `tolerances` tables of a scenario that has been read.
#ifndef LUA_READER_TOLERANCES_H
#define LUA_READER_TOLERANCES_H

#include <lua.h>

#include "lua/reader/changes.h"
#include "sim/base/fault.h"
#include "sim/model/script.h"

// Checks every tolerance against the resolved `nominal`, and makes `lowest` and `highest`. When
// `drawing`, also writes the draws to `actual` and to the params. That is still the scenario before
// scenario_resolve, so that a default which follows another field follows that field's draw.
// Each param that it draws is noted, by its path, in the table on top of the stack.
bool tolerances_apply(lua_State *L, prepared_run *run, const changes *outside, bool drawing,
                      fault *error);

// If the value at the full `path` was drawn, replaces `value` by its nominal.
void tolerances_nominal(lua_State *L, const char *path, double *value);

#endif
