#include "lua/reader/read.h"

#include <string.h>

#include "lua/sandbox/order.h"
#include "lua/sandbox/sandbox.h"
#include "sim/base/text.h"
#include "sim/model/schema.h"

#define KEPT "ptcsim.kept" // in the registry: path -> value

int read_kept(lua_State *L, const char *path) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, KEPT);
  int type = lua_getfield(L, -1, path);
  lua_remove(L, -2);
  return type;
}

void read_keep(lua_State *L, const char *path) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, KEPT);
  lua_pushvalue(L, -2);
  lua_setfield(L, -2, path);
  lua_pop(L, 1);
}

// The message reads on from the path of what is being read.
#define complain(reader, ...)                                                                      \
  (fault_set((reader)->error, STATUS_BAD_INPUT, __VA_ARGS__),                                      \
   path_blame(&(reader)->path, " ", (reader)->error))

static bool wrong_type(table_reader *reader, const char *wanted) {
  lua_State *L = reader->L;
  bool uncalled = lua_isfunction(L, -1) && strcmp(wanted, "a table") == 0;
  return complain(reader, "must be %s, not a %s%s", wanted, luaL_typename(L, -1),
                  uncalled ? "; a library part needs braces, as in parts.vex393 {}" : "");
}

static bool starts_here(const table_reader *reader, const assignment *change) {
  for (size_t k = reader->path.count; k-- > 0;) {
    if (!name_matches(change->path.names[k], reader->path.names[k])) {
      return false;
    }
  }
  return true;
}

// The last assignment to what is being read, or NULL.
static const assignment *assignment_here(const table_reader *reader) {
  const assignment *last = NULL;
  for (size_t k = 0; k < reader->assignment_count; k++) {
    assignment *change = &reader->assignments[k];
    if (change->path.count == reader->path.count && starts_here(reader, change)) {
      change->matched = true;
      change->used |= !reader->ignoring;
      change->ignored_by = reader->ignoring;
      last = change;
    }
  }
  return last;
}

// An assignment with no "*" brings a missing fuse into being; one with a "*" passes it by.
static bool is_assigned_into(const table_reader *reader) {
  for (size_t k = 0; k < reader->assignment_count; k++) {
    const assignment *change = &reader->assignments[k];
    if (change->path.count > reader->path.count && starts_here(reader, change) &&
        !strchr(change->text, '*')) {
      return true;
    }
  }
  return false;
}

static bool write_value(table_reader *reader, const field *entry, void *record, path_value value) {
  return field_write(entry, record, reader->model, value, reader->error) ||
         path_blame(&reader->path, " ", reader->error);
}

static bool read_value(table_reader *reader, const field *entry, void *record) {
  lua_State *L = reader->L;
  path_value value = {.text = plain_string(L, -1)};
  if (lua_type(L, -1) == LUA_TNUMBER) {
    value.number = lua_tonumber(L, -1);
  } else if (lua_isboolean(L, -1) && entry->type == FIELD_FLAG) {
    value.number = lua_toboolean(L, -1);
  } else if (!value.text) {
    return wrong_type(reader, field_range(entry).text);
  }
  return write_value(reader, entry, record, value);
}

// Adds the pair on top of the stack, in order of charge.
static bool read_point(table_reader *reader, const field *entry, curve *points) {
  lua_State *L = reader->L;
  if (!lua_istable(L, -1) || order_keys(L, -1) != 2 || lua_rawgeti(L, -2, 1) != LUA_TNUMBER ||
      lua_rawgeti(L, -3, 2) != LUA_TNUMBER) {
    return complain(reader, "point %zu must be { charge, fraction }", points->count + 1);
  }
  double x = lua_tonumber(L, -2);
  double y = lua_tonumber(L, -1);
  lua_pop(L, 4);
  if (!(x >= 0 && x <= 1 && y >= entry->low && y <= entry->high)) {
    return complain(reader,
                    "point %zu must have a charge from 0 to 1 and a fraction from %g to %g; both "
                    "are fractions, not percentages or volts",
                    points->count + 1, entry->low, entry->high);
  }
  size_t at = points->count++;
  for (; at > 0 && points->x[at - 1] >= x; at--) {
    if (points->x[at - 1] - x < 1e-9) {
      return complain(reader, "has two points at a charge of %g", x);
    }
    points->x[at] = points->x[at - 1];
    points->y[at] = points->y[at - 1];
  }
  points->x[at] = x;
  points->y[at] = y;
  return true;
}

static bool read_curve(table_reader *reader, const field *entry, curve *points) {
  lua_State *L = reader->L;
  lua_Integer count = order_keys(L, -1);
  if (count < 2 || count > CURVE_POINTS) {
    return complain(reader, "must be %s, not %lld", field_range(entry).text, count);
  }
  for (lua_Integer k = 1; k <= count; k++) {
    lua_rawgeti(L, -2, k);
    if (!read_point(reader, entry, points)) {
      return false;
    }
  }
  return true;
}

// A name has to serve in a dotted path, and as a group in an HDF5 file.
static bool check_part_name(table_reader *reader, const char *name) {
  size_t length = strlen(name);
  if (length == 0 || length >= NAME_SIZE) {
    return complain(reader, "has the name \"%.80s\", which must be 1 to %d bytes long", name,
                    NAME_SIZE - 1);
  }
  char tidied[NAME_SIZE];
  text_tidy(memcpy(tidied, name, length + 1));
  if (strpbrk(name, "./*") || strcmp(tidied, name) != 0) {
    return complain(reader,
                    "has the name \"%s\", which must be UTF-8 with no \".\", \"/\", \"*\" or "
                    "control character",
                    name);
  }
  return true;
}

static bool read_part(table_reader *reader, const field *entry, char *part, const char *name) {
  if (!check_part_name(reader, name)) {
    return false;
  }
  reader->path.names[reader->path.count++] = memcpy(part, name, strlen(name) + 1);
  bool ok = lua_istable(reader->L, -1) ? read_table(reader, entry->table, part)
                                       : wrong_type(reader, "a table");
  reader->path.count--;
  return ok;
}

static bool read_parts(table_reader *reader, const field *entry) {
  lua_State *L = reader->L;
  const int table = lua_gettop(L);
  const int keys = table + 1;
  lua_Integer count = order_keys(L, table);
  if (count < 1 || count > MOST_PARTS) {
    return complain(reader, "must hold from 1 to %d parts, not %lld", MOST_PARTS, count);
  }
  parts_allocate(entry, reader->model, (size_t)count);
  for (lua_Integer k = 1; k <= count; k++) {
    lua_settop(L, keys);
    lua_rawgeti(L, keys, k);
    const char *name = plain_string(L, -1);
    if (!name) {
      return complain(reader, "must name each part, as in %s = { main = { ... } }", entry->name);
    }
    lua_getfield(L, table, name);
    if (!read_part(reader, entry, parts_at(entry, reader->model, (size_t)k - 1), name)) {
      return false;
    }
  }
  return true;
}

// The field's value is on top of the stack, and is not nil.
static bool read_given(table_reader *reader, const field *entry, void *record) {
  lua_State *L = reader->L;
  if (field_is_value(entry)) {
    return read_value(reader, entry, record);
  }
  bool is_code = entry->type == FIELD_CODE || (entry->or_code && lua_isfunction(L, -1));
  if (lua_type(L, -1) != (is_code ? LUA_TFUNCTION : LUA_TTABLE) &&
      !(entry->or_text && plain_string(L, -1))) {
    return wrong_type(reader, field_range(entry).text);
  }
  switch (entry->type) {
  case FIELD_CURVE:
    return read_curve(reader, entry, field_address(entry, record));
  case FIELD_TABLE:
    return read_table(reader, entry->table, field_address(entry, record));
  case FIELD_PARTS:
    return read_parts(reader, entry);
  default:
    read_keep(L, path_join(&reader->path).text);
    return true;
  }
}

// The tables inside a missing one still take their defaults.
static void reset_table(const schema *table, void *record) {
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    field_reset(entry, record);
    if (entry->type == FIELD_TABLE) {
      reset_table(entry->table, field_address(entry, record));
    }
  }
}

static bool read_missing(table_reader *reader, const schema *table, const field *entry,
                         void *record, bool removed) {
  if (entry->required && field_applies(table, entry, record)) {
    return entry->kinds ? complain(reader, "is missing, and %s \"%s\" needs it",
                                   table->fields->name, schema_kind(table, record))
                        : complain(reader, "is missing");
  }
  if (entry->type == FIELD_REFERENCE && parts_count(entry->target, reader->model) > 1) {
    return complain(reader, "is missing, and there are several %s to choose from",
                    entry->target->name);
  }
  if (entry->type != FIELD_TABLE) {
    field_reset(entry, record);
    return true;
  }
  if (entry->table->optional && (removed || !is_assigned_into(reader))) {
    reset_table(entry->table, field_address(entry, record));
    return true;
  }
  lua_pushnil(reader->L);
  return read_table(reader, entry->table, field_address(entry, record));
}

static bool read_assigned(table_reader *reader, const schema *table, const field *entry,
                          void *record, const assignment *change) {
  if (assignment_is(change, "nil") || (!field_is_value(entry) && assignment_is(change, "false"))) {
    return read_missing(reader, table, entry, record, true);
  }
  bool ok = field_is_value(entry)
                ? write_value(reader, entry, record, assignment_value(change, entry))
                : complain(reader, "is not a single value; set what is in it, or false for none");
  return ok || assignment_blame(change, reader->error);
}

static bool kind_is_assigned(table_reader *reader, const schema *table) {
  reader->path.names[reader->path.count++] = table->fields->name;
  bool assigned = assignment_here(reader);
  reader->path.count--;
  return assigned;
}

// Another kind's own settings are no surprise once --set has changed the kind.
static void warn_if_ignored(table_reader *reader, const field *entry, const void *record) {
  const char *kind = reader->ignoring;
  reader->ignoring = NULL;
  bool reassigned = kind_is_assigned(reader, &controller_schema);
  bool matters =
      !entry->not_of_a_kind || field_read(entry, record, reader->model).number != entry->initial;
  if (reader->warnings && matters && (!reassigned || entry->not_of_a_kind)) {
    warnings_add(reader->warnings,
                 "controller.%s changes nothing, as the kind \"%s\" does not use it", entry->name,
                 kind);
  }
}

// The table that holds the field is on top of the stack, and stays there.
static bool read_field(table_reader *reader, const schema *table, size_t index, void *record) {
  lua_State *L = reader->L;
  const field *entry = schema_field(table, index);
  const int top = lua_gettop(L);
  const char *was_ignoring = reader->ignoring;
  if (!was_ignoring && !field_applies(table, entry, record)) {
    reader->ignoring = schema_kind(table, record);
  }
  reader->path.names[reader->path.count++] = entry->name;
  const assignment *change = assignment_here(reader);
  bool given = !change && !lua_isnil(L, top) && lua_getfield(L, top, entry->name) != LUA_TNIL &&
               (field_is_value(entry) || lua_toboolean(L, -1));
  if (reader->path.count == 1 && (given || change)) {
    reader->top_fields |= UINT64_C(1) << index;
  }
  bool ok = change  ? read_assigned(reader, table, entry, record, change)
            : given ? read_given(reader, entry, record)
                    : read_missing(reader, table, entry, record, false);
  reader->path.count--;
  if (ok && given && table == &controller_schema && reader->ignoring) {
    warn_if_ignored(reader, entry, record);
  }
  reader->ignoring = was_ignoring;
  lua_settop(L, top);
  return ok;
}

static bool is_known(lua_State *L, int key, const schema *table, const void *record) {
  const char *name = plain_string(L, key);
  return name && schema_find(table, record, name);
}

// With no `record`, the fields of every kind pass. Lua's own order of keys is quick, but only the
// sorted one reports the same fault on every run.
static bool check_keys(table_reader *reader, const schema *table, const void *record) {
  lua_State *L = reader->L;
  const int top = lua_gettop(L);
  if (lua_isnil(L, top)) {
    return true;
  }
  bool clean = true;
  for (lua_pushnil(L); clean && lua_next(L, top); lua_pop(L, 1)) {
    clean = is_known(L, -2, table, record);
  }
  lua_settop(L, top);
  if (clean) {
    return true;
  }
  order_keys(L, top);
  for (lua_Integer k = 1; lua_rawgeti(L, -1, k) && is_known(L, -1, table, record); k++) {
    lua_pop(L, 1);
  }
  const char *name = plain_string(L, -1);
  if (!name) {
    return complain(reader, "%sholds a value with no name; write each as NAME = VALUE",
                    reader->path.count ? "" : "the table ");
  }
  return schema_reject(table, record, path_join(&reader->path).text, name, reader->error);
}

bool read_table(table_reader *reader, const schema *table, void *record) {
  luaL_checkstack(reader->L, 16, NULL);
  if (table->optional) {
    *(bool *)record = true;
  }
  // A misspelt name is the likelier mistake, so it is reported before a missing one. A strict
  // table's keys can be judged fully only once its kind is known, and not if that was reassigned.
  if (!check_keys(reader, table, NULL)) {
    return false;
  }
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    if (!field_exists(table, entry, record)) {
      continue;
    }
    if (!read_field(reader, table, k, record)) {
      return false;
    }
    if (k == 0 && table->strict && !kind_is_assigned(reader, table) &&
        !check_keys(reader, table, record)) {
      return false;
    }
  }
  return true;
}
