#include "lua/reader/changes.h"

#include <string.h>

#include "lua/reader/params.h"
#include "lua/reader/read.h"
#include "lua/sandbox/sandbox.h"
#include "lua/sandbox/watch.h"
#include "sim/model/schema.h"

// In the registry
#define OUTSIDE "ptcsim.outside"   // the `changes`, while the file runs
#define DECLARED "ptcsim.declared" // table -> true

static bool accept_param(lua_State *L, void *context, const path_names *path, fault *error) {
  (void)L, (void)context, (void)path, (void)error;
  return true;
}

static void note_path(lua_State *L, int paths, const path_names *path) {
  lua_pushboolean(L, true);
  lua_setfield(L, paths, path_join(path).text);
}

// Makes each assignment that the present params have a place for.
static bool assign_params(lua_State *L, const changes *outside, int paths, fault *error) {
  for (size_t k = 0; k < outside->assignment_count; k++) {
    assignment *change = &outside->assignments[k];
    fault missing;
    if (is_params_path(&change->path) &&
        params_match(L, &change->path, accept_param, NULL, &missing)) {
      if (!params_assign(L, change, error)) {
        return false;
      }
      change->matched = change->used = true;
      note_path(L, paths, &change->path);
    }
  }
  return true;
}

static int declare(lua_State *L) {
  enum { TABLE = 1, UNREAD };
  if (!lua_istable(L, TABLE)) {
    sandbox_raise(L, "params.declare takes a table of default values");
  }
  lua_getfield(L, LUA_REGISTRYINDEX, OUTSIDE);
  changes *outside = lua_touserdata(L, -1);
  if (!outside) {
    sandbox_raise(L, "params.declare must be called before the scenario's table is returned");
  }
  outside->declared = true;
  lua_settop(L, TABLE);
  watch_end(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, DECLARED);
  lua_pushvalue(L, TABLE);
  lua_pushboolean(L, true);
  lua_rawset(L, -3);
  lua_copy(L, TABLE, -1);
  params_adopt(L);
  fault error;
  if (!assign_params(L, outside, UNREAD, &error)) {
    sandbox_raise(L, "%s", error.message);
  }
  for (size_t k = 0; k < outside->draw_count; k++) {
    path_text storage;
    path_names path;
    if (path_split(outside->draws[k].path.text, &storage, &path, &error) &&
        params_write(L, &path, outside->draws[k].value, &error)) {
      note_path(L, UNREAD, &path);
    }
  }
  params_watch(L);
  return 1;
}

void changes_open(lua_State *L, changes *outside) {
  lua_pushlightuserdata(L, outside);
  lua_setfield(L, LUA_REGISTRYINDEX, OUTSIDE);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  lua_newtable(L);
  lua_pushcfunction(L, declare);
  lua_setfield(L, -2, "declare");
  lua_setfield(L, -2, "ptcsim.params");
  lua_pop(L, 1);
}

// A fuse's constant that is assigned is the user's own, even if it equals the part's preset.
static bool drop_preset(void *context, const field_place *place, fault *error) {
  (void)context, (void)error;
  if (place->table == &fuse_belief_schema) {
    field_reset(place->entry, &((fuse_belief *)place->record)->preset);
  }
  return true;
}

static bool is_for_firmware(const path_names *path) {
  for (size_t k = 2; k < path->count; k++) {
    if (strcmp(path->names[k], "firmware") == 0) {
      return !is_params_path(path);
    }
  }
  return false;
}

static bool check_place(lua_State *L, const scenario *model, const assignment *change,
                        warning_list *warnings, fault *error) {
  fault why;
  bool found = is_params_path(&change->path)
                   ? params_match(L, &change->path, accept_param, NULL, &why)
                   : scenario_match(model, &change->path, drop_preset, NULL, &why);
  const path_text path = path_join(&change->path);
  if (!change->matched && change->optional) {
    warnings_add(warnings, "the calibration's %s is not used: %.300s", path.text, why.message);
  } else if (!change->matched) {
    fault_set(error, STATUS_BAD_INPUT, "%s", found ? "no field takes it" : why.message);
    return assignment_blame(change, error);
  } else if (change->optional) {
    return true;
  } else if (!change->used) {
    warnings_add_unused(warnings, "%s changes nothing, as the kind \"%s\" does not use it",
                        path.text, change->ignored_by);
  } else if (is_for_firmware(&change->path) && !controller_is_built_in(model->controller.kind)) {
    warnings_add_unused(warnings, "%s changes nothing, as only a built-in strategy uses it",
                        path.text);
  }
  return true;
}

bool changes_settle(lua_State *L, changes *outside, const scenario *model, warning_list *warnings,
                    fault *error) {
  lua_pushnil(L);
  lua_setfield(L, LUA_REGISTRYINDEX, OUTSIDE);
  watch_end(L);
  const int unread = lua_gettop(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, DECLARED);
  if (read_kept(L, "params") != LUA_TNIL || !outside->declared) { // else those last declared stand
    lua_pushvalue(L, -1);
    outside->declared = lua_rawget(L, unread + 1) != LUA_TNIL;
    lua_pop(L, 1);
    params_adopt(L);
  }
  lua_settop(L, unread);
  if (!outside->declared && !assign_params(L, outside, unread, error)) {
    return false;
  }
  for (size_t k = 0; k < outside->assignment_count; k++) {
    if (!check_place(L, model, &outside->assignments[k], warnings, error)) {
      return false;
    }
  }
  return true;
}
