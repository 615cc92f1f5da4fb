// A sandbox with everything that a scenario may call.
#ifndef LUA_SANDBOX_ENVIRONMENT_H
#define LUA_SANDBOX_ENVIRONMENT_H

#include "lua/sandbox/sandbox.h"

// As sandbox_open_bare, with the standard library and `require`.
bool environment_open(sandbox *box, fault *error);

#endif
