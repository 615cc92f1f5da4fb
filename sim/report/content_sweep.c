#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/report/content.h"

enum { MOST_FAILURES = 20 }; // whose reasons are shown

static json_t *parameter_units(store *file) {
  json_t *units = json_object();
  text_list names = store_list(file, "settings/parameters");
  for (size_t k = 0; k < names.count; k++) {
    char *path = format_text("settings/parameters/%s", names.items[k]);
    json_object_set_new(units, names.items[k],
                        content_take_text(store_text_label(file, path, "units")));
    free(path);
  }
  text_list_free(&names);
  return units;
}

// True of a file that does not say: it has a ripple only where the runs were switched.
static bool may_have_switched(store *file) {
  if (!store_has(file, "runs/pwm")) {
    return true;
  }
  text_list kinds = store_get_all_texts(file, "runs/pwm");
  bool any = false;
  for (size_t k = 0; k < kinds.count; k++) {
    any |= strcmp(kinds.items[k], "switched") == 0;
  }
  text_list_free(&kinds);
  return any;
}

// The settings are already aggregated over scenarios and draws, so /runs is only counted.
json_t *content_of_sweep(store *file) {
  content_require(file, "settings",
                  (const char *[]){"runs", "finished_runs", "tripped_runs", "invalid", "score",
                                   "margin", "safe", "own", NULL});
  json_t *sweep = json_object();
  static const char *const groups[] = {"inputs", "settings", "breakdown", "own", "tune", NULL};
  for (const char *const *group = groups; *group; group++) {
    json_object_set_new(sweep, *group, content_group(file, *group, SIZE_MAX));
  }
  json_object_set_new(sweep, "failures", content_group(file, "failures", MOST_FAILURES));
  json_object_set_new(sweep, "units", parameter_units(file));
  json_object_set_new(sweep, "best", content_dataset(file, "best", 1));
  static const char *const optional[] = {"warnings", "tied", NULL};
  for (const char *const *name = optional; *name; name++) {
    json_object_set_new(sweep, *name,
                        store_has(file, *name) ? content_dataset(file, *name, SIZE_MAX)
                                               : json_array());
  }
  json_object_set_new(sweep, "runs", json_integer((json_int_t)store_length(file, "runs/score")));
  json_object_set_new(sweep, "drawn", json_boolean(store_get_whole(file, "runs/draw")));
  json_object_set_new(sweep, "switched", json_boolean(may_have_switched(file)));
  return sweep;
}
