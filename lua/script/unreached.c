// Fails the expectations that a run leaves ahead of its script or of a task. This file notes who is
// waiting and which calls were made, and shows them to ptcsim.ahead, which reads the source.
#include <math.h>
#include <string.h>

#include "lua/sandbox/modules.h"
#include "lua/sandbox/order.h"
#include "lua/script/live_script.h"

// In the registry
#define WAITING "ptcsim.waiting" // coroutine -> the time for which it waits
#define REACHED "ptcsim.reached" // "FILE:LINE" -> the set of the descriptions stated there

enum { MOST_ABANDONED = 1000 }; // tasks that are kept for the end of the run
#define OVERDUE 1e-6            // s after its time at which a task counts as abandoned

// The name of the scenario's file that holds the function, or NULL.
static const char *file_of(lua_State *L, const lua_Debug *function) {
  bool is_own = function->source[0] == '@' &&
                sources_find(&sandbox_of(L)->sources.used, function->source + 1);
  return is_own ? function->source + 1 : NULL;
}

void unreached_note_call(lua_State *L, const char *text) {
  lua_Debug caller;
  if (lua_getstack(L, 1, &caller) && lua_getinfo(L, "Sl", &caller) && file_of(L, &caller)) {
    const char *place = lua_pushfstring(L, "%s:%d", file_of(L, &caller), caller.currentline);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, REACHED);
    luaL_getsubtable(L, -1, place);
    lua_pushboolean(L, true);
    lua_setfield(L, -2, text);
    lua_pop(L, 3);
  }
}

static bool may_lead_to_code(lua_State *L) {
  return lua_istable(L, -1) || lua_isfunction(L, -1);
}

// Pops a variable's value into the table below it.
static void keep_variable(lua_State *L, const char *name) {
  if (!may_lead_to_code(L)) {
    lua_pop(L, 1);
    lua_pushnil(L); // it still hides an earlier one of that name
  }
  lua_setfield(L, -2, name);
}

static void add_integer(lua_State *L, const char *name, int value) {
  lua_pushinteger(L, value);
  lua_setfield(L, -2, name);
}

// Replaces the function on top of the stack by its ptcsim.insides, and pushes their `values`.
static void open_function(lua_State *L, const lua_Debug *function) {
  lua_newtable(L);
  lua_pushstring(L, file_of(L, function));
  lua_setfield(L, -2, "file");
  add_integer(L, "first", function->linedefined);
  add_integer(L, "last", function->lastlinedefined);
  lua_newtable(L);
  const char *name = NULL;
  for (int k = 1; (name = lua_getupvalue(L, -3, k)); k++) {
    keep_variable(L, name);
  }
  lua_remove(L, -3);
}

// The ptcsim.insides of a table or of one of the scenario's functions. It runs no metamethod.
static int inspect(lua_State *L) {
  lua_settop(L, 1);
  if (lua_istable(L, 1)) {
    lua_newtable(L);
    if (luaL_getmetafield(L, 1, "__index") != LUA_TNIL) {
      lua_setfield(L, -2, "index");
    }
    lua_newtable(L);
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
      sandbox_charge(L, 1);
      if (may_lead_to_code(L)) {
        lua_pushvalue(L, -2);
        lua_pushvalue(L, -2);
        lua_rawset(L, -5);
      }
    }
  } else {
    lua_Debug function;
    if (!lua_isfunction(L, 1) || !lua_getinfo(L, ">Sf", &function) || !file_of(L, &function)) {
      return 0;
    }
    open_function(L, &function);
  }
  lua_setfield(L, -2, "values");
  return 1;
}

// Pushes a list of the ptcsim.insides of the thread's calls in the scenario's files, innermost
// first.
static void push_stack(lua_State *L, lua_State *thread) {
  lua_newtable(L);
  if (lua_status(thread) != LUA_YIELD || !lua_checkstack(thread, 1)) {
    return;
  }
  lua_Debug frame;
  const char *callee = NULL;
  for (int level = 0; lua_getstack(thread, level, &frame); level++, callee = frame.name) {
    sandbox_charge(L, level / 32.0); // lua_getstack counts up to it
    lua_getinfo(thread, "Slnf", &frame);
    lua_xmove(thread, L, 1);
    if (!file_of(L, &frame)) {
      lua_pop(L, 1);
      continue;
    }
    open_function(L, &frame);
    const char *name = NULL;
    for (int k = 1; (name = lua_getlocal(thread, &frame, k)); k++) {
      lua_xmove(thread, L, 1);
      keep_variable(L, name);
    }
    lua_setfield(L, -2, "values");
    add_integer(L, "line", frame.currentline);
    lua_pushstring(L, callee);
    lua_setfield(L, -2, "callee");
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
  }
}

// Gives up on the coroutines that were to wake by `time`. Pushes a list that describes each
// expectation ahead of them, or of any earlier ones, that has not been reached.
static void abandon(lua_State *L, double time) {
  luaL_checkstack(L, 16, NULL);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, WAITING);
  const int waiting = lua_gettop(L), keys = waiting + 1, stacks = waiting + 2;
  const lua_Integer count = order_keys(L, waiting);
  lua_newtable(L);
  for (lua_Integer k = 1; k <= count; k++, lua_settop(L, stacks)) {
    lua_rawgeti(L, keys, k);
    lua_State *thread = lua_tothread(L, -1);
    lua_pushvalue(L, -1);
    lua_rawget(L, waiting);
    if (lua_tonumber(L, -1) <= time) {
      lua_pop(L, 1);
      lua_pushnil(L);
      lua_rawset(L, waiting);
      push_stack(L, thread);
      lua_rawseti(L, stacks, (lua_Integer)lua_rawlen(L, stacks) + 1);
    }
  }
  modules_require(L, "ptcsim.ahead");
  lua_insert(L, stacks);
  lua_pushcfunction(L, inspect);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, REACHED);
  lua_call(L, 3, 1);
  lua_replace(L, waiting);
  lua_settop(L, waiting);
}

// Pops the time for which the running coroutine waits, or nil.
static void set_waiting(lua_State *L) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, WAITING);
  lua_pushthread(L);
  lua_rotate(L, -3, -1);
  lua_rawset(L, -3);
  lua_pop(L, 1);
}

bool unreached_is_possible(live_script *run) {
  const source_list *sources = &run->box->sources.used;
  for (; !run->calls_expect && run->searched < sources->count; run->searched++) {
    const char *text = sources->files[run->searched].text;
    run->calls_expect = strstr(text, ":expect") || strstr(text, ".expect");
  }
  return run->calls_expect;
}

void unreached_note_wait(lua_State *L, live_script *run, double seconds) {
  const double now = run->host->time(run->host->context);
  if (++run->unwoken > MOST_ABANDONED) {
    run->unwoken = 0;
    abandon(L, now - OVERDUE);
    lua_pop(L, 1);
  }
  lua_pushnumber(L, isinf(seconds) ? now : now + seconds);
  set_waiting(L);
}

void unreached_note_wake(lua_State *L, live_script *run) {
  run->unwoken--;
  lua_pushnil(L);
  set_waiting(L);
}

void unreached_judge(lua_State *L, live_script *run) {
  if (lua_getfield(L, LUA_REGISTRYINDEX, WAITING) == LUA_TNIL) {
    return; // no wait was noted, as when another program drives the run
  }
  abandon(L, INFINITY);
  for (lua_Integer k = 1; lua_rawgeti(L, -1, k) == LUA_TSTRING; k++, lua_pop(L, 1)) {
    live_script_expect(L, run, lua_tostring(L, -1), false);
  }
}
