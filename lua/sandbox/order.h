// Traversal and sorting that never depend on a hash seed or an address.
//
// Keys come in this order: numbers, rising; strings, by their bytes; false and true; then tables,
// functions and coroutines, oldest first.
#ifndef LUA_SANDBOX_ORDER_H
#define LUA_SANDBOX_ORDER_H

#include <lua.h>

// Replaces next, pairs and table.sort.
void order_open(lua_State *L);

// Pushes a list of the keys of the table at `index`, and returns its length.
lua_Integer order_keys(lua_State *L, int index);

#endif
