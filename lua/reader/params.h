// Paths into `params`, the user's own values. They are changed in place, so that the scenario's
// own variables show what sim.params shows.
#ifndef LUA_READER_PARAMS_H
#define LUA_READER_PARAMS_H

#include <lua.h>

#include "lua/reader/assignment.h"
#include "sim/base/warnings.h"

// Takes the table on top of the stack, or nil, as the params, and pops it.
void params_adopt(lua_State *L);
void params_push(lua_State *L);

bool is_params_path(const path_names *path);

// The top of the stack is a table, a key in it, and its value. The visitor may push more.
typedef bool params_visitor(lua_State *L, void *context, const path_names *path, fault *error);

// Visits each number, flag and string that `pattern` matches. If there is none, says why.
bool params_match(lua_State *L, const path_names *pattern, params_visitor *visit, void *context,
                  fault *error);

// For a visitor: pops a value, and stores it in the place being visited.
void params_store(lua_State *L);

bool params_write(lua_State *L, const path_names *pattern, double number, fault *error);
bool params_assign(lua_State *L, const assignment *change, fault *error);

// Pops a table whose keys are paths, and watches whether anything reads the values there.
void params_watch(lua_State *L);

// Ends the watch, with a warning for each value that was not read.
void params_warn_of_unread(lua_State *L, warning_list *warnings);

#endif
