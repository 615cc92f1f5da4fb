#include "lua/sandbox/builtins.h"

#include <lualib.h>
#include <string.h>

#include "lua/sandbox/order.h"
#include "lua/sandbox/pattern.h"
#include "lua/sandbox/sandbox.h"
#include "lua/sandbox/watch.h"
#include "sim/base/memory.h"

enum { PRINT_WORK = 1000 }; // so that a runaway loop cannot flood the terminal for long

// Runs the function that a replacement stands in for. It runs in the same frame, so that its
// errors name the right function and line.
static int original(lua_State *L) {
  return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

// Text

// As luaL_tolstring, with a serial number for an address.
static const char *push_text(lua_State *L, int index, size_t *length) {
  int type = lua_type(L, index);
  if (type != LUA_TTABLE && type != LUA_TFUNCTION && type != LUA_TTHREAD) {
    return luaL_tolstring(L, index, length);
  }
  if (luaL_getmetafield(L, index, "__tostring") != LUA_TNIL) {
    lua_pop(L, 1);
    return luaL_tolstring(L, index, length);
  }
  lua_pushfstring(L, "%s: #%I", lua_typename(L, type), (lua_Integer)sandbox_serial(L, index));
  return lua_tolstring(L, -1, length);
}

static int steady_tostring(lua_State *L) {
  luaL_checkany(L, 1);
  push_text(L, 1, NULL);
  return 1;
}

// Standard output is for results.
static int print_to_stderr(lua_State *L) {
  int count = lua_gettop(L);
  luaL_Buffer line;
  luaL_buffinit(L, &line);
  for (int k = 1; k <= count; k++) {
    luaL_addstring(&line, k > 1 ? "\t" : "");
    push_text(L, k, NULL);
    luaL_addvalue(&line);
  }
  luaL_addchar(&line, '\n');
  sandbox_charge(L, PRINT_WORK + (double)luaL_bufflen(&line));
  if (!sandbox_of(L)->quiet) {
    fwrite(luaL_buffaddr(&line), 1, luaL_bufflen(&line), stderr);
  }
  return 0;
}

static int steady_format(lua_State *L) {
  size_t length = 0;
  const char *format = luaL_checklstring(L, 1, &length);
  int argument = 1;
  for (size_t at = 0; at < length; at++) {
    if (format[at] != '%' || format[++at] == '%') {
      continue;
    }
    argument++;
    at += strspn(format + at, "-+ #0123456789.");
    if (format[at] == 'p') {
      sandbox_raise(L, "%%p is not available, as addresses change from run to run");
    }
    if (format[at] == 's' && argument <= lua_gettop(L)) {
      push_text(L, argument, NULL);
      lua_replace(L, argument);
    }
  }
  return original(L);
}

static int load_text_only(lua_State *L) {
  lua_settop(L, lua_gettop(L) < 3 ? 3 : lua_gettop(L));
  lua_pushliteral(L, "t");
  lua_replace(L, 3);
  return original(L);
}

// Random numbers

static int steady_random(lua_State *L) {
  random_stream *stream = &sandbox_of(L)->random;
  int count = lua_gettop(L);
  if (count == 0) {
    lua_pushnumber(L, random_uniform(stream));
    return 1;
  }
  luaL_argcheck(L, count <= 2, 3, "too many arguments");
  lua_Integer low = count == 2 ? luaL_checkinteger(L, 1) : 1;
  lua_Integer high = luaL_checkinteger(L, count);
  if (count == 1 && high == 0) {
    low = LUA_MININTEGER;
    high = LUA_MAXINTEGER;
  }
  luaL_argcheck(L, low <= high, count, "interval is empty");
  uint64_t span = (uint64_t)high - (uint64_t)low + 1; // 0 stands for all 2^64
  uint64_t bits = random_bits(stream);
  while (span && bits < -span % span) { // these would favour the low end
    bits = random_bits(stream);
  }
  uint64_t value = (uint64_t)low + (span ? bits % span : bits);
  lua_pushinteger(L, (lua_Integer)value);
  return 1;
}

static void seed_random(sandbox *box, uint64_t seed) {
  box->random = random_open(seed, "math.random");
}

static int steady_randomseed(lua_State *L) {
  uint64_t seed = sandbox_of(L)->seed;
  if (!lua_isnoneornil(L, 1)) {
    double number = luaL_checknumber(L, 1);
    int whole = 0;
    seed = (uint64_t)lua_tointegerx(L, 1, &whole);
    if (!whole) {
      memcpy(&seed, &number, sizeof seed);
    }
  }
  seed_random(sandbox_of(L), seed);
  return 0;
}

// Ways round the instruction hook

// The collector runs at times that vary, and runs finalisers with the hook off.
static int guarded_setmetatable(lua_State *L) {
  watch_release(L, 1);
  static const char *const refused[] = {"__gc", "__mode"};
  for (size_t k = 0; lua_istable(L, 2) && k < COUNT_OF(refused); k++) {
    lua_pushstring(L, refused[k]);
    if (lua_rawget(L, 2) != LUA_TNIL) {
      sandbox_raise(L, "%s is not available, because garbage collection would make runs differ",
                    refused[k]);
    }
    lua_pop(L, 1);
  }
  return original(L);
}

// The handler of an error that the hook raised would run with the hook off.
static int guarded_handler(lua_State *L) {
  if (!sandbox_of(L)->stopped) {
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_call(L, lua_gettop(L) - 1, 1);
  }
  return 1;
}

static int guarded_xpcall(lua_State *L) {
  luaL_checktype(L, 2, LUA_TFUNCTION);
  lua_pushvalue(L, 2);
  lua_pushcclosure(L, guarded_handler, 1);
  lua_replace(L, 2);
  return original(L);
}

// So would the __close methods of a coroutine that the hook ended.
static int guarded_close(lua_State *L) {
  sandbox_charge(L, 0);
  return original(L);
}

// The upvalues are coroutine.resume, the coroutine and coroutine.close.
static int resume_wrapped(lua_State *L) {
  lua_pushvalue(L, lua_upvalueindex(2));
  lua_insert(L, 1);
  int count = original(L);
  if (lua_toboolean(L, -count)) {
    return count - 1;
  }
  sandbox_charge(L, 0);
  int state = lua_status(lua_tothread(L, lua_upvalueindex(2)));
  if (state != LUA_OK && state != LUA_YIELD) {
    lua_pushvalue(L, lua_upvalueindex(3));
    lua_pushvalue(L, lua_upvalueindex(2));
    lua_call(L, 1, 0);
  }
  return lua_error(L);
}

// The upvalues are coroutine.resume and coroutine.close.
static int guarded_wrap(lua_State *L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  lua_pushvalue(L, lua_upvalueindex(1));
  lua_State *thread = lua_newthread(L);
  lua_pushvalue(L, 1);
  lua_xmove(L, thread, 1);
  lua_pushvalue(L, lua_upvalueindex(2));
  lua_pushcclosure(L, resume_wrapped, 3);
  return 1;
}

// Repeating nothing takes no memory, so no limit would end it.
static int guarded_rep(lua_State *L) {
  size_t length = 0;
  size_t separator = 0;
  luaL_checklstring(L, 1, &length);
  luaL_checkinteger(L, 2);
  luaL_optlstring(L, 3, "", &separator);
  if (length + separator == 0) {
    lua_pushliteral(L, "");
    return 1;
  }
  return original(L);
}

// Each of these loops in C for as long as an argument says, so it pays in advance.

static double length_of_table(lua_State *L) {
  return lua_istable(L, 1) ? (double)luaL_len(L, 1) : 0;
}

static int metered_move(lua_State *L) {
  sandbox_charge(L, lua_tonumber(L, 3) - lua_tonumber(L, 2));
  return original(L);
}

static int metered_insert(lua_State *L) {
  if (lua_gettop(L) == 3) {
    sandbox_charge(L, length_of_table(L) - lua_tonumber(L, 2));
  }
  return original(L);
}

static int metered_remove(lua_State *L) {
  if (!lua_isnoneornil(L, 2)) {
    sandbox_charge(L, length_of_table(L) - lua_tonumber(L, 2));
  }
  return original(L);
}

static int metered_concat(lua_State *L) {
  double last = lua_isnoneornil(L, 4) ? length_of_table(L) : lua_tonumber(L, 4);
  sandbox_charge(L, last - lua_tonumber(L, 3));
  return original(L);
}

static int metered_find(lua_State *L) {
  pattern_charge(L, lua_toboolean(L, 4) ? SEARCH_PLAIN : SEARCH_FIRST);
  return original(L);
}

static int metered_match(lua_State *L) {
  pattern_charge(L, SEARCH_FIRST);
  return original(L);
}

static int metered_gmatch(lua_State *L) {
  pattern_charge(L, SEARCH_EACH);
  return original(L);
}

static int metered_gsub(lua_State *L) {
  pattern_charge(L, SEARCH_REPLACE);
  return original(L);
}

// For the functions that look past a metatable.
static int unwatched(lua_State *L) {
  watch_release(L, 1);
  return original(L);
}

static const struct {
  const char *library;
  const char *name;
  lua_CFunction function; // NULL removes it
} replacements[] = {
    {"_G", "collectgarbage", NULL},
    {"_G", "dofile", NULL},
    {"_G", "getmetatable", unwatched},
    {"_G", "load", load_text_only},
    {"_G", "loadfile", NULL},
    {"_G", "print", print_to_stderr},
    {"_G", "rawget", unwatched},
    {"_G", "rawlen", unwatched},
    {"_G", "rawset", unwatched},
    {"_G", "setmetatable", guarded_setmetatable},
    {"_G", "tostring", steady_tostring},
    {"_G", "warn", NULL},
    {"_G", "xpcall", guarded_xpcall},
    {"coroutine", "close", guarded_close},
    {"math", "random", steady_random},
    {"math", "randomseed", steady_randomseed},
    {"string", "dump", NULL},
    {"string", "find", metered_find},
    {"string", "format", steady_format},
    {"string", "gmatch", metered_gmatch},
    {"string", "gsub", metered_gsub},
    {"string", "match", metered_match},
    {"string", "rep", guarded_rep},
    {"table", "concat", metered_concat},
    {"table", "insert", metered_insert},
    {"table", "move", metered_move},
    {"table", "remove", metered_remove},
};

void builtins_open(lua_State *L) {
  static const luaL_Reg libraries[] = {{"_G", luaopen_base},     {"coroutine", luaopen_coroutine},
                                       {"math", luaopen_math},   {"string", luaopen_string},
                                       {"table", luaopen_table}, {"utf8", luaopen_utf8}};
  for (size_t k = 0; k < COUNT_OF(libraries); k++) {
    luaL_requiref(L, libraries[k].name, libraries[k].func, true);
    lua_pop(L, 1);
  }
  for (size_t k = 0; k < COUNT_OF(replacements); k++) {
    lua_getglobal(L, replacements[k].library);
    if (replacements[k].function) {
      lua_getfield(L, -1, replacements[k].name);
      lua_pushcclosure(L, replacements[k].function, 1);
    } else {
      lua_pushnil(L);
    }
    lua_setfield(L, -2, replacements[k].name);
    lua_pop(L, 1);
  }
  lua_getglobal(L, "coroutine");
  lua_getfield(L, -1, "resume");
  lua_getfield(L, -2, "close");
  lua_pushcclosure(L, guarded_wrap, 2);
  lua_setfield(L, -2, "wrap");
  lua_pop(L, 1);
  order_open(L);
  seed_random(sandbox_of(L), sandbox_of(L)->seed);
}
