// Uses of the Lua library that need no scenario.
#include <math.h>
#include <string.h>

#include "lua/load.h"
#include "lua/reader/read.h"
#include "lua/sandbox/modules.h"
#include "lua/sandbox/order.h"
#include "sim/model/schema.h"

typedef struct {
  const char *name; // in the library; NULL for a file
  bank_spec holder;
} fuse_query;

// A motor or a bank stands for its fuse.
static bool push_library_fuse(lua_State *L, const char *name, fault *error) {
  modules_require(L, "ptcsim.parts");
  lua_getfield(L, -1, name);
  lua_newtable(L);
  lua_call(L, 1, 1);
  if (lua_getfield(L, -1, "ptc") == LUA_TTABLE) {
    return true;
  }
  bool is_fuse = lua_getfield(L, -2, "heat_capacity") != LUA_TNIL;
  lua_pop(L, 2);
  return is_fuse || bad_input(error, "the part %s is not a fuse, and has none", name);
}

static bool read_fuse(lua_State *L, void *context, fault *error) {
  fuse_query *query = context;
  if (!query->name) {
    modules_run(L, sandbox_of(L)->sources.used.files);
  } else if (!push_library_fuse(L, query->name, error)) {
    return false;
  }
  if (!lua_istable(L, -1)) {
    return bad_input(error, "a part's file must end with `return { ... }`, giving a fuse's fields");
  }
  table_reader reader = {.L = L, .error = error};
  return read_table(&reader, &bank_fuse_schema, &query->holder.part.ptc) &&
         bank_fuse_schema.check(&query->holder.part.ptc, NULL, error);
}

bool fuse_load(const char *name_or_file, fuse_part *fuse, fault *error) {
  bool is_file = strpbrk(name_or_file, "./");
  fuse_query query = {.name = is_file ? NULL : name_or_file};
  sandbox box = {0};
  bool ok =
      (!is_file || sources_open(&box.sources, &(run_request){.file = name_or_file}, NULL, error)) &&
      modules_open_sandbox(&box, error) && sandbox_run(&box, read_fuse, &query, error);
  sandbox_close(&box);
  *fuse = query.holder.part.ptc;
  return ok;
}

typedef struct {
  const char *module, *function;
  json_t *answer; // a list of the one value, which owns all that has been built so far
} library_query;

// For a table, an empty array or object.
static json_t *json_shell(lua_State *L) {
  switch (lua_type(L, -1)) {
  case LUA_TNUMBER:
    return isfinite(lua_tonumber(L, -1)) ? json_real(lua_tonumber(L, -1)) : json_null();
  case LUA_TBOOLEAN:
    return json_boolean(lua_toboolean(L, -1));
  case LUA_TSTRING:
    return json_string(lua_tostring(L, -1));
  case LUA_TTABLE:
    return lua_rawlen(L, -1) ? json_array() : json_object();
  default:
    return json_null();
  }
}

// Adds the value on top of the stack to an array, or to an object under `key`.
static void add_json(lua_State *L, json_t *parent, const char *key) {
  json_t *value = json_shell(L);
  if (json_is_array(parent) ? json_array_append_new(parent, value)
                            : json_object_set_new(parent, key, value)) {
    sandbox_raise(L, "a value cannot be written as JSON");
  }
  const int table = lua_gettop(L);
  lua_Integer count = lua_istable(L, table) ? order_keys(L, table) : 0;
  for (lua_Integer k = 1; k <= count; k++) {
    lua_rawgeti(L, table + 1, k);
    const char *name = plain_string(L, -1);
    lua_rawget(L, table);
    add_json(L, value, name);
    lua_settop(L, table + 1);
  }
}

static bool call_function(lua_State *L, void *context, fault *error) {
  (void)error;
  const library_query *query = context;
  modules_require(L, query->module);
  lua_getfield(L, -1, query->function);
  lua_call(L, 0, 1);
  add_json(L, query->answer, NULL);
  return true;
}

json_t *library_call(const char *module, const char *function, fault *error) {
  library_query query = {module, function, json_array()};
  sandbox box = {0};
  bool ok = modules_open_sandbox(&box, error) && sandbox_run(&box, call_function, &query, error);
  sandbox_close(&box);
  json_t *answer = ok ? json_incref(json_array_get(query.answer, 0)) : NULL;
  json_decref(query.answer);
  return answer;
}
