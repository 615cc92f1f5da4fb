// Lua's standard library, less whatever could reach outside, hang or vary from run to run.
#ifndef LUA_SANDBOX_BUILTINS_H
#define LUA_SANDBOX_BUILTINS_H

#include <lua.h>

void builtins_open(lua_State *L);

#endif
