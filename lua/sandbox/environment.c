#include "lua/sandbox/environment.h"

#include "lua/sandbox/builtins.h"
#include "lua/sandbox/modules.h"

static bool furnish(lua_State *L, void *context, fault *error) {
  (void)context;
  (void)error;
  builtins_open(L);
  modules_open(L);
  return true;
}

bool environment_open(sandbox *box, fault *error) {
  return sandbox_open_bare(box, error) && sandbox_run(box, furnish, NULL, error);
}
