#include "lua/reader/params.h"

#include <math.h>
#include <string.h>

#include "lua/sandbox/order.h"
#include "lua/sandbox/sandbox.h"
#include "lua/sandbox/watch.h"
#include "sim/base/suggest.h"

// In the registry
#define PARAMS "ptcsim.params"
#define HOLDERS "ptcsim.holders" // table -> the number of places in the params that hold it

// Adds `change` to the count for the table on top of the stack, and returns the new count.
static lua_Integer count_holder(lua_State *L, lua_Integer change) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, HOLDERS);
  lua_pushvalue(L, -2);
  lua_pushvalue(L, -1);
  lua_rawget(L, -3);
  lua_Integer count = lua_tointeger(L, -1) + change;
  lua_pop(L, 1);
  lua_pushinteger(L, count);
  lua_rawset(L, -3);
  lua_pop(L, 1);
  return count;
}

// Goes breadth first, with a list for a queue, so that depth costs no stack.
static void count_holders(lua_State *L) {
  const int queue = lua_gettop(L) + 1;
  lua_newtable(L);
  lua_pushvalue(L, -2);
  count_holder(L, 1);
  lua_rawseti(L, queue, 1);
  for (lua_Integer k = 1, count = 1; k <= count; k++) {
    lua_rawgeti(L, queue, k);
    for (lua_pushnil(L); lua_next(L, queue + 1); lua_pop(L, 1)) {
      if (lua_istable(L, -1) && count_holder(L, 1) == 1) {
        lua_pushvalue(L, -1);
        lua_rawseti(L, queue, ++count);
      }
    }
    lua_pop(L, 1);
  }
  lua_pop(L, 1);
}

void params_adopt(lua_State *L) {
  if (!lua_istable(L, -1)) {
    lua_pop(L, 1);
    lua_newtable(L);
  }
  lua_pushnil(L);
  lua_setfield(L, LUA_REGISTRYINDEX, HOLDERS);
  count_holders(L);
  lua_setfield(L, LUA_REGISTRYINDEX, PARAMS);
}

void params_push(lua_State *L) {
  lua_getfield(L, LUA_REGISTRYINDEX, PARAMS);
}

bool is_params_path(const path_names *path) {
  return path->count > 1 && strcmp(path->names[0], "params") == 0;
}

void params_store(lua_State *L) {
  lua_pushvalue(L, -3);
  lua_insert(L, -2);
  lua_rawset(L, -5);
}

// With a table, key and table on top of the stack: if another path leads to that inner table too,
// gives this one a copy of its own.
static void unshare(lua_State *L) {
  if (count_holder(L, 0) <= 1) {
    return;
  }
  count_holder(L, -1);
  const int shared = lua_gettop(L);
  lua_newtable(L);
  for (lua_pushnil(L); lua_next(L, shared);) {
    if (lua_istable(L, -1)) {
      count_holder(L, 1);
    }
    lua_pushvalue(L, -2);
    lua_insert(L, -2);
    lua_rawset(L, shared + 1);
  }
  if (lua_getmetatable(L, shared)) {
    lua_setmetatable(L, -2);
  }
  count_holder(L, 1);
  lua_copy(L, -1, shared);
  params_store(L);
}

typedef struct {
  const path_names *pattern;
  params_visitor *visit;
  void *context;
  path_names path;
  size_t matches;
  size_t known_depth; // of the deepest dead end, which `miss` describes
  fault miss;
  fault *error;
} params_search;

static bool match_table(lua_State *L, params_search *search);

static bool match_entry(lua_State *L, params_search *search) {
  bool last = search->path.count == search->pattern->count;
  if (!last && lua_istable(L, -1)) {
    unshare(L);
    return match_table(L, search);
  }
  if (last && (lua_isstring(L, -1) || lua_isboolean(L, -1))) {
    search->matches++;
    return search->visit(L, search->context, &search->path, search->error);
  }
  if (search->path.count >= search->known_depth) {
    search->known_depth = search->path.count + 1;
    fault_set(&search->miss, STATUS_BAD_INPUT, "%s %s", path_join(&search->path).text,
              last ? "is not a single value" : "has no fields to name");
  }
  return true;
}

// Pushes the key at `index` as a path would spell it, and returns that, or NULL if none can.
static const char *push_name(lua_State *L, int index) {
  lua_pushvalue(L, index);
  const char *name = lua_isinteger(L, -1) ? lua_tostring(L, -1) : plain_string(L, -1);
  return name && name[0] && !strpbrk(name, ".*") ? name : NULL;
}

static bool match_table(lua_State *L, params_search *search) {
  luaL_checkstack(L, 16, NULL);
  const int table = lua_gettop(L);
  const int keys = table + 1;
  const size_t depth = search->path.count;
  suggestion hint = {.word = search->pattern->names[depth]};
  lua_Integer count = order_keys(L, table);
  for (lua_Integer k = 1; k <= count; k++) {
    lua_settop(L, keys);
    lua_rawgeti(L, keys, k);
    const char *name = push_name(L, -1);
    if (name && name_matches(hint.word, name)) {
      lua_pushvalue(L, table);
      lua_pushvalue(L, keys + 1);
      lua_pushvalue(L, keys + 1);
      lua_rawget(L, table);
      search->path.names[search->path.count++] = name;
      if (!match_entry(L, search)) {
        return false;
      }
      search->path.count--;
    } else if (name) {
      suggestion_offer(&hint, name);
    }
  }
  if (depth >= search->known_depth) {
    search->known_depth = depth + 1;
    fault_set(&search->miss, STATUS_BAD_INPUT, "the scenario declares no %s.%s%s",
              path_join(&search->path).text, hint.word, hint.text);
  }
  return true;
}

bool params_match(lua_State *L, const path_names *pattern, params_visitor *visit, void *context,
                  fault *error) {
  params_search search = {.pattern = pattern,
                          .visit = visit,
                          .context = context,
                          .path = {1, {"params"}},
                          .error = error};
  const int top = lua_gettop(L);
  params_push(L);
  bool ok = match_table(L, &search);
  lua_settop(L, top);
  if (ok && !search.matches) {
    *error = search.miss;
    return false;
  }
  return ok;
}

// A whole number stays an integer, unless it replaces a float.
static void push_number_like(lua_State *L, double number, int old) {
  bool was_float = lua_type(L, old) == LUA_TNUMBER && !lua_isinteger(L, old);
  if (!was_float && number == floor(number) && fabs(number) < 0x1p53) {
    lua_pushinteger(L, (lua_Integer)number);
  } else {
    lua_pushnumber(L, number);
  }
}

// A value keeps its type, so that a typing slip is caught. `false` stands for "not set", and so
// may become anything.
static bool assign(lua_State *L, void *context, const path_names *path, fault *error) {
  const assignment *change = context;
  const int type = lua_type(L, -1);
  const bool unset = !lua_toboolean(L, -1);
  double number = 0;
  if (type == LUA_TBOOLEAN && (assignment_is(change, "true") || assignment_is(change, "false"))) {
    lua_pushboolean(L, assignment_is(change, "true"));
  } else if ((type == LUA_TNUMBER || (unset && !change->quoted)) &&
             assignment_number(change, &number)) {
    push_number_like(L, number, -1);
  } else if (type == LUA_TSTRING || unset) {
    lua_pushstring(L, change->value);
  } else {
    return bad_input(error, "%s must be %s, not \"%.80s\"", path_join(path).text,
                     type == LUA_TNUMBER ? "a number" : "true or false", change->value);
  }
  params_store(L);
  return true;
}

bool params_assign(lua_State *L, const assignment *change, fault *error) {
  return params_match(L, &change->path, assign, (void *)change, error) ||
         assignment_blame(change, error);
}

static bool list_place(lua_State *L, void *context, const path_names *path, fault *error) {
  (void)error;
  const int list = *(const int *)context;
  lua_createtable(L, 3, 0);
  lua_pushvalue(L, -4);
  lua_rawseti(L, -2, 1);
  lua_pushvalue(L, -3);
  lua_rawseti(L, -2, 2);
  lua_pushstring(L, path_join(path).text);
  lua_rawseti(L, -2, 3);
  lua_rawseti(L, list, (lua_Integer)lua_rawlen(L, list) + 1);
  return true;
}

// A search would count as a read, so every place is found before the first is watched.
void params_watch(lua_State *L) {
  const int paths = lua_gettop(L);
  int places = paths + 1;
  lua_newtable(L);
  for (lua_pushnil(L); lua_next(L, paths); lua_pop(L, 1)) {
    path_text storage;
    path_names pattern;
    fault ignored;
    if (path_split(lua_tostring(L, -2), &storage, &pattern, &ignored)) {
      params_match(L, &pattern, list_place, &places, &ignored);
    }
  }
  for (lua_Integer k = 1; lua_rawgeti(L, places, k) == LUA_TTABLE; k++) {
    lua_rawgeti(L, places + 1, 3);
    lua_rawgeti(L, places + 1, 1);
    lua_rawgeti(L, places + 1, 2);
    lua_pushvalue(L, -1);
    if (lua_rawget(L, -3) != LUA_TNIL) { // or two patterns led here
      watch_value(L, lua_tostring(L, places + 2));
    }
    lua_settop(L, places);
  }
  lua_settop(L, paths - 1);
}

void params_warn_of_unread(lua_State *L, warning_list *warnings) {
  watch_end(L);
  const int paths = lua_gettop(L);
  lua_Integer count = order_keys(L, paths);
  for (lua_Integer k = 1; k <= count; k++) {
    lua_rawgeti(L, paths + 1, k);
    warnings_add_unused(
        warnings,
        "%s was given a value, but the scenario did not read it afterwards, so it had no effect. "
        "To build parts from it, declare it: "
        "local params = require(\"ptcsim.params\").declare { ... }",
        lua_tostring(L, -1));
    lua_pop(L, 1);
  }
  lua_settop(L, paths - 1);
}

static bool write_number(lua_State *L, void *context, const path_names *path, fault *error) {
  (void)path, (void)error;
  lua_pushnumber(L, *(const double *)context);
  params_store(L);
  return true;
}

bool params_write(lua_State *L, const path_names *pattern, double number, fault *error) {
  return params_match(L, pattern, write_number, &number, error);
}
