#include <stdio.h>
#include <string.h>

#include "lua/load.h"
#include "sim/base/suggest.h"
#include "sim/cli/command.h"
#include "sim/cli/json.h"
#include "sim/model/schema.h"

static const char *text_of(const json_t *object, const char *key) {
  return json_string_value(json_object_get(object, key));
}

static const field *field_named(const schema *table, const char *name, size_t length) {
  const field *entry;
  for (size_t k = 0; table && (entry = schema_field(table, k)); k++) {
    if (strlen(entry->name) == length && strncmp(entry->name, name, length) == 0) {
      return entry;
    }
  }
  return NULL;
}

static const schema *schema_of(const char *kind) {
  if (strcmp(kind, "bridge") == 0) {
    return field_named(&motor_schema, kind, strlen(kind))->table;
  }
  return strcmp(kind, "motor") == 0     ? &motor_schema
         : strcmp(kind, "bank") == 0    ? &bank_schema
         : strcmp(kind, "battery") == 0 ? &battery_schema
                                        : &motor_fuse_schema;
}

static const char *unit_at(const schema *table, const char *path) {
  size_t length = strcspn(path, ".");
  const field *entry = field_named(table, path, length);
  if (entry && path[length]) {
    return unit_at(entry->table, path + length + 1);
  }
  return entry && entry->unit ? entry->unit : "";
}

static void add_units(json_t *part) {
  const schema *table = schema_of(text_of(part, "kind"));
  size_t k;
  json_t *value;
  json_array_foreach(json_object_get(part, "values"), k, value) {
    json_object_set_new(value, "unit", json_string(unit_at(table, text_of(value, "field"))));
  }
}

// As a scenario would write it.
static void print_value(json_t *value) {
  if (json_is_number(value)) {
    printf("%.5g", json_number_value(value));
  } else if (json_is_string(value)) {
    fputs(json_string_value(value), stdout);
  } else if (json_is_boolean(value)) {
    fputs(json_is_true(value) ? "true" : "false", stdout);
  } else {
    const char *separator = "{ ";
    size_t k;
    const char *key;
    json_t *item;
    json_array_foreach(value, k, item) {
      fputs(k ? ", " : separator, stdout);
      print_value(item);
    }
    json_object_foreach(value, key, item) {
      printf("%s%s = ", separator, key);
      print_value(item);
      separator = ", ";
    }
    fputs(" }", stdout);
  }
}

// The values come grouped by their source, which is printed once above each group.
static void print_part(json_t *part) {
  printf("%s (%s): %s\n", text_of(part, "name"), text_of(part, "kind"), text_of(part, "summary"));
  const char *source = "";
  size_t k;
  json_t *value;
  json_array_foreach(json_object_get(part, "values"), k, value) {
    if (strcmp(source, text_of(value, "source")) != 0) {
      source = text_of(value, "source");
      printf("  [%s]\n", source);
    }
    const char *unit = text_of(value, "unit");
    printf("    %-25s ", text_of(value, "field"));
    print_value(json_object_get(value, "value"));
    printf("%s%s\n", unit[0] ? " " : "", unit);
  }
}

static bool select_part(json_t *library, const char *name, json_t *chosen, fault *error) {
  suggestion hint = {.word = name};
  size_t k;
  json_t *part;
  json_array_foreach(library, k, part) {
    if (strcmp(text_of(part, "name"), name) == 0) {
      json_array_append(chosen, part);
      return true;
    }
    suggestion_offer(&hint, text_of(part, "name"));
  }
  return bad_input(error, "there is no part \"%s\"%s", name,
                   hint.text[0] ? hint.text : "; ptcsim parts lists them all");
}

static void print_parts(json_t *parts, bool as_json) {
  size_t k;
  json_t *part;
  json_array_foreach(parts, k, part) {
    add_units(part);
    if (!as_json) {
      fputs(k ? "\n" : "", stdout);
      print_part(part);
    }
  }
  if (as_json) {
    json_print(json_pack("{sO}", "parts", parts));
  }
}

static bool run(const cli_arguments *arguments, fault *error) {
  json_t *library = library_call("ptcsim.catalogue", "describe", error);
  if (!library) {
    return false;
  }
  const text_list *names = &arguments->operands;
  json_t *chosen = json_array();
  bool ok = true;
  for (size_t k = 0; ok && k < names->count; k++) {
    ok = select_part(library, names->items[k], chosen, error);
  }
  if (ok) {
    print_parts(names->count ? chosen : library, cli_flag(arguments, "json"));
  }
  json_decref(chosen);
  json_decref(library);
  return ok;
}

const cli_command cmd_parts = {
    .name = "parts",
    .rank = 80,
    .summary = "List the library's parts, with their values and sources",
    .operands = "[PART...]",
    .most_operands = SIZE_MAX,
    .options = (const cli_option[]){{"json", 0, NULL, "print one JSON object"}, {0}},
    .details = "A scenario uses a part as parts.NAME { overrides }, after\n"
               "local parts = require \"ptcsim.parts\".",
    .examples = "ptcsim parts\n"
                "ptcsim parts vex393 hr30_090",
    .run = run,
};
