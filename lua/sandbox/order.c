#include "lua/sandbox/order.h"

#include <stdlib.h>
#include <string.h>

#include "lua/sandbox/sandbox.h"
#include "lua/sandbox/watch.h"

enum { KEY_WORK = 16 }; // in instructions, of listing and sorting one key

typedef enum { RANK_NUMBER, RANK_STRING, RANK_BOOLEAN, RANK_OBJECT } key_rank;

typedef struct {
  key_rank rank;
  int slot;          // where the key itself is kept
  double number;     // a number, to the nearest double
  lua_Integer whole; // an integer, a string's length, a boolean, or an object's serial number
  const char *text;
} sort_key;

static sort_key key_at(lua_State *L, int index) {
  switch (lua_type(L, index)) {
  case LUA_TNUMBER:
    return (sort_key){.rank = RANK_NUMBER,
                      .number = lua_tonumber(L, index),
                      .whole = lua_isinteger(L, index) ? lua_tointeger(L, index) : LUA_MAXINTEGER};
  case LUA_TSTRING:
    return (sort_key){.rank = RANK_STRING,
                      .whole = (lua_Integer)lua_rawlen(L, index),
                      .text = lua_tostring(L, index)};
  case LUA_TBOOLEAN:
    return (sort_key){.rank = RANK_BOOLEAN, .whole = lua_toboolean(L, index)};
  default:
    return (sort_key){.rank = RANK_OBJECT, .whole = (lua_Integer)sandbox_serial(L, index)};
  }
}

static int compare_keys(const void *left, const void *right) {
  const sort_key *a = left;
  const sort_key *b = right;
  if (a->rank != b->rank) {
    return a->rank < b->rank ? -1 : 1;
  }
  if (a->number != b->number) {
    return a->number < b->number ? -1 : 1;
  }
  size_t shared = (size_t)(a->whole < b->whole ? a->whole : b->whole);
  int bytes = a->text && b->text ? memcmp(a->text, b->text, shared) : 0;
  return bytes ? bytes : (a->whole > b->whole) - (a->whole < b->whole);
}

// A userdata, whose user value is the list of the keys in Lua's own order.
typedef struct {
  int count;
  int given; // keys that next has passed
  sort_key keys[];
} traversal;

// Pushes a traversal of the table at the absolute `index`, and then its list of keys.
static traversal *push_traversal(lua_State *L, int index) {
  watch_release(L, index);
  int count = 0;
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
    count++;
  }
  sandbox_charge(L, (double)count * KEY_WORK);
  traversal *walk = lua_newuserdatauv(L, sizeof *walk + (size_t)count * sizeof(sort_key), 1);
  *walk = (traversal){0};
  lua_createtable(L, count, 0);
  for (lua_pushnil(L); lua_next(L, index);) {
    lua_copy(L, -2, -1);
    sort_key *key = &walk->keys[walk->count++];
    *key = key_at(L, -1);
    key->slot = walk->count;
    lua_rawseti(L, -3, key->slot);
  }
  qsort(walk->keys, (size_t)walk->count, sizeof(sort_key), compare_keys);
  for (int k = 1; k < walk->count; k++) {
    if (walk->keys[k].rank == RANK_OBJECT && !compare_keys(&walk->keys[k - 1], &walk->keys[k])) {
      sandbox_raise(L, "a table whose keys are built-in functions cannot be walked in a repeatable "
                       "order; use other keys");
    }
  }
  lua_pushvalue(L, -1);
  lua_setiuservalue(L, -3, 1);
  return walk;
}

lua_Integer order_keys(lua_State *L, int index) {
  luaL_checkstack(L, 8, NULL);
  const traversal *walk = push_traversal(L, lua_absindex(L, index));
  lua_createtable(L, walk->count, 0);
  for (int k = 0; k < walk->count; k++) {
    lua_rawgeti(L, -2, walk->keys[k].slot);
    lua_rawseti(L, -2, k + 1);
  }
  lua_Integer count = walk->count;
  lua_replace(L, -3);
  lua_pop(L, 1);
  return count;
}

// The stack of `next`. Its upvalue maps each table, weakly, to the traversal under way.
enum { TABLE = 1, KEY, WALK, KEYS };

// The traversal that last gave KEY, or NULL.
static traversal *push_current(lua_State *L) {
  lua_pushvalue(L, TABLE);
  if (lua_rawget(L, lua_upvalueindex(1)) == LUA_TNIL) {
    return NULL;
  }
  traversal *walk = lua_touserdata(L, WALK);
  lua_getiuservalue(L, WALK, 1);
  lua_rawgeti(L, KEYS, walk->given ? walk->keys[walk->given - 1].slot : 0);
  bool current = lua_rawequal(L, -1, KEY);
  lua_pop(L, 1);
  return current ? walk : NULL;
}

static traversal *push_fresh(lua_State *L) {
  lua_settop(L, KEY);
  traversal *walk = push_traversal(L, TABLE);
  lua_pushvalue(L, TABLE);
  lua_pushvalue(L, WALK);
  lua_rawset(L, lua_upvalueindex(1));
  if (!lua_isnil(L, KEY)) {
    const sort_key last = key_at(L, KEY);
    while (walk->given < walk->count && compare_keys(&walk->keys[walk->given], &last) <= 0) {
      walk->given++;
    }
  }
  return walk;
}

static int steady_next(lua_State *L) {
  luaL_checktype(L, TABLE, LUA_TTABLE);
  lua_settop(L, KEY);
  traversal *walk = lua_isnil(L, KEY) ? NULL : push_current(L);
  walk = walk ? walk : push_fresh(L);
  while (walk->given < walk->count) {
    lua_rawgeti(L, KEYS, walk->keys[walk->given++].slot);
    lua_pushvalue(L, -1);
    if (lua_rawget(L, TABLE) != LUA_TNIL) { // or else it was removed along the way
      return 2;
    }
    lua_pop(L, 2);
  }
  lua_pushvalue(L, TABLE);
  lua_pushnil(L);
  lua_rawset(L, lua_upvalueindex(1));
  lua_pushnil(L);
  return 1;
}

static int steady_pairs(lua_State *L) {
  luaL_checkany(L, 1);
  if (luaL_getmetafield(L, 1, "__pairs") != LUA_TNIL) {
    lua_pushvalue(L, 1);
    lua_call(L, 1, 3);
    return 3;
  }
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_pushvalue(L, lua_upvalueindex(1));
  lua_pushvalue(L, 1);
  lua_pushnil(L);
  return 3;
}

// The stack of table.sort, a merge sort: equal items keep their order.
enum { LIST = 1, BEFORE, FROM, TO };

static bool comes_before(lua_State *L, lua_Integer a, lua_Integer b) {
  lua_pushvalue(L, BEFORE);
  lua_rawgeti(L, FROM, a);
  lua_rawgeti(L, FROM, b);
  if (lua_isnil(L, BEFORE)) {
    bool less = lua_compare(L, -2, -1, LUA_OPLT);
    lua_pop(L, 3);
    return less;
  }
  lua_call(L, 2, 1);
  bool before = lua_toboolean(L, -1);
  lua_pop(L, 1);
  return before;
}

// Merges the sorted runs [start, middle) and [middle, end).
static void merge(lua_State *L, lua_Integer start, lua_Integer middle, lua_Integer end) {
  for (lua_Integer left = start, right = middle, out = start; out < end; out++) {
    bool take_right = left == middle || (right < end && comes_before(L, right, left));
    lua_rawgeti(L, FROM, take_right ? right++ : left++);
    lua_rawseti(L, TO, out);
  }
}

static int stable_sort(lua_State *L) {
  luaL_checktype(L, LIST, LUA_TTABLE);
  if (!lua_isnoneornil(L, BEFORE)) {
    luaL_checktype(L, BEFORE, LUA_TFUNCTION);
  }
  lua_settop(L, BEFORE);
  lua_Integer count = luaL_len(L, LIST);
  if (count < 2) {
    return 0;
  }
  sandbox_charge(L, (double)count * KEY_WORK); // which also keeps `count` within an int
  lua_createtable(L, (int)count, 0);
  lua_createtable(L, (int)count, 0);
  for (lua_Integer k = 1; k <= count; k++) {
    lua_geti(L, LIST, k);
    lua_rawseti(L, FROM, k);
  }
  const lua_Integer end = count + 1;
  for (lua_Integer width = 1; width < count; width *= 2) {
    for (lua_Integer start = 1; start < end; start += 2 * width) {
      lua_Integer middle = start + width < end ? start + width : end;
      merge(L, start, middle, middle + width < end ? middle + width : end);
    }
    lua_insert(L, FROM); // the two change places
  }
  for (lua_Integer k = 1; k <= count; k++) {
    lua_rawgeti(L, FROM, k);
    lua_seti(L, LIST, k);
  }
  return 0;
}

void order_open(lua_State *L) {
  lua_newtable(L);
  lua_newtable(L);
  lua_pushliteral(L, "k");
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);
  lua_pushcclosure(L, steady_next, 1);
  lua_pushvalue(L, -1);
  lua_setglobal(L, "next");
  lua_pushcclosure(L, steady_pairs, 1);
  lua_setglobal(L, "pairs");
  lua_getglobal(L, "table");
  lua_pushcfunction(L, stable_sort);
  lua_setfield(L, -2, "sort");
  lua_pop(L, 1);
}
