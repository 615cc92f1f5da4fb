// The `sim` object, and the script's coroutine.
#include "lua/script/live_script.h"

#include <math.h>
#include <string.h>

#include "lua/reader/params.h"
#include "lua/reader/read.h"
#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/base/text.h"

// In the registry
#define SIM "ptcsim.sim"
#define THREAD "ptcsim.thread"

// Waits that add up to almost nothing would keep a run from ever ending.
enum { WAITS_JUDGED = 100000 };
#define LEAST_WAITED 1e-3 // s for that many
#define NO_TIME 1e-12     // s; the clock's resolution

// Each method's upvalues
#define SCRIPT lua_upvalueindex(1)
#define MOTORS lua_upvalueindex(2) // name -> index

// The script, once it is clear that the method may be called now.
static live_script *begin_method(lua_State *L, const char *name, bool changes_the_run) {
  live_script *run = lua_touserdata(L, SCRIPT);
  if (!lua_istable(L, 1)) {
    sandbox_raise(L, "write sim:%s(...), with a colon", name);
  }
  if (!run->host) {
    sandbox_raise(L, "controller.step cannot call sim:%s; it sees only its tick", name);
  }
  if (changes_the_run && run->judging) {
    sandbox_raise(L, "sim:%s cannot be called once the run is over", name);
  }
  return run;
}

size_t live_script_check_motor(lua_State *L, const live_script *run, int index) {
  const char *name = plain_string(L, index);
  if (!name) {
    sandbox_raise(L, "a motor goes by its name, not by a %s", luaL_typename(L, index));
  }
  size_t motor = 0;
  fault error;
  if (!scenario_find_motor(run->model, name, false, &motor, &error)) {
    sandbox_raise(L, "%s", error.message);
  }
  return motor;
}

double live_script_check_command(lua_State *L, int index, const char *motor) {
  if (lua_type(L, index) != LUA_TNUMBER) {
    sandbox_raise(L, "the command for %s must be a number from -1 to 1, not a %s", motor,
                  luaL_typename(L, index));
  }
  double value = lua_tonumber(L, index);
  if (fabs(value) <= 1) {
    return value;
  }
  if (fabs(value) <= 1 + COMMAND_ROUNDING) {
    return copysign(1, value);
  }
  bool like_vex = fabs(value) > 2 && fabs(value) <= 128;
  sandbox_raise(L, "the command for %s must be from -1 to 1, not %s%s", motor,
                isnan(value) ? "NaN" : number_format(value).text,
                like_vex ? "; divide a VEX command by 127" : "");
}

static int sim_command(lua_State *L) {
  const live_script *run = begin_method(L, "command", true);
  lua_settop(L, 3);
  lua_pushvalue(L, 2);
  size_t motor =
      lua_rawget(L, MOTORS) ? (size_t)lua_tointeger(L, -1) : live_script_check_motor(L, run, 2);
  double value = live_script_check_command(L, 3, run->model->motors[motor].name);
  run->host->command(run->host->context, motor, value);
  return 0;
}

static bool is_wait(lua_State *L, int index) {
  return lua_type(L, index) == LUA_TNUMBER && lua_tonumber(L, index) >= 0;
}

static int end_wait(lua_State *L, int outcome, lua_KContext context) {
  (void)outcome, (void)context;
  unreached_note_wake(L, lua_touserdata(L, SCRIPT));
  return lua_gettop(L) - 1; // whatever it was resumed with
}

static int sim_wait(lua_State *L) {
  live_script *run = begin_method(L, "wait", true);
  if (!is_wait(L, 2)) {
    sandbox_raise(L, "sim:wait takes a number of seconds, 0 or more");
  }
  if (!lua_isyieldable(L)) {
    sandbox_raise(L, "sim:wait cannot be called from inside require, table.sort or string.gsub");
  }
  lua_settop(L, 2);
  if (!unreached_is_possible(run)) {
    return lua_yield(L, 1);
  }
  unreached_note_wait(L, run, lua_tonumber(L, 2));
  return lua_yieldk(L, 1, 0, end_wait);
}

static int sim_time(lua_State *L) {
  const live_script *run = begin_method(L, "time", false);
  lua_pushnumber(L, run->host->time(run->host->context));
  return 1;
}

static const char *check_path(lua_State *L, const char *method) {
  const char *path = plain_string(L, 2);
  if (!path) {
    sandbox_raise(L, "sim:%s takes a path, such as \"loads.arm.speed\"", method);
  }
  return path;
}

static int sim_get(lua_State *L) {
  const live_script *run = begin_method(L, "get", false);
  double value = 0;
  fault error;
  if (!run->host->get(run->host->context, check_path(L, "get"), &value, &error)) {
    sandbox_raise(L, "sim:get: %s", error.message);
  }
  lua_pushnumber(L, value);
  return 1;
}

// Stores sim:set's value.
static bool set_param(lua_State *L, void *context, const path_names *path, fault *error) {
  (void)context;
  (void)path;
  (void)error;
  lua_pushvalue(L, 3);
  params_store(L);
  return true;
}

static bool set_path(lua_State *L, const live_script *run, const char *path, path_value value,
                     fault *error) {
  path_text storage;
  path_names names;
  if (!path_split(path, &storage, &names, error)) {
    return false;
  }
  return is_params_path(&names) ? params_match(L, &names, set_param, NULL, error)
                                : run->host->set(run->host->context, path, value, error);
}

static int sim_set(lua_State *L) {
  const live_script *run = begin_method(L, "set", true);
  const char *path = check_path(L, "set");
  path_value value = {.text = plain_string(L, 3)};
  if (lua_type(L, 3) == LUA_TNUMBER || lua_isboolean(L, 3)) {
    value.number = lua_isboolean(L, 3) ? lua_toboolean(L, 3) : lua_tonumber(L, 3);
  } else if (!value.text) {
    sandbox_raise(L, "sim:set takes a number, a flag or a name, not a %s", luaL_typename(L, 3));
  }
  sandbox_charge(L, 100);
  fault error;
  if (!set_path(L, run, path, value, &error)) {
    sandbox_raise(L, "sim:set: %s", error.message);
  }
  return 0;
}

void live_script_expect(lua_State *L, live_script *run, const char *text, bool met) {
  expectation stated = {.met = met};
  snprintf(stated.text, sizeof stated.text, "%s", text);
  text_tidy(stated.text);
  sandbox_charge(L, (double)run->expectation_count);
  for (size_t k = 0; k < run->expectation_count; k++) {
    if (strcmp(run->expectations[k].text, stated.text) == 0) {
      run->expectations[k].met &= met;
      return;
    }
  }
  if (run->expectation_count == MOST_EXPECTATIONS) {
    sandbox_raise(L, "the limit is %d different expectations", MOST_EXPECTATIONS);
  }
  run->expectations = reallocate(run->expectations, run->expectation_count + 1, sizeof stated);
  run->expectations[run->expectation_count++] = stated;
}

static int sim_expect(lua_State *L) {
  live_script *run = begin_method(L, "expect", false);
  const char *text = plain_string(L, 3);
  if (!text || lua_isfunction(L, 2)) {
    sandbox_raise(L, "sim:expect takes a condition and its description, as in "
                     "sim:expect(height > 1, \"the arm is up\")");
  }
  live_script_expect(L, run, text, lua_toboolean(L, 2));
  unreached_note_call(L, text);
  lua_pushboolean(L, lua_toboolean(L, 2));
  return 1;
}

void live_script_push_sim(lua_State *L) {
  lua_getfield(L, LUA_REGISTRYINDEX, SIM);
}

void live_script_start(lua_State *L, live_script *run) {
  static const luaL_Reg methods[] = {
      {"command", sim_command}, {"wait", sim_wait},     {"time", sim_time}, {"get", sim_get},
      {"set", sim_set},         {"expect", sim_expect}, {NULL, NULL}};
  lua_newtable(L);
  lua_pushlightuserdata(L, run);
  lua_newtable(L);
  for (size_t k = 0; k < run->model->motor_count; k++) {
    lua_pushinteger(L, (lua_Integer)k);
    lua_setfield(L, -2, run->model->motors[k].name);
  }
  luaL_setfuncs(L, methods, 2);
  params_push(L);
  lua_setfield(L, -2, "params");
  lua_setfield(L, LUA_REGISTRYINDEX, SIM);

  if (read_kept(L, "script") != LUA_TNIL) {
    run->thread = lua_newthread(L);
    lua_setfield(L, LUA_REGISTRYINDEX, THREAD);
    live_script_push_sim(L);
    lua_xmove(L, run->thread, 2);
  }
}

// Takes the seconds that the script has yielded.
static bool accept_wait(live_script *run, int results, fault *error) {
  if (results != 1 || !is_wait(run->thread, -1)) {
    return bad_input(error, "the script yielded something other than a time; use sim:wait");
  }
  run->last_wait = lua_tonumber(run->thread, -1);
  lua_pop(run->thread, 1);
  run->waited += run->last_wait;
  if (++run->waits < WAITS_JUDGED) {
    return true;
  }
  if (run->waited < LEAST_WAITED) {
    return bad_input(error, "stopped after %d waits that add up to under %g s; wait for longer",
                     WAITS_JUDGED, LEAST_WAITED);
  }
  run->waits = 0;
  run->waited = 0;
  return true;
}

bool live_script_resume(void *context, const script_host *host, double *wait, fault *error) {
  live_script *run = context;
  *wait = INFINITY;
  if (!run->thread) {
    return true;
  }
  if (run->last_wait >= NO_TIME || lua_status(run->thread) != LUA_YIELD) {
    sandbox_rest(run->box);
  }
  int results = 0;
  run->host = host;
  int outcome = lua_resume(run->thread, NULL, lua_status(run->thread) != LUA_YIELD, &results);
  run->host = NULL;
  if ((outcome != LUA_OK && outcome != LUA_YIELD) || run->box->stopped) {
    return sandbox_explain(run->box, run->thread, outcome, error);
  }
  if (outcome == LUA_OK) {
    run->thread = NULL;
    return true;
  }
  if (!accept_wait(run, results, error)) {
    return sandbox_blame(run->box, run->thread, error);
  }
  *wait = run->last_wait;
  return true;
}
