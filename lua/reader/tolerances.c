#include "lua/reader/tolerances.h"

#include <math.h>
#include <string.h>

#include "lua/reader/calibration.h"
#include "lua/reader/params.h"
#include "lua/reader/read.h"
#include "lua/sandbox/order.h"
#include "lua/sandbox/sandbox.h"
#include "sim/base/memory.h"
#include "sim/base/suggest.h"
#include "sim/model/schema.h"
#include "sim/model/spread.h"

#define DRAWS "ptcsim.draws" // in the registry: full path -> a `draw` as userdata
#define WIDEST 1e12          // of a spread's ends

typedef struct {
  double nominal, value;
} draw;

typedef struct {
  lua_State *L;
  prepared_run *run;
  const changes *outside; // any params that it draws were drawn when they were declared
  bool drawing;
  bool calibrated; // the table is a calibration's, whose paths the scenario need not have
  bool enabled;    // the tolerance being applied is not `false`
  spread range;
} tolerance_pass;

// In the order of spread_kind, and then the one other key.
static const char *const spread_keys[] = {"relative", "absolute", "factor", "between",
                                          "distribution"};
enum { DISTRIBUTION = COUNT_OF(spread_keys) - 1 };

// Reads the number or the pair on top of the stack.
static bool read_ends(lua_State *L, spread *range, fault *error) {
  const char *name = spread_keys[range->kind];
  bool is_factor = range->kind == SPREAD_FACTOR;
  if (lua_type(L, -1) == LUA_TNUMBER && range->kind != SPREAD_BETWEEN) {
    range->high = lua_tonumber(L, -1);
    if (!(range->high >= is_factor)) {
      return bad_input(error, "%s must be at least %d", name, is_factor);
    }
    range->low = is_factor ? 1 / range->high : -range->high;
  } else if (lua_istable(L, -1) && lua_rawlen(L, -1) == 2 && lua_rawgeti(L, -1, 1) == LUA_TNUMBER &&
             lua_rawgeti(L, -2, 2) == LUA_TNUMBER) {
    range->low = lua_tonumber(L, -2);
    range->high = lua_tonumber(L, -1);
  } else {
    return bad_input(error, "%s must be %s{ low, high }", name,
                     range->kind == SPREAD_BETWEEN ? "" : "a number or ");
  }
  if (range->kind == SPREAD_RELATIVE && range->low < -1) {
    return bad_input(error, "relative cannot reach below -1; it is a fraction, so 10 %% is 0.1");
  }
  double least = is_factor ? 1 / WIDEST : -WIDEST;
  return (least <= range->low && range->low <= range->high && range->high <= WIDEST) ||
         bad_input(error, "%s must run from low to high, within %g to %g", name, least, WIDEST);
}

static bool read_distribution(lua_State *L, spread *range, fault *error) {
  const char *name = plain_string(L, -1);
  range->normal = name && strcmp(name, "normal") == 0;
  return range->normal || (name && strcmp(name, "uniform") == 0) ||
         bad_input(error, "distribution must be \"uniform\" or \"normal\"");
}

static bool reject_spread(const char *key, fault *error) {
  suggestion hint = {.word = key};
  for (size_t k = 0; key && k < COUNT_OF(spread_keys); k++) {
    suggestion_offer(&hint, spread_keys[k]);
  }
  return bad_input(
      error,
      "a tolerance must be false, or have one of relative, absolute, factor and between, as in "
      "{ relative = 0.1 }%s",
      hint.text);
}

// Reads the table on top of the stack.
static bool read_spread(lua_State *L, spread *range, fault *error) {
  const int table = lua_gettop(L);
  lua_Integer count = lua_istable(L, table) ? order_keys(L, table) : 0;
  int kinds = 0;
  *range = (spread){0};
  for (lua_Integer k = 1; k <= count; k++) {
    lua_rawgeti(L, table + 1, k);
    const char *name = plain_string(L, -1);
    size_t key = 0;
    while (name && key < COUNT_OF(spread_keys) && strcmp(spread_keys[key], name) != 0) {
      key++;
    }
    bool nested = lua_rawget(L, table) == LUA_TTABLE && lua_rawlen(L, -1) == 0;
    if (!name || key == COUNT_OF(spread_keys)) {
      return nested ? bad_input(error, "write the whole path as one key, as in [\"motors.*.ke\"]")
                    : reject_spread(name, error);
    }
    if (key != DISTRIBUTION) {
      range->kind = (spread_kind)key;
      kinds++;
    }
    if (!(key == DISTRIBUTION ? read_distribution : read_ends)(L, range, error)) {
      return false;
    }
    lua_settop(L, table + 1);
  }
  return kinds == 1 || reject_spread(NULL, error);
}

// Notes the draw for one value, over that of any earlier tolerance.
static bool note_draw(const tolerance_pass *pass, const path_names *path, double nominal,
                      fault *error) {
  lua_State *L = pass->L;
  if (pass->enabled && isnan(nominal) && pass->range.kind != SPREAD_BETWEEN) {
    return bad_input(error, "%s has no value to spread around; give it one, or use between",
                     path_join(path).text);
  }
  if (!pass->drawing) {
    return true;
  }
  const path_text full = path_join(path);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, DRAWS);
  if (pass->enabled) {
    double value = spread_draw(&pass->range, nominal, sandbox_of(L)->seed, full.text);
    *(draw *)lua_newuserdatauv(L, sizeof(draw), 0) = (draw){nominal, value};
  } else {
    lua_pushnil(L);
  }
  lua_setfield(L, -2, full.text);
  lua_pop(L, 1);
  return true;
}

static void write_number(const field *entry, void *record, double value) {
  bool is_marker = (entry->or_zero && value == 0) || !isfinite(value);
  value = is_marker ? value : fmin(fmax(value, entry->low), entry->high);
  *(double *)field_address(entry, record) = entry->whole ? round(value) : value;
}

// A field with a tolerance of its own follows no other.
static void note_end(const tolerance_pass *pass, const field_place *place, scenario *end,
                     double value) {
  void *record = scenario_counterpart(place->model, place->record, end);
  write_number(place->entry, record, value);
  field_set_following(place->entry, record,
                      !pass->enabled && field_follows(place->entry, place->record));
}

static void note_ends(const tolerance_pass *pass, const field_place *place, double nominal) {
  double one = pass->enabled ? spread_at(&pass->range, nominal, 0) : nominal;
  double other = pass->enabled ? spread_at(&pass->range, nominal, 1) : nominal;
  note_end(pass, place, &pass->run->lowest, fmin(one, other));
  note_end(pass, place, &pass->run->highest, fmax(one, other));
}

static bool note_field(void *context, const field_place *place, fault *error) {
  if (place->entry->type != FIELD_NUMBER || place->exact) {
    return bad_input(error, "%s is %s, so it takes no tolerance", path_join(&place->path).text,
                     place->exact ? "a setting and not a part's property" : "not a number");
  }
  double nominal = field_read(place->entry, place->record, place->model).number;
  note_ends(context, place, nominal);
  return note_draw(context, &place->path, nominal, error);
}

static bool note_param(lua_State *L, void *context, const path_names *path, fault *error) {
  if (lua_type(L, -1) != LUA_TNUMBER) {
    return bad_input(error, "%s is not a number, so it takes no tolerance", path_join(path).text);
  }
  return ((const tolerance_pass *)context)->outside->draw_count > 0 ||
         note_draw(context, path, lua_tonumber(L, -1), error);
}

// Whether the pattern names a field of some kind of load, and an assignment set that load's kind.
static bool is_of_a_former_kind(const tolerance_pass *pass, const path_names *pattern) {
  if (pattern->count != 3 || strcmp(pattern->names[0], "loads") != 0 ||
      !schema_find(&load_schema, NULL, pattern->names[2])) {
    return false;
  }
  const scenario *model = &pass->run->nominal;
  for (size_t k = 0; k < model->load_count; k++) {
    const path_names kind = {3, {"loads", model->loads[k].name, "kind"}};
    for (size_t a = 0; a < pass->outside->assignment_count; a++) {
      if (name_matches(pattern->names[1], kind.names[1]) &&
          path_matches(&pass->outside->assignments[a].path, &kind)) {
        return true;
      }
    }
  }
  return false;
}

// `key` is the tolerance's path from `owner`. Its spread is on top of the stack.
static bool note_tolerance(tolerance_pass *pass, const field_place *owner, const char *key,
                           fault *error) {
  lua_State *L = pass->L;
  pass->enabled = lua_toboolean(L, -1);
  if (pass->enabled && !read_spread(L, &pass->range, error)) {
    return false;
  }
  const char *full =
      owner->path.count ? lua_pushfstring(L, "%s.%s", path_join(&owner->path).text, key) : key;
  path_text storage;
  path_names pattern;
  if (!path_split(full, &storage, &pattern, error)) {
    return false;
  }
  bool noted = is_params_path(&pattern)
                   ? params_match(L, &pattern, note_param, pass, error)
                   : scenario_match(owner->model, &pattern, note_field, pass, error);
  if (!noted && !pass->calibrated && is_of_a_former_kind(pass, &pattern)) {
    warnings_add(&pass->run->warnings, "a tolerance is ignored: %.400s", error->message);
    return true;
  }
  return noted || pass->calibrated;
}

// 2 for each name that is only a star, and 1 for a star within a name.
static int count_stars(const char *path) {
  int stars = 0;
  for (const char *at = strchr(path, '*'); at; at = strchr(at + 1, '*')) {
    stars += (at == path || at[-1] == '.') && (!at[1] || at[1] == '.') ? 2 : 1;
  }
  return stars < PATH_DEPTH ? stars : PATH_DEPTH;
}

// Goes from the vaguest path to the most exact, so that the most exact has the last word.
static bool note_table(void *context, const field_place *owner, fault *error) {
  tolerance_pass *pass = context;
  lua_State *L = pass->L;
  const int table = lua_gettop(L) + 1;
  path_names path = owner->path;
  path.names[path.count++] = pass->calibrated ? CALIBRATED_TOLERANCES : "tolerances";
  lua_Integer count = read_kept(L, path_join(&path).text) ? order_keys(L, table) : 0;
  for (int stars = PATH_DEPTH; count && stars >= 0; stars--) {
    for (lua_Integer k = 1; k <= count; k++) {
      lua_settop(L, table + 1);
      lua_rawgeti(L, table + 1, k);
      const char *key = plain_string(L, -1);
      if (!key) {
        return bad_input(error, "%s must be keyed by path, as in [\"ptc.r0\"] = { relative = 0.1 }",
                         path_join(&path).text);
      }
      if (count_stars(key) == stars && lua_rawget(L, table) &&
          !note_tolerance(pass, owner, key, error)) {
        fault_prefix(error, "%s[\"%.200s\"]", path_join(&path).text, key);
        return false;
      }
    }
  }
  lua_settop(L, table - 1);
  return true;
}

static bool write_field(void *context, const field_place *place, fault *error) {
  (void)error;
  write_number(place->entry, place->record, ((const draw *)context)->value);
  return true;
}

static bool write_draws(lua_State *L, scenario *drawn, int unread, fault *error) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, DRAWS);
  bool ok = true;
  for (lua_pushnil(L); ok && lua_next(L, -2); lua_pop(L, 1)) { // each is on its own, so any order
    path_text storage;
    path_names path;
    draw *one = lua_touserdata(L, -1);
    ok = path_split(lua_tostring(L, -2), &storage, &path, error) &&
         (is_params_path(&path) ? params_write(L, &path, one->value, error)
                                : scenario_match(drawn, &path, write_field, one, error));
    if (ok && is_params_path(&path)) {
      lua_pushnumber(L, one->value);
      lua_setfield(L, unread, lua_tostring(L, -3));
    }
  }
  return ok;
}

bool tolerances_apply(lua_State *L, prepared_run *run, const changes *outside, bool drawing,
                      fault *error) {
  const int unread = lua_gettop(L);
  tolerance_pass pass = {.L = L, .run = run, .outside = outside, .drawing = drawing};
  run->lowest = scenario_clone(&run->nominal);
  run->highest = scenario_clone(&run->nominal);
  luaL_checkstack(L, 16, NULL);
  bool ok = scenario_each_table(&run->nominal, note_table, &pass, error);
  pass.calibrated = true;
  ok = ok && note_table(&pass, &(field_place){.model = &run->nominal}, error) &&
       (!drawing || write_draws(L, &run->actual, unread, error));
  scenario_follow(&run->lowest);
  scenario_follow(&run->highest);
  lua_settop(L, unread);
  return ok;
}

void tolerances_nominal(lua_State *L, const char *path, double *value) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, DRAWS);
  if (lua_getfield(L, -1, path) != LUA_TNIL) {
    *value = ((const draw *)lua_touserdata(L, -1))->nominal;
  }
  lua_pop(L, 2);
}
