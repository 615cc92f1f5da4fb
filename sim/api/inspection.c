// What a study needs to know of its scenarios before it runs them.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lua/load.h"
#include "sim/api/studies.h"
#include "sim/base/memory.h"
#include "sim/base/random.h"
#include "sim/base/system.h"
#include "sim/model/schema.h"
#include "sim/model/walk.h"

enum { MOST_PROBES = 200 }; // settings that a scenario may refuse before it is given up

// Folds a file of native code into the study's identity. One that cannot be read adds nothing.
static void identify_code(study *subject, const char *path) {
  FILE *file = fopen(path, "rb");
  char block[1 << 14];
  packet link = {0};
  for (size_t size; file && (size = fread(block, 1, sizeof block, file)) > 0;) {
    packet_reset(&link, 0);
    packet_put_count(&link, subject->code_identity);
    packet_put(&link, block, size);
    subject->code_identity = packet_hash(&link);
  }
  packet_free(&link);
  if (file) {
    fclose(file);
  }
}

static void identify_plugin(study *subject, const study_scenario *target, const char *plugin) {
  char *path = study_file_path(target, plugin);
  text_list_add_once(&subject->inputs, path);
  identify_code(subject, path);
  free(path);
}

static void identify_plugins(study *subject, const study_scenario *target, const scenario *model) {
  if (model->controller.plugin[0]) {
    identify_plugin(subject, target, model->controller.plugin);
  }
  for (size_t k = 0; k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    bool names_plugins = varied->words && strcmp(varied->path, "controller.plugin") == 0;
    for (size_t word = 0; names_plugins && word < varied->count; word++) {
      identify_plugin(subject, target, varied->words[word]);
    }
  }
}

static bool note_field(void *found, const field_place *place, fault *error) {
  (void)error;
  *(const field **)found = place->entry;
  return true;
}

// A path into `params` matches no field. A range of one that starts at 0 is taken to mean it.
static void describe_axes(study *subject, const scenario *model) {
  for (size_t k = 0; k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    const field *entry = NULL;
    path_text storage;
    path_names pattern;
    fault ignored;
    if (path_split(varied->path, &storage, &pattern, &ignored)) {
      scenario_match(model, &pattern, note_field, &entry, &ignored);
    }
    if (entry && entry->unit && entry->unit[0]) {
      subject->units[k] = entry->unit;
    }
    subject->hard_ends[k][0] = entry ? varied->from <= entry->low : varied->from == 0;
    subject->hard_ends[k][1] = entry && varied->to >= entry->high;
  }
}

static loaded_scenario *load_setting(study *subject, size_t index, setting chosen, fault *error) {
  run_request request = plan_request(subject, &(run_plan){.chosen = chosen, .scenario = index});
  loaded_scenario *loaded = scenario_load(&request, &subject->inputs, error);
  text_list_free(&request.assignments);
  return loaded;
}

// The scenario need not load as written, as long as some setting makes it valid.
static void read_own_values(study *subject, size_t index, fault *problem) {
  study_scenario *target = &subject->scenarios[index];
  loaded_scenario *loaded = load_setting(subject, index, (setting){.own = true}, problem);
  for (size_t k = 0; k < subject->axis_count; k++) {
    fault ignored;
    found_value own = {.number = NAN};
    if (loaded) {
      loaded_value(loaded, subject->axes[k].path, &own, &ignored);
    }
    target->own[k] = axis_find(&subject->axes[k], own.number, own.word);
    subject->several[k] |= own.matches > 1;
  }
  if (loaded) {
    sources_add_all(&target->sources, loaded_sources(loaded));
    loaded_free(loaded);
  }
}

// A small grid is probed whole, and a large one at random.
static setting probe_setting(const study *subject, size_t probe, random_stream *chance) {
  if (sweep_setting_count(subject) <= MOST_PROBES) {
    return sweep_setting(subject, probe);
  }
  setting chosen = {0};
  for (size_t k = 0; k < subject->axis_count; k++) {
    chosen.values[k] = axis_value(&subject->axes[k], random_bits(chance) % subject->axes[k].count);
  }
  return chosen;
}

static loaded_scenario *load_any_setting(study *subject, size_t index, const fault *own_problem,
                                         fault *error) {
  size_t probes = (size_t)fmin(sweep_setting_count(subject), MOST_PROBES);
  random_stream chance = random_open(0, "probes");
  loaded_scenario *loaded = NULL;
  for (size_t probe = 0; probe < probes && !loaded; probe++) {
    fault later;
    loaded = load_setting(subject, index, probe_setting(subject, probe, &chance),
                          probe ? &later : error);
    // A problem that the setting leaves unchanged is the scenario's, and may be slow to find again.
    if (!loaded && !error->conflict && strcmp(error->message, own_problem->message) == 0) {
      break;
    }
  }
  return loaded;
}

static bool inspect_scenario(study *subject, size_t index, fault *error) {
  study_scenario *target = &subject->scenarios[index];
  fault own_problem = {0};
  read_own_values(subject, index, &own_problem);
  loaded_scenario *loaded = load_any_setting(subject, index, &own_problem, error);
  if (!loaded) {
    return false;
  }
  sources_add_all(&target->sources, loaded_sources(loaded));
  const solver_kind solver = loaded_run(loaded)->nominal.solver;
  target->solver = solver == SOLVER_AUTO ? USE_FAST : USE_STATED_SOLVER;
  target->states_cvode = solver == SOLVER_CVODE;
  target->states_accuracy = loaded_states(loaded, "accuracy");
  target->measured = loaded_run(loaded)->log.measured.count;
  target->log_name = format_text("%s", loaded_run(loaded)->nominal.log.file);
  describe_axes(subject, &loaded_run(loaded)->nominal);
  if (subject->allow_plugin) {
    identify_plugins(subject, target, &loaded_run(loaded)->nominal);
  }
  loaded_free(loaded);
  return true;
}

bool study_inspect(study *subject, fault *error) {
  char *program = system_program_path();
  identify_code(subject, program ? program : "");
  free(program);
  for (size_t k = 0; k < subject->scenario_count; k++) {
    if (!inspect_scenario(subject, k, error)) {
      return false;
    }
  }
  return true;
}
