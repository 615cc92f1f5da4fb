#include "sim/model/path.h"

#include "sim/model/walk.h"

// Writes the value and checks it, then puts the old one back.
static bool rehearse(void *context, const field_place *place, fault *error) {
  const field *entry = place->entry;
  if (!entry->live) {
    return bad_input(error, "%s cannot change during a run", path_join(&place->path).text);
  }
  const path_value old = field_read(entry, place->record, place->model);
  if (!field_write(entry, place->record, place->model, *(const path_value *)context, error)) {
    return path_blame(&place->path, " ", error);
  }
  bool ok = place_check(place, error);
  if (entry->type == FIELD_NUMBER) {
    *(double *)field_address(entry, place->record) = old.number; // may be a marker such as NAN
  } else {
    field_write(entry, place->record, place->model, old, error);
  }
  return ok;
}

static bool apply(void *context, const field_place *place, fault *error) {
  return field_write(place->entry, place->record, place->model, *(const path_value *)context,
                     error);
}

bool scenario_set(scenario *world, const char *path, path_value value, fault *error) {
  path_text storage;
  path_names pattern;
  return path_split(path, &storage, &pattern, error) &&
         scenario_match(world, &pattern, rehearse, &value, error) &&
         scenario_match(world, &pattern, apply, &value, error);
}
