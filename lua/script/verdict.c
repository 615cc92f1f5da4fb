// Judges a finished run by the scenario's `score`, `metrics` and `expect`.
#include <math.h>
#include <string.h>

#include "lua/reader/params.h"
#include "lua/reader/read.h"
#include "lua/sandbox/order.h"
#include "lua/script/live_script.h"
#include "sim/base/memory.h"
#include "sim/base/suggest.h"
#include "sim/base/text.h"

#define NO_TRIP "no_trip" // the one entry of `expect` that is not a function

// An expectation that is stated again and again, as in a loop, must hold every time.
// The entry's key and value are on top of the stack.
static bool check_entry(lua_State *L, fault *error) {
  suggestion hint = {.word = plain_string(L, -2)};
  if (!hint.word) {
    return bad_input(error, "expect must name each entry, as in [\"the arm is up\"] = function");
  }
  if (lua_isfunction(L, -1) || (strcmp(hint.word, NO_TRIP) == 0 && lua_isboolean(L, -1))) {
    return true;
  }
  suggestion_offer(&hint, NO_TRIP);
  return bad_input(error,
                   "expect[\"%.160s\"] must be a function, unless it is " NO_TRIP " = true%s",
                   hint.word, hint.distance ? hint.text : "");
}

// Pushes the key and the value of entry `k`. The table is at `table`, and its keys just above.
static void push_entry(lua_State *L, int table, lua_Integer k) {
  lua_settop(L, table + 1);
  lua_rawgeti(L, table + 1, k);
  lua_pushvalue(L, -1);
  lua_rawget(L, table);
}

// A name has to serve in a dotted path, and as a dataset in an HDF5 file.
static bool check_metrics(lua_State *L, fault *error) {
  const int table = lua_gettop(L) + 1;
  lua_Integer count = read_kept(L, "metrics") == LUA_TTABLE ? order_keys(L, table) : 0;
  if (count > MOST_METRICS) {
    return bad_input(error, "there may be at most %d metrics", MOST_METRICS);
  }
  for (lua_Integer k = 1; k <= count; k++) {
    push_entry(L, table, k);
    const char *name = plain_string(L, -2);
    char tidied[NAME_SIZE];
    snprintf(tidied, sizeof tidied, "%s", name ? name : "");
    text_tidy(tidied);
    if (!name || !tidied[0] || strcmp(tidied, name) != 0 || strpbrk(name, "./")) {
      return bad_input(error,
                       "metrics must name each entry in 1 to %d bytes with no \".\" or \"/\", as "
                       "in speed = function",
                       NAME_SIZE - 1);
    }
    if (!lua_isfunction(L, -1)) {
      return bad_input(error, "metrics.%s must be a function, not a %s", name,
                       luaL_typename(L, -1));
    }
  }
  lua_settop(L, table - 1);
  return true;
}

bool verdict_check(lua_State *L, fault *error) {
  if (!check_metrics(L, error)) {
    return false;
  }
  const int table = lua_gettop(L) + 1;
  lua_Integer count = read_kept(L, "expect") == LUA_TTABLE ? order_keys(L, table) : 0;
  for (lua_Integer k = 1; k <= count; k++) {
    push_entry(L, table, k);
    if (!check_entry(L, error)) {
      return false;
    }
  }
  lua_settop(L, table - 1);
  return true;
}

// NAN leaves the field out.
static void add_number(lua_State *L, const char *name, double value) {
  if (!isnan(value)) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, name);
  }
}

static void add_trips(lua_State *L, size_t trips, double first_time) {
  lua_pushinteger(L, (lua_Integer)trips);
  lua_setfield(L, -2, "trips");
  add_number(L, "first_trip_time", first_time);
}

static void push_result(lua_State *L, const run_result *result) {
  lua_newtable(L);
  add_trips(L, result->trips, result->first_trip_time);
  lua_pushinteger(L, (lua_Integer)result->brownouts);
  lua_setfield(L, -2, "brownouts");
  add_number(L, "work", result->energy.work);
  add_number(L, "margin", isnan(result->margin) ? INFINITY : result->margin);
  add_number(L, "time_limited", result->time_limited);
  add_number(L, "lowest_voltage", result->lowest_voltage);
  add_number(L, "highest_voltage", result->highest_voltage);
  lua_newtable(L);
  for (size_t k = 0; k < result->fuse_count; k++) {
    const fuse_result *fuse = &result->fuses[k];
    lua_newtable(L);
    add_trips(L, fuse->trips, fuse->first_trip_time);
    add_number(L, "peak_temperature", fuse->peak_temperature);
    add_number(L, "margin", fuse->margin);
    add_number(L, "time_limited", fuse->time_limited);
    lua_setfield(L, -2, fuse->source);
  }
  lua_setfield(L, -2, "fuses");
  lua_newtable(L);
  for (size_t k = 0; k < result->bank_count; k++) {
    const bank_result *bank = &result->banks[k];
    lua_newtable(L);
    add_number(L, "lowest_voltage", bank->lowest_voltage);
    add_number(L, "highest_voltage", bank->highest_voltage);
    add_number(L, "capacitor_current_rms", bank->capacitor_current_rms);
    add_number(L, "recorded_capacitor_current_rms", bank->recorded_capacitor_current_rms);
    add_number(L, "voltage_peak_to_peak", bank->voltage_peak_to_peak);
    lua_setfield(L, -2, bank->name);
  }
  lua_setfield(L, -2, "banks");
}

enum { RESULT = 1, EXPECT }; // on the stack while judging

// Replaces the function on top of the stack by its answer.
static void ask(lua_State *L) {
  live_script_push_sim(L);
  lua_pushvalue(L, RESULT);
  lua_call(L, 2, 1);
}

static bool take_score(lua_State *L, run_result *result, fault *error) {
  if (read_kept(L, "score") != LUA_TNIL) {
    ask(L);
    if (lua_type(L, -1) != LUA_TNUMBER || !isfinite(lua_tonumber(L, -1))) {
      return bad_input(error, "score must return a finite number, not %s",
                       lua_type(L, -1) == LUA_TNUMBER ? "NaN or infinity" : luaL_typename(L, -1));
    }
    result->score = lua_tonumber(L, -1);
  }
  lua_settop(L, RESULT);
  add_number(L, "score", result->score);
  return true;
}

static bool take_metrics(lua_State *L, run_result *result, fault *error) {
  const int table = RESULT + 1;
  if (!check_metrics(L, error)) { // the script may have changed the table
    return false;
  }
  lua_Integer count = read_kept(L, "metrics") == LUA_TTABLE ? order_keys(L, table) : 0;
  result->metrics = allocate((size_t)count, sizeof(metric));
  for (lua_Integer k = 1; k <= count; k++) {
    push_entry(L, table, k);
    ask(L);
    metric *figure = &result->metrics[result->metric_count++];
    snprintf(figure->name, sizeof figure->name, "%s", lua_tostring(L, -2));
    figure->value = lua_isboolean(L, -1) ? lua_toboolean(L, -1)
                    : lua_isnil(L, -1)   ? NAN
                                         : lua_tonumber(L, -1);
    if (lua_type(L, -1) != LUA_TNUMBER && !lua_isboolean(L, -1) && !lua_isnil(L, -1)) {
      return bad_input(error, "metrics.%s must return a number, not a %s", figure->name,
                       luaL_typename(L, -1));
    }
  }
  lua_settop(L, RESULT);
  return true;
}

static bool take_expectations(lua_State *L, live_script *run, const run_result *result,
                              fault *error) {
  if (!verdict_check(L, error)) { // the script may have changed the table
    return false;
  }
  int type = read_kept(L, "expect");
  if (type == LUA_TFUNCTION) {
    ask(L);
    if (!lua_isnil(L, -1)) {
      live_script_expect(L, run, "expect returns true", lua_toboolean(L, -1));
    }
  }
  lua_Integer count = type == LUA_TTABLE ? order_keys(L, EXPECT) : 0;
  for (lua_Integer k = 1; k <= count; k++) {
    push_entry(L, EXPECT, k);
    if (lua_isfunction(L, -1)) {
      ask(L);
      live_script_expect(L, run, lua_tostring(L, -2), lua_toboolean(L, -1));
    } else if (lua_toboolean(L, -1)) {
      live_script_expect(L, run, "no fuse trips", result->trips == 0);
    }
  }
  return true;
}

typedef struct {
  live_script *run;
  run_result *result;
} judgement;

static bool judge(lua_State *L, void *context, fault *error) {
  const judgement *call = context;
  push_result(L, call->result);
  if (!take_score(L, call->result, error) || !take_metrics(L, call->result, error) ||
      !take_expectations(L, call->run, call->result, error)) {
    return false;
  }
  warnings_merge(&call->result->warnings, &call->run->box->warnings);
  params_warn_of_unread(L, &call->result->warnings);
  unreached_judge(L, call->run);
  return true;
}

bool verdict_finish(void *context, const script_host *host, run_result *result, fault *error) {
  live_script *run = context;
  run->host = host;
  run->judging = true;
  bool ok = sandbox_run(run->box, judge, &(judgement){run, result}, error);
  run->host = NULL;
  result->expectations = duplicate(run->expectations, run->expectation_count, sizeof(expectation));
  result->expectation_count = run->expectation_count;
  return ok;
}
