// The Lua files that are built into the program.
#ifndef LUA_SHIPPED_H
#define LUA_SHIPPED_H

#include "sim/base/embedded.h"

extern const embedded_file lua_library[]; // lua/ptcsim/*.lua
extern const embedded_file lua_types[];   // lua/types/*.lua
extern const embedded_file lua_starter[]; // lua/starter.lua

#endif
