#include "sim/model/walk.h"

#include <stdio.h>
#include <string.h>

#include "sim/base/suggest.h"
#include "sim/model/schema.h"

bool path_split(const char *text, path_text *storage, path_names *path, fault *error) {
  size_t length = strlen(text);
  if (length >= sizeof storage->text) {
    return bad_input(error, "the path %.40s... is longer than %d bytes", text, PATH_SIZE - 1);
  }
  path->count = 0;
  for (char *name = memcpy(storage->text, text, length + 1); name;) {
    if (path->count == PATH_DEPTH) {
      return bad_input(error, "the path %s has more than %d names", text, PATH_DEPTH);
    }
    if (name[0] == '.' || name[0] == 0) {
      return bad_input(error, "\"%s\" is not a path, such as motors.*.resistance", text);
    }
    path->names[path->count++] = name;
    name = strchr(name, '.');
    if (name) {
      *name++ = 0;
    }
  }
  return true;
}

path_text path_join(const path_names *path) {
  path_text joined;
  size_t used = 0;
  for (size_t k = 0; k < path->count && used + 2 < PATH_SIZE; k++) {
    if (k) {
      joined.text[used++] = '.';
    }
    size_t length = strnlen(path->names[k], PATH_SIZE - 1 - used);
    memcpy(joined.text + used, path->names[k], length);
    used += length;
  }
  joined.text[used] = 0;
  return joined;
}

bool name_matches(const char *pattern, const char *name) {
  const char *after_star = NULL; // the last one, and
  const char *resume = NULL;     // where in the name it has reached
  while (*name) {
    if (*pattern == '*') {
      after_star = ++pattern;
      resume = name;
    } else if (*pattern == *name) {
      pattern++;
      name++;
    } else if (after_star) {
      pattern = after_star;
      name = ++resume;
    } else {
      return false;
    }
  }
  return !pattern[strspn(pattern, "*")];
}

bool path_matches(const path_names *pattern, const path_names *path) {
  size_t k = 0;
  while (k < path->count && k < pattern->count && name_matches(pattern->names[k], path->names[k])) {
    k++;
  }
  return k == path->count && k == pattern->count;
}

bool path_blame(const path_names *path, const char *joint, fault *error) {
  if (path->count) {
    fault_prepend(error, path_join(path).text, joint);
  }
  return false;
}

// Runs the check of the place's table. The message names the whole path.
static bool place_check(const field_place *place, fault *error) {
  if (!place->table->check || place->table->check(place->record, place->model, error)) {
    return true;
  }
  path_names table_path = place->path;
  table_path.count -= place->entry != NULL;
  return path_blame(&table_path, ".", error);
}

static field_place root_of(const scenario *model) {
  return (field_place){.model = model, .table = &scenario_schema, .record = (void *)model};
}

static field_place field_in(const field_place *table, const field *entry) {
  field_place place = *table;
  place.entry = entry;
  place.exact |= entry->exact;
  place.path.names[place.path.count++] = entry->name;
  return place;
}

// How many tables a field holds.
static size_t tables_in(const field *entry, const field_place *table) {
  if (entry->type == FIELD_PARTS) {
    return parts_count(entry, table->model);
  }
  return entry->type == FIELD_TABLE &&
         (!entry->table->optional || *(const bool *)field_address(entry, table->record));
}

static field_place table_in(const field_place *table, const field *entry, size_t index) {
  field_place place = field_in(table, entry);
  place.entry = NULL;
  place.table = entry->table;
  if (entry->type == FIELD_PARTS) {
    place.record = parts_at(entry, table->model, index);
    place.path.names[place.path.count++] = place.record;
  } else {
    place.record = field_address(entry, table->record);
  }
  return place;
}

static bool each_table(const field_place *table, place_visitor *visit, void *context,
                       fault *error) {
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table->table, k)); k++) {
    for (size_t index = 0; index < tables_in(entry, table); index++) {
      const field_place inner = table_in(table, entry, index);
      if (!each_table(&inner, visit, context, error)) {
        return false;
      }
    }
  }
  return visit(context, table, error);
}

bool scenario_each_table(const scenario *model, place_visitor *visit, void *context, fault *error) {
  const field_place root = root_of(model);
  return each_table(&root, visit, context, error);
}

typedef struct {
  const path_names *pattern;
  place_visitor *visit;
  void *context;
  size_t matches;
  bool explaining;    // a second pass, after nothing matched
  size_t known_depth; // names understood by the explanation so far, plus 1
  fault *error;
} search;

// The dead end that lies deepest makes the best explanation.
static bool should_explain(search *state, size_t depth) {
  if (!state->explaining || depth < state->known_depth) {
    return false;
  }
  state->known_depth = depth + 1;
  return true;
}

static bool match_table(search *state, const field_place *table);

static bool match_parts(search *state, const field_place *table, const field *entry) {
  const char *name = state->pattern->names[table->path.count + 1];
  suggestion hint = {.word = name};
  for (size_t k = 0; k < parts_count(entry, table->model); k++) {
    if (name_matches(name, parts_at(entry, table->model, k))) {
      const field_place part = table_in(table, entry, k);
      if (!match_table(state, &part)) {
        return false;
      }
    } else if (state->explaining) {
      suggestion_offer(&hint, parts_at(entry, table->model, k));
    }
  }
  if (should_explain(state, table->path.count + 1)) {
    fault_set(state->error, STATUS_BAD_INPUT, "there is no %s named \"%s\"%s", entry->table->name,
              name, hint.text);
  }
  return true;
}

static bool match_field(search *state, const field_place *table, const field *entry) {
  bool last = table->path.count + 1 == state->pattern->count;
  if (!last && entry->type == FIELD_PARTS) {
    return match_parts(state, table, entry);
  }
  if (!last && tables_in(entry, table)) {
    const field_place inner = table_in(table, entry, 0);
    return match_table(state, &inner);
  }
  const field_place place = field_in(table, entry);
  if (last && field_is_value(entry)) {
    state->matches++;
    return state->visit(state->context, &place, state->error);
  }
  if (should_explain(state, place.path.count)) {
    const char *why = entry->type == FIELD_TABLE ? "is left out" : "has no fields to name";
    fault_set(state->error, STATUS_BAD_INPUT, "%s %s", path_join(&place.path).text,
              last ? "is not a single value" : why);
  }
  return true;
}

static bool match_table(search *state, const field_place *table) {
  size_t depth = table->path.count;
  if (depth == state->pattern->count) {
    if (should_explain(state, depth)) {
      fault_set(state->error, STATUS_BAD_INPUT, "%s is not a single value",
                path_join(&table->path).text);
    }
    return true;
  }
  const char *name = state->pattern->names[depth];
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table->table, k)); k++) {
    if (name_matches(name, entry->name) && field_exists(table->table, entry, table->record) &&
        !match_field(state, table, entry)) {
      return false;
    }
  }
  if (should_explain(state, depth)) {
    schema_reject(table->table, table->record, path_join(&table->path).text, name, state->error);
  }
  return true;
}

bool scenario_match(const scenario *model, const path_names *pattern, place_visitor *visit,
                    void *context, fault *error) {
  const field_place root = root_of(model);
  search state = {.pattern = pattern, .visit = visit, .context = context, .error = error};
  if (!match_table(&state, &root)) {
    return false;
  }
  if (!state.matches) {
    state.explaining = true;
    match_table(&state, &root);
  }
  return state.matches > 0;
}

bool scenario_find_motor(const scenario *model, const char *name, bool is_pattern, size_t *index,
                         fault *error) {
  for (*index = 0; *index < model->motor_count; ++*index) {
    const char *own = model->motors[*index].name;
    if (is_pattern ? name_matches(name, own) : strcmp(name, own) == 0) {
      return true;
    }
  }
  suggestion hint = {.word = name};
  for (size_t m = 0; m < model->motor_count; m++) {
    suggestion_offer(&hint, model->motors[m].name);
  }
  return bad_input(error, "there is no motor named \"%.80s\"%s", name, hint.text);
}

static bool follow_in_table(void *context, const field_place *place, fault *error) {
  (void)context, (void)error;
  schema_follow(place->table, place->record);
  return true;
}

void scenario_follow(scenario *model) {
  scenario_each_table(model, follow_in_table, NULL, NULL);
}

static bool check_table(void *context, const field_place *place, fault *error) {
  (void)context;
  return place_check(place, error);
}

bool scenario_resolve(scenario *model, fault *error) {
  scenario_follow(model);
  return scenario_each_table(model, check_table, NULL, error) && check_limiter_range(model, error);
}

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
  bool ok = place_check(place, error) && check_limiter_range(place->model, error);
  if (entry->type == FIELD_NUMBER) {
    *(double *)field_address(entry, place->record) = old.number; // may be a marker such as NAN
  } else {
    field_write(entry, place->record, place->model, old, error);
  }
  return ok;
}

static bool apply(void *context, const field_place *place, fault *error) {
  bool ok =
      field_write(place->entry, place->record, place->model, *(const path_value *)context, error);
  field_set_following(place->entry, place->record, false);
  schema_follow(place->table, place->record);
  return ok;
}

bool scenario_set(scenario *world, const char *path, path_value value, fault *error) {
  path_text storage;
  path_names pattern;
  return path_split(path, &storage, &pattern, error) &&
         scenario_match(world, &pattern, rehearse, &value, error) &&
         scenario_match(world, &pattern, apply, &value, error);
}
