#include "lua/load.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lua/reader/params.h"
#include "lua/reader/read.h"
#include "lua/reader/tolerances.h"
#include "lua/sandbox/environment.h"
#include "lua/sandbox/modules.h"
#include "lua/script/live_script.h"
#include "sim/base/memory.h"
#include "sim/model/doubts.h"
#include "sim/model/schema.h"

struct loaded_scenario {
  sandbox box;
  prepared_run run;
  live_script code;
  uint64_t top_fields; // as in table_reader
};

typedef struct {
  const run_request *request;
  assignment *assignments;
  loaded_scenario *loaded;
} loading;

// A fuse's constant that is assigned is the user's own, even if it equals the part's preset.
static bool drop_preset(void *context, const field_place *place, fault *error) {
  (void)context;
  (void)error;
  if (place->table == &fuse_belief_schema) {
    field_reset(place->entry, &((fuse_belief *)place->record)->preset);
  }
  return true;
}

// The params are assigned in place, and anything else has been taken by its field by now.
static bool settle_assignment(lua_State *L, const scenario *model, const assignment *change,
                              fault *error) {
  if (is_params_path(&change->path)) {
    return params_assign(L, change, error);
  }
  bool matches = scenario_match(model, &change->path, drop_preset, NULL, error);
  if (change->matched) {
    *error = (fault){0};
    return true;
  }
  if (matches) {
    fault_set(error, STATUS_BAD_INPUT, "no field takes it");
  }
  return assignment_blame(change, error);
}

static bool read_scenario(lua_State *L, const loading *job, fault *error) {
  loaded_scenario *loaded = job->loaded;
  scenario *model = &loaded->run.nominal;
  modules_run(L, loaded->box.sources.used.files);
  if (!lua_istable(L, -1)) {
    return bad_input(error, "a scenario must end with `return { ... }`, but this one returns %s",
                     lua_isnil(L, -1) ? "nothing" : "something else");
  }
  table_reader reader = {.L = L,
                         .model = model,
                         .assignments = job->assignments,
                         .assignment_count = job->request->assignment_count,
                         .error = error};
  if (!read_table(&reader, &scenario_schema, model)) {
    return false;
  }
  loaded->top_fields = reader.top_fields;
  read_kept(L, "params");
  params_adopt(L);
  for (size_t k = 0; k < reader.assignment_count; k++) {
    if (!settle_assignment(L, model, &job->assignments[k], error)) {
      return false;
    }
  }
  return model->controller.kind != CONTROLLER_PLUGIN || job->request->allow_plugin ||
         bad_input(error, "controller.kind is \"plugin\", which runs native code outside the "
                          "sandbox; pass --allow-plugin if you trust it");
}

static bool prepare(lua_State *L, void *context, fault *error) {
  const loading *job = context;
  prepared_run *run = &job->loaded->run;
  if (!read_scenario(L, job, error) || !verdict_check(L, error)) {
    return false;
  }
  run->actual = scenario_clone(&run->nominal);
  if (!scenario_resolve(&run->nominal, error) ||
      !tolerances_apply(L, run, job->request->draw, error)) {
    return false;
  }
  if (!scenario_resolve(&run->actual, error)) {
    fault_prefix(error, "after drawing the tolerances");
    return false;
  }
  doubt_units(&run->nominal, &run->warnings);
  doubt_parts(&run->nominal, &run->warnings);
  live_script_start(L, &job->loaded->code);
  return true;
}

loaded_scenario *scenario_load(const run_request *request, fault *error) {
  loaded_scenario *loaded = allocate(1, sizeof *loaded);
  loaded->box.seed = request->seed;
  loaded->code = (live_script){.box = &loaded->box, .model = &loaded->run.nominal};
  loaded->run = (prepared_run){.script = live_script_calls(&loaded->code), .seed = request->seed};

  loading job = {request, allocate(request->assignment_count, sizeof(assignment)), loaded};
  bool ok = true;
  for (size_t k = 0; ok && k < request->assignment_count; k++) {
    ok = assignment_parse(request->assignments[k], &job.assignments[k], error);
  }
  ok = ok && sources_open(&loaded->box.sources, request, error) &&
       environment_open(&loaded->box, error) && sandbox_run(&loaded->box, prepare, &job, error);
  free(job.assignments);
  if (!ok) {
    loaded_free(loaded);
    return NULL;
  }
  loaded->run.folder = loaded->box.sources.folder[0] ? loaded->box.sources.folder : "./";
  return loaded;
}

void loaded_free(loaded_scenario *loaded) {
  if (loaded) {
    sandbox_close(&loaded->box);
    scenario_free(&loaded->run.nominal);
    scenario_free(&loaded->run.lowest);
    scenario_free(&loaded->run.highest);
    scenario_free(&loaded->run.actual);
    warnings_free(&loaded->run.warnings);
    free(loaded->code.expectations);
    free(loaded);
  }
}

const prepared_run *loaded_run(const loaded_scenario *loaded) {
  return &loaded->run;
}

const source_list *loaded_sources(const loaded_scenario *loaded) {
  return &loaded->box.sources.used;
}

bool loaded_states(const loaded_scenario *loaded, const char *name) {
  const field *entry = schema_find(&scenario_schema, NULL, name);
  return entry && (loaded->top_fields >> (entry - scenario_fields) & 1);
}

typedef struct {
  const scenario *model;
  const char *path;
  size_t matches;
  double first;
} number_query;

static bool offer_number(number_query *query, const path_names *path, bool is_number, double value,
                         fault *error) {
  query->first = query->matches++ ? query->first : value;
  return is_number || bad_input(error, "%s is not a number", path_join(path).text);
}

static bool offer_field(void *context, const field_place *place, fault *error) {
  return offer_number(context, &place->path, place->entry->type == FIELD_NUMBER,
                      field_read(place->entry, place->record, place->model).number, error);
}

static bool offer_param(lua_State *L, void *context, const path_names *path, fault *error) {
  double value = lua_tonumber(L, -1);
  tolerances_nominal(L, path_join(path).text, &value);
  return offer_number(context, path, lua_type(L, -1) == LUA_TNUMBER, value, error);
}

static bool find_number(lua_State *L, void *context, fault *error) {
  number_query *query = context;
  path_text storage;
  path_names pattern;
  if (!path_split(query->path, &storage, &pattern, error)) {
    return false;
  }
  return is_params_path(&pattern)
             ? params_match(L, &pattern, offer_param, query, error)
             : scenario_match(query->model, &pattern, offer_field, query, error);
}

bool loaded_number(const loaded_scenario *loaded, const char *path, double *value, fault *error) {
  number_query query = {.model = &loaded->run.nominal, .path = path, .first = NAN};
  bool ok = sandbox_run(loaded->code.box, find_number, &query, error);
  *value = query.first;
  return ok;
}
