#include "lua/reader/calibration.h"

#include "lua/reader/read.h"
#include "lua/sandbox/files.h"
#include "lua/sandbox/modules.h"
#include "lua/sandbox/order.h"
#include "sim/base/number.h"

bool calibration_read(lua_State *L, const char *name, fault *error) {
  lua_newtable(L);
  const int list = lua_gettop(L), file = list + 1, values = list + 2, keys = list + 3;
  modules_run(L, files_fetch(L, name));
  if (!lua_istable(L, file) || lua_getfield(L, file, "values") != LUA_TTABLE) {
    return bad_input(error, "%s must return { values = { ... } }, as ptcsim calibrate writes it",
                     name);
  }
  lua_Integer count = order_keys(L, values);
  for (lua_Integer k = 1; k <= count; k++) {
    lua_rawgeti(L, keys, k);
    const char *path = plain_string(L, -1);
    lua_pushvalue(L, -1);
    bool is_number = lua_rawget(L, values) == LUA_TNUMBER;
    if (!path || (!is_number && lua_toboolean(L, -1))) {
      return bad_input(
          error, "%s: each of `values` must be [\"PATH\"] = a number, or false for none", name);
    }
    lua_pushfstring(L, "%s=%s", path, is_number ? number_format(lua_tonumber(L, -1)).text : "nil");
    lua_rawseti(L, list, k);
    lua_settop(L, keys);
  }
  if (lua_getfield(L, file, "tolerances") == LUA_TTABLE) {
    read_keep(L, CALIBRATED_TOLERANCES);
  }
  lua_settop(L, list);
  return true;
}
