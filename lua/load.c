#include "lua/load.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lua/reader/calibration.h"
#include "lua/reader/changes.h"
#include "lua/reader/params.h"
#include "lua/reader/read.h"
#include "lua/reader/read_log.h"
#include "lua/reader/tolerances.h"
#include "lua/sandbox/modules.h"
#include "lua/sandbox/watch.h"
#include "lua/script/live_script.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/model/plausibility.h"
#include "sim/model/schema.h"

struct loaded_scenario {
  sandbox box;
  prepared_run run;
  live_script code;
  uint64_t top_fields; // as in table_reader
};

// The file is run again, in a fresh sandbox, when one run of it shows what it should have been
// given: the values of its calibration, or the draws of its declared params.
typedef struct {
  const run_request *request;
  text_list *inputs;
  text_list calibrated; // "PATH=VALUE"
  bool has_calibration; // it has been read
  changes outside;
  loaded_scenario *loaded;
  bool again;
} loading;

static bool take_calibration(lua_State *L, loading *job, fault *error) {
  if (!calibration_read(L, job->loaded->run.nominal.calibration, error)) {
    return false;
  }
  if (!job->has_calibration) {
    job->again = job->has_calibration = true;
    while (lua_rawgeti(L, -1, (lua_Integer)job->calibrated.count + 1) == LUA_TSTRING) {
      text_list_add(&job->calibrated, "%s", lua_tostring(L, -1));
      lua_pop(L, 1);
    }
  }
  return true;
}

static bool read_scenario(lua_State *L, loading *job, fault *error) {
  loaded_scenario *loaded = job->loaded;
  scenario *model = &loaded->run.nominal;
  changes_open(L, &job->outside);
  modules_run(L, loaded->box.sources.used.files);
  if (!lua_istable(L, -1)) {
    return bad_input(error, "a scenario must end with `return { ... }`, but this one returns %s",
                     lua_isnil(L, -1) ? "nothing" : "something else");
  }
  table_reader reader = {.L = L,
                         .model = model,
                         .assignments = job->outside.assignments,
                         .assignment_count = job->outside.assignment_count,
                         .warnings = &loaded->run.warnings,
                         .error = error};
  bool ok = read_table(&reader, &scenario_schema, model);
  loaded->top_fields = reader.top_fields;
  return ok && (!model->calibration[0] || take_calibration(L, job, error)) &&
         (model->controller.kind != CONTROLLER_PLUGIN || job->request->allow_plugin ||
          bad_input(error, "controller.kind is \"plugin\", which runs native code outside the "
                           "sandbox; pass --allow-plugin if you trust it"));
}

// From the table on top of the stack, in which tolerances_apply has noted them.
static void keep_param_draws(lua_State *L, changes *outside) {
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    if (lua_type(L, -1) == LUA_TNUMBER) {
      outside->draws = reallocate(outside->draws, outside->draw_count + 1, sizeof(param_draw));
      param_draw *kept = &outside->draws[outside->draw_count++];
      snprintf(kept->path.text, sizeof kept->path.text, "%s", lua_tostring(L, -2));
      kept->value = lua_tonumber(L, -1);
    }
  }
}

static bool prepare(lua_State *L, void *context, fault *error) {
  loading *job = context;
  prepared_run *run = &job->loaded->run;
  changes *outside = &job->outside;
  if (!read_scenario(L, job, error)) {
    return false;
  }
  if (job->again) {
    return true;
  }
  if (!changes_settle(L, outside, &run->nominal, &run->warnings, error)) {
    return false;
  }
  params_watch(L); // the log's functions may read them
  if (!verdict_check(L, error) || !read_log(L, &run->nominal, &run->log, error)) {
    return false;
  }
  job->loaded->box.duration = run->nominal.duration;
  run->actual = scenario_clone(&run->nominal);
  watch_end(L);
  if (!scenario_resolve(&run->nominal, error) ||
      !tolerances_apply(L, run, outside, job->request->draw, error)) {
    return false;
  }
  if (!check_limiter_range(&run->highest, error)) {
    fault_prefix(error, "at the upper end of the tolerances");
    return false;
  }
  if (outside->declared && outside->draw_count == 0) {
    keep_param_draws(L, outside);
    job->again = outside->draw_count > 0;
  }
  params_watch(L);
  if (!scenario_resolve(&run->actual, error)) {
    fault_prefix(error, "after drawing the tolerances");
    return false;
  }
  warn_of_unusual_units(&run->nominal, &run->warnings);
  warn_of_mismatched_parts(&run->nominal, &run->warnings);
  warnings_merge(&run->warnings, &job->loaded->box.warnings);
  live_script_start(L, &job->loaded->code);
  return true;
}

static void locate_plugin(loaded_scenario *loaded, const run_request *request) {
  const source_set *sources = &loaded->box.sources;
  const char *name = loaded->run.nominal.controller.plugin;
  if (!name[0]) {
    return;
  }
  char *path = request->plugin_folder ? path_in(request->plugin_folder, name) : NULL;
  if (!path || access(path, F_OK) != 0) {
    free(path);
    path = path_in(sources->folder, name);
  }
  sources_note_input(sources, path);
  loaded->run.plugin_path = path;
}

static loaded_scenario *run_file(loading *job, fault *error) {
  const run_request *request = job->request;
  loaded_scenario *loaded = job->loaded = allocate(1, sizeof *loaded);
  loaded->box.seed = request->seed;
  loaded->box.quiet = request->quiet;
  loaded->code = (live_script){.box = &loaded->box, .model = &loaded->run.nominal};
  loaded->run =
      (prepared_run){.script = {&loaded->code, live_script_resume, tick_control, verdict_finish},
                     .seed = request->seed,
                     .must_switch = request->must_switch};

  changes *outside = &job->outside;
  outside->assignment_count = job->calibrated.count + request->assignments.count;
  outside->assignments = allocate(outside->assignment_count, sizeof(assignment));
  outside->declared = job->again = false;
  bool ok = true;
  for (size_t k = 0; ok && k < outside->assignment_count; k++) {
    bool calibrated = k < job->calibrated.count;
    ok = assignment_parse(calibrated ? job->calibrated.items[k]
                                     : request->assignments.items[k - job->calibrated.count],
                          &outside->assignments[k], error);
    outside->assignments[k].optional = calibrated;
  }
  ok = ok && sources_open(&loaded->box.sources, request, job->inputs, error) &&
       modules_open_sandbox(&loaded->box, error) && sandbox_run(&loaded->box, prepare, job, error);
  free(outside->assignments);
  locate_plugin(loaded, request);
  if (!ok) {
    loaded_free(loaded);
    return NULL;
  }
  return loaded;
}

static void swap(scenario *a, scenario *b) {
  const scenario held = *a;
  *a = *b;
  *b = held;
}

// The firmware is not told of a draw, so it is configured from the file as it ran without one.
static bool keep_nominal(loaded_scenario *drawn, loaded_scenario *nominal, fault *error) {
  if (!scenario_same_parts(&drawn->run.nominal, &nominal->run.nominal)) {
    return bad_input(error,
                     "%s: a param with a tolerance must not change which parts there are, or the "
                     "controller's kind; vary it with --vary instead",
                     drawn->box.sources.file);
  }
  swap(&drawn->run.nominal, &nominal->run.nominal);
  swap(&drawn->run.lowest, &nominal->run.lowest);
  swap(&drawn->run.highest, &nominal->run.highest);
  return true;
}

loaded_scenario *scenario_load(const run_request *request, text_list *inputs, fault *error) {
  loading job = {.request = request, .inputs = inputs};
  loaded_scenario *loaded = run_file(&job, error);
  while (loaded && job.again) {
    loaded_scenario *earlier = loaded;
    bool was_nominal = job.outside.draw_count > 0;
    loaded = run_file(&job, error);
    if (loaded && was_nominal && !keep_nominal(loaded, earlier, error)) {
      loaded_free(loaded);
      loaded = NULL;
    }
    loaded_free(earlier);
  }
  text_list_free(&job.calibrated);
  free(job.outside.draws);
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
    robot_log_free(&loaded->run.log);
    free(loaded->run.plugin_path);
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
  found_value *found;
} value_query;

static bool offer(value_query *query, double number, const char *word) {
  if (query->found->matches++ == 0) {
    query->found->number = word ? NAN : number;
    snprintf(query->found->word, sizeof query->found->word, "%s", word ? word : "");
  }
  return true;
}

static bool offer_field(void *context, const field_place *place, fault *error) {
  (void)error;
  path_value value = field_read(place->entry, place->record, place->model);
  const char *flag = value.number != 0 ? "true" : "false";
  return offer(context, value.number, place->entry->type == FIELD_FLAG ? flag : value.text);
}

static bool offer_param(lua_State *L, void *context, const path_names *path, fault *error) {
  (void)error;
  double value = lua_tonumber(L, -1);
  tolerances_nominal(L, path_join(path).text, &value);
  return offer(context, value, lua_type(L, -1) == LUA_TNUMBER ? NULL : luaL_tolstring(L, -1, NULL));
}

static bool find_value(lua_State *L, void *context, fault *error) {
  value_query *query = context;
  path_text storage;
  path_names pattern;
  if (!path_split(query->path, &storage, &pattern, error)) {
    return false;
  }
  return is_params_path(&pattern)
             ? params_match(L, &pattern, offer_param, query, error)
             : scenario_match(query->model, &pattern, offer_field, query, error);
}

bool loaded_value(const loaded_scenario *loaded, const char *path, found_value *found,
                  fault *error) {
  *found = (found_value){.number = NAN};
  value_query query = {&loaded->run.nominal, path, found};
  return sandbox_run(loaded->code.box, find_value, &query, error);
}
