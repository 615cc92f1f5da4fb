#include "lua/sandbox/files.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/tables/csv_cell.h"
#include "sim/tables/log_clock.h"

const char *files_check_name(lua_State *L, int index) {
  luaL_checktype(L, index, LUA_TSTRING);
  const char *name = plain_string(L, index);
  luaL_argcheck(L, name, index, "holds a zero byte");
  return name;
}

const source_file *files_fetch(lua_State *L, const char *name) {
  fault error = {0};
  const source_file *file = sources_fetch(&sandbox_of(L)->sources, name, &error);
  if (!file) {
    sandbox_raise(L, "%s", error.message);
  }
  return file;
}

static int files_read(lua_State *L) {
  const source_file *file = files_fetch(L, files_check_name(L, 1));
  lua_pushlstring(L, file->text, file->size);
  return 1;
}

// The rows, the columns' names, their units, and each row's line in the file.
static int push_csv(lua_State *L) {
  const csv_table *table = lua_touserdata(L, 1);
  const double *value = table->values;
  lua_createtable(L, (int)table->row_count, 0);
  for (size_t row = 1; row <= table->row_count; row++) {
    lua_createtable(L, (int)table->column_count, 0);
    for (size_t column = 1; column <= table->column_count; column++) {
      lua_pushnumber(L, *value++);
      lua_rawseti(L, -2, (lua_Integer)column);
    }
    lua_rawseti(L, -2, (lua_Integer)row);
  }
  lua_newtable(L);
  lua_newtable(L);
  for (size_t column = 0; column < table->column_count; column++) {
    lua_pushstring(L, table->columns[column].name);
    lua_rawseti(L, -3, (lua_Integer)column + 1);
    lua_pushstring(L, table->columns[column].unit);
    lua_rawseti(L, -2, (lua_Integer)column + 1);
  }
  lua_createtable(L, (int)table->row_count, 0);
  for (size_t row = 0; row < table->row_count; row++) {
    lua_pushinteger(L, (lua_Integer)table->lines[row]);
    lua_rawseti(L, -2, (lua_Integer)row + 1);
  }
  return 4;
}

static csv_table parse_file(lua_State *L) {
  const source_file *file = files_fetch(L, files_check_name(L, 1));
  sandbox_charge(L, (double)file->size);
  csv_table table = {0};
  fault error = {0};
  if (!csv_table_parse(file->name, file->text, file->size, &table, &error)) {
    lua_pushstring(L, error.message);
    lua_error(L);
  }
  return table;
}

static int files_csv(lua_State *L) {
  csv_table table = parse_file(L);
  lua_pushcfunction(L, push_csv);
  lua_pushlightuserdata(L, &table);
  int outcome = lua_pcall(L, 1, 4, 0); // so that running out of memory cannot leak the table
  csv_table_free(&table);
  return outcome == LUA_OK ? 4 : lua_error(L);
}

int files_open(lua_State *L) {
  static const luaL_Reg functions[] = {{"read", files_read}, {"csv", files_csv}, {NULL, NULL}};
  lua_newtable(L);
  luaL_setfuncs(L, functions, 0);
  return 1;
}

typedef struct {
  csv_table table;
  log_instant *instants;
} timed_table;

// A number, false for an empty cell, NaN for one that marks a gap, or else what is wrong with it.
static void push_cell(lua_State *L, const csv_table *table, size_t row, size_t column) {
  static const char *const gaps[] = {"nan", "-nan", "#n/a", "n/a", "na", "null", "none"};
  double value = table->values[row * table->column_count + column];
  const char *cell = csv_cell(table, row, column);
  bool is_gap = false;
  for (size_t k = 0; isnan(value) && k < COUNT_OF(gaps); k++) {
    is_gap |= strcasecmp(cell, gaps[k]) == 0;
  }
  if (!isnan(value) || is_gap || cell_flag(cell, &value)) {
    lua_pushnumber(L, value);
  } else if (!cell[0]) {
    lua_pushboolean(L, false);
  } else {
    lua_pushstring(L, cell_read(cell).ambiguous
                          ? "may or may not have a mark between thousands; write it with none"
                          : "is not a number");
  }
}

// The rows' times, their lines, the columns' names and the columns, all in order of time.
static int push_log(lua_State *L) {
  const timed_table *log = lua_touserdata(L, 1);
  const csv_table *table = &log->table;
  const int rows = (int)table->row_count;
  lua_createtable(L, rows, 0);
  lua_createtable(L, rows, 0);
  for (int k = 0; k < rows; k++) {
    lua_pushnumber(L, log->instants[k].time);
    lua_rawseti(L, -3, k + 1);
    lua_pushinteger(L, (lua_Integer)table->lines[log->instants[k].row]);
    lua_rawseti(L, -2, k + 1);
  }
  lua_newtable(L);
  lua_newtable(L);
  for (size_t column = 0; column < table->column_count; column++) {
    lua_pushstring(L, table->columns[column].name);
    lua_rawseti(L, -3, (lua_Integer)column + 1);
    lua_createtable(L, rows, 0);
    for (int k = 0; k < rows; k++) {
      push_cell(L, table, log->instants[k].row, column);
      lua_rawseti(L, -2, k + 1);
    }
    lua_rawseti(L, -2, (lua_Integer)column + 1);
  }
  return 4;
}

// Takes the file's name, and the time's column and scale, either of which may be nil.
static int host_log(lua_State *L) {
  log_clock stated = {plain_string(L, 2), luaL_optnumber(L, 3, NAN)};
  timed_table log = {parse_file(L), NULL};
  fault error = {0};
  log.instants = log_instants(&log.table, stated, &sandbox_of(L)->warnings, &error);
  int outcome = LUA_OK;
  bool timed = log.instants;
  if (timed) {
    lua_pushcfunction(L, push_log);
    lua_pushlightuserdata(L, &log);
    outcome = lua_pcall(L, 1, 4, 0);
  }
  csv_table_free(&log.table);
  free(log.instants);
  if (!timed) {
    lua_pushstring(L, error.message);
  }
  return timed && outcome == LUA_OK ? 4 : lua_error(L);
}

static int host_warn(lua_State *L) {
  sandbox_charge(L, 1000);
  warnings_add(&sandbox_of(L)->warnings, "%s", luaL_checkstring(L, 1));
  return 0;
}

static int host_duration(lua_State *L) {
  lua_pushnumber(L, sandbox_of(L)->duration);
  return 1;
}

int files_open_host(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"log", host_log}, {"warn", host_warn}, {"duration", host_duration}, {NULL, NULL}};
  lua_newtable(L);
  luaL_setfuncs(L, functions, 0);
  return 1;
}
