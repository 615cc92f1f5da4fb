// Goes through a scenario's fields by their schema.
#ifndef SIM_MODEL_WALK_H
#define SIM_MODEL_WALK_H

#include "sim/model/field.h"

enum { PATH_DEPTH = 16, PATH_SIZE = 512 }; // names in a path, and bytes with the terminator

typedef struct {
  size_t count;
  const char *names[PATH_DEPTH];
} path_names;

typedef struct {
  char text[PATH_SIZE];
} path_text;

// The names point into `storage`.
bool path_split(const char *text, path_text *storage, path_names *path, fault *error);
path_text path_join(const path_names *path);

// Whether one name of a pattern, in which "*" is any text, stands for `name`.
bool name_matches(const char *pattern, const char *name);
bool path_matches(const path_names *pattern, const path_names *path);

// Puts "PATH" and `joint` before the message, unless the path is empty. Is false.
bool path_blame(const path_names *path, const char *joint, fault *error);

// One field of one table in a scenario.
typedef struct {
  const scenario *model;
  const schema *table;
  void *record;
  const field *entry; // NULL when the place is the table itself
  path_names path;
  bool exact; // takes no tolerance
} field_place;

// Returning false ends the walk.
typedef bool place_visitor(void *context, const field_place *place, fault *error);

// Visits each table that is present, inner ones first.
bool scenario_each_table(const scenario *model, place_visitor *visit, void *context, fault *error);

// Visits each value (see field_is_value) that `pattern` matches. If there is none, says why.
bool scenario_match(const scenario *model, const path_names *pattern, place_visitor *visit,
                    void *context, fault *error);

// The index of the first motor that `name` stands for. It may hold a "*" only if `is_pattern`.
bool scenario_find_motor(const scenario *model, const char *name, bool is_pattern, size_t *index,
                         fault *error);

// Brings each field that follows another up to date.
void scenario_follow(scenario *model);

// Fills in derived defaults, and runs every table's check.
bool scenario_resolve(scenario *model, fault *error);

// Changes a running world, as sim:set does, or on failure nothing. Each field that `path` matches
// must be one that may change during a run, and `value` must suit it and the rest of its table.
// A field that is set no longer follows another, and any that follow it change too.
// The world's speeds, positions, charges and fuse temperatures may be NAN.
bool scenario_set(scenario *world, const char *path, path_value value, fault *error);

#endif
