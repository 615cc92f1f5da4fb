// `require`, and the modules of the library that are written in C.
#ifndef LUA_SANDBOX_MODULES_H
#define LUA_SANDBOX_MODULES_H

#include "lua/sandbox/sandbox.h"

// As sandbox_open_bare, with the standard library and `require`.
bool modules_open_sandbox(sandbox *box, fault *error);

// Each pushes the value that the code returns, and raises an error on failure.
void modules_require(lua_State *L, const char *name);
void modules_run(lua_State *L, const source_file *file);

#endif
