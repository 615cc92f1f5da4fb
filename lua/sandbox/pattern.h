// Lua's pattern matcher backtracks, can take years on a short string, and cannot be interrupted.
// So a search that might be slow is first rehearsed here, where every step is charged as work.
#ifndef LUA_SANDBOX_PATTERN_H
#define LUA_SANDBOX_PATTERN_H

#include <lua.h>

typedef enum {
  SEARCH_PLAIN,   // string.find with no patterns
  SEARCH_FIRST,   // string.find, string.match
  SEARCH_EACH,    // string.gmatch
  SEARCH_REPLACE, // string.gsub
} search_kind;

// The stack holds that function's arguments. Bad ones are left for it to refuse.
void pattern_charge(lua_State *L, search_kind kind);

#endif
