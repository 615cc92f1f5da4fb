// The library's parts, with each value's unit and source.
#include <string.h>

#include "lua/load.h"
#include "sim/api/json.h"
#include "sim/api/tools.h"
#include "sim/base/suggest.h"
#include "sim/model/schema.h"
#include "sim/model/walk.h"

static const schema *schema_of(const char *kind) {
  return strcmp(kind, "motor") == 0     ? &motor_schema
         : strcmp(kind, "bridge") == 0  ? schema_find(&motor_schema, NULL, kind)->table
         : strcmp(kind, "bank") == 0    ? &bank_schema
         : strcmp(kind, "battery") == 0 ? &battery_schema
                                        : &motor_fuse_schema;
}

static const char *unit_at(const schema *table, const char *dotted) {
  path_text storage;
  path_names path = {0};
  const field *entry = NULL;
  path_split(dotted, &storage, &path, &(fault){0});
  for (size_t k = 0; k < path.count; k++) {
    entry = table ? schema_find(table, NULL, path.names[k]) : NULL;
    table = entry ? entry->table : NULL;
  }
  return entry && entry->unit ? entry->unit : "";
}

static void add_units(json_t *part) {
  const schema *table = schema_of(json_text_at(part, "kind"));
  size_t k;
  json_t *value;
  json_array_foreach(json_object_get(part, "values"), k, value) {
    json_object_set_new(value, "unit", json_string(unit_at(table, json_text_at(value, "field"))));
  }
}

static bool select_part(json_t *library, const char *name, json_t *chosen, fault *error) {
  suggestion hint = {.word = name};
  size_t k;
  json_t *part;
  json_array_foreach(library, k, part) {
    if (strcmp(json_text_at(part, "name"), name) == 0) {
      json_array_append(chosen, part);
      return true;
    }
    suggestion_offer(&hint, json_text_at(part, "name"));
  }
  return bad_input(error, "there is no part \"%s\"%s", name,
                   hint.text[0] ? hint.text : "; ptcsim parts lists them all");
}

json_t *catalogue_describe(const text_list *names, fault *error) {
  json_t *library = library_call("ptcsim.catalogue", "describe", error);
  for (size_t k = 0; k < json_array_size(library); k++) {
    add_units(json_array_get(library, k));
  }
  if (!library || !names->count) {
    return library;
  }
  json_t *chosen = json_array();
  for (size_t k = 0; chosen && k < names->count; k++) {
    if (!select_part(library, names->items[k], chosen, error)) {
      json_decref(chosen);
      chosen = NULL;
    }
  }
  json_decref(library);
  return chosen;
}
