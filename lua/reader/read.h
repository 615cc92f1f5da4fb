// From a Lua table to C data, by its schema.
//
// Assignments are applied as each field is read, and the Lua tables are never changed. So one
// table may serve several parts, and a change to one of them stays there.
#ifndef LUA_READER_READ_H
#define LUA_READER_READ_H

#include <lua.h>

#include "lua/reader/assignment.h"
#include "sim/base/warnings.h"

typedef struct {
  lua_State *L;
  scenario *model; // owns whatever is allocated, even on failure
  assignment *assignments;
  size_t assignment_count;
  path_names path;        // of what is being read
  uint64_t top_fields;    // bit k: the top table's field k was given
  const char *ignoring;   // the kind that ignores what is being read, or NULL
  warning_list *warnings; // for the controller's fields that have no effect; may be NULL
  fault *error;
} table_reader;

// Reads the table on top of the stack, or nil for an empty one, into a zeroed record. It does not
// run the schema's checks. Values that only Lua can hold are kept for read_kept.
bool read_table(table_reader *reader, const schema *table, void *record);

// Pushes the function or open table that was read at `path`, or nil. Returns its type.
int read_kept(lua_State *L, const char *path);

// Keeps the value on top of the stack, which stays there.
void read_keep(lua_State *L, const char *path);

#endif
