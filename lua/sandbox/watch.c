#include "lua/sandbox/watch.h"

#include <lauxlib.h>
#include <stdbool.h>

// In the registry
#define WATCHED "ptcsim.watched" // table -> key -> { value, label }
#define METATABLE "ptcsim.watcher"

enum { VALUE = 1, LABEL };

// Pushes what is held for the table at the absolute `index`, or nil.
static int push_held(lua_State *L, int index) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, WATCHED);
  lua_pushvalue(L, index);
  int type = lua_rawget(L, -2);
  lua_remove(L, -2);
  return type;
}

// With a table and a key as the first arguments: puts that value back, if it is held.
static void restore_key(lua_State *L) {
  const int top = lua_gettop(L);
  if (push_held(L, 1) == LUA_TTABLE &&
      (lua_pushvalue(L, 2), lua_rawget(L, top + 1)) == LUA_TTABLE) {
    lua_pushvalue(L, 2);
    lua_rawgeti(L, top + 2, VALUE);
    lua_rawset(L, 1);
    lua_pushvalue(L, 2);
    lua_pushnil(L);
    lua_rawset(L, top + 1);
  }
  lua_settop(L, top);
}

static int on_index(lua_State *L) {
  restore_key(L);
  lua_rawget(L, 1);
  return 1;
}

static int on_new_index(lua_State *L) {
  restore_key(L);
  lua_rawset(L, 1);
  return 0;
}

static int on_length(lua_State *L) {
  watch_release(L, 1);
  lua_pushinteger(L, (lua_Integer)lua_rawlen(L, 1));
  return 1;
}

static bool is_watched(lua_State *L, int index) {
  if (!lua_istable(L, index) || !lua_getmetatable(L, index)) {
    return false;
  }
  luaL_getmetatable(L, METATABLE);
  bool ours = lua_rawequal(L, -1, -2);
  lua_pop(L, 2);
  return ours;
}

void watch_value(lua_State *L, const char *label) {
  static const luaL_Reg methods[] = {
      {"__index", on_index}, {"__newindex", on_new_index}, {"__len", on_length}, {NULL, NULL}};
  luaL_checkstack(L, 8, NULL);
  const int value = lua_gettop(L), key = value - 1, table = value - 2;
  if (!is_watched(L, table) && lua_getmetatable(L, table)) {
    lua_pop(L, 1);
    return;
  }
  if (luaL_newmetatable(L, METATABLE)) {
    luaL_setfuncs(L, methods, 0);
    lua_pushnil(L);
    lua_setfield(L, -2, "__name");
  }
  lua_setmetatable(L, table);
  if (push_held(L, table) == LUA_TNIL) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, WATCHED);
    lua_pushvalue(L, table);
    lua_newtable(L);
    lua_copy(L, -1, value + 1);
    lua_rawset(L, -3);
  }
  lua_settop(L, value + 1);
  lua_pushvalue(L, key);
  lua_createtable(L, 2, 0);
  lua_pushvalue(L, value);
  lua_rawseti(L, -2, VALUE);
  lua_pushstring(L, label);
  lua_rawseti(L, -2, LABEL);
  lua_rawset(L, value + 1);
  lua_pushvalue(L, key);
  lua_pushnil(L);
  lua_rawset(L, table);
  lua_settop(L, value);
}

// Puts back what `held` holds for `table`. Unless `labels` is 0, notes their labels there.
static void restore_all(lua_State *L, int table, int held, int labels) {
  for (lua_pushnil(L); lua_next(L, held); lua_pop(L, 1)) {
    lua_pushvalue(L, -2);
    lua_rawgeti(L, -2, VALUE);
    lua_rawset(L, table);
    if (labels) {
      lua_rawgeti(L, -1, LABEL);
      lua_pushboolean(L, true);
      lua_rawset(L, labels);
    }
  }
  lua_pushnil(L);
  lua_setmetatable(L, table);
}

void watch_release(lua_State *L, int index) {
  luaL_checkstack(L, 8, NULL);
  if (is_watched(L, index)) {
    const int table = lua_absindex(L, index);
    push_held(L, table);
    restore_all(L, table, lua_gettop(L), 0);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, WATCHED);
    lua_pushvalue(L, table);
    lua_pushnil(L);
    lua_rawset(L, -3);
    lua_pop(L, 2);
  }
}

void watch_end(lua_State *L) {
  luaL_checkstack(L, 12, NULL);
  lua_newtable(L);
  const int labels = lua_gettop(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, WATCHED);
  for (lua_pushnil(L); lua_next(L, labels + 1); lua_pop(L, 1)) {
    restore_all(L, labels + 2, labels + 3, labels);
  }
  lua_pushnil(L);
  lua_setfield(L, LUA_REGISTRYINDEX, WATCHED);
  lua_settop(L, labels);
}
