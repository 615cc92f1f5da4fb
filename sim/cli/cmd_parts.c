#include <string.h>

#include "sim/api/tools.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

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
  printf("%s (%s): %s\n", json_text_at(part, "name"), json_text_at(part, "kind"),
         json_text_at(part, "summary"));
  const char *source = "";
  size_t k;
  json_t *value;
  json_array_foreach(json_object_get(part, "values"), k, value) {
    if (strcmp(source, json_text_at(value, "source")) != 0) {
      source = json_text_at(value, "source");
      printf("  [%s]\n", source);
    }
    const char *unit = json_text_at(value, "unit");
    printf("    %-25s ", json_text_at(value, "field"));
    print_value(json_object_get(value, "value"));
    printf("%s%s\n", unit[0] ? " " : "", unit);
  }
}

static bool run(const cli_arguments *arguments, fault *error) {
  json_t *parts = catalogue_describe(&arguments->operands, error);
  if (!parts) {
    return false;
  }
  if (cli_flag(arguments, "json")) {
    json_print(json_pack("{so}", "parts", parts));
    return true;
  }
  for (size_t k = 0; k < json_array_size(parts); k++) {
    fputs(k ? "\n" : "", stdout);
    print_part(json_array_get(parts, k));
  }
  json_decref(parts);
  return true;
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
