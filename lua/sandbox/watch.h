// Notices whether code ever reads a value of a table.
//
// A watched value is taken out of its table, which gets a metatable that puts it back on the first
// read. Whatever could tell the difference calls watch_release first.
#ifndef LUA_SANDBOX_WATCH_H
#define LUA_SANDBOX_WATCH_H

#include <lua.h>

// The top of the stack is a table, a key in it, and its value. A table with a metatable of its own
// is left alone, and its value counts as read.
void watch_value(lua_State *L, const char *label);

// Puts back every value of the table at `index`, if it is one, and counts them as read.
void watch_release(lua_State *L, int index);

// Puts back every value of every table. Pushes a table whose keys are the labels of those that were
// not read.
void watch_end(lua_State *L);

#endif
