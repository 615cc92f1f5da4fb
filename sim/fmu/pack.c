#include "sim/fmu/pack.h"

#include <csv.h>
#include <cvode/cvode.h>
#include <inttypes.h>
#include <lauxlib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/base/outfile.h"
#include "sim/base/system.h"
#include "sim/fmu/description.h"

#ifdef __APPLE__
#define BINARIES "binaries/darwin64/"
#define BINARY FMU_IDENTIFIER ".dylib"
#else
#define BINARIES "binaries/linux64/"
#define BINARY FMU_IDENTIFIER ".so"
#endif

// Remembers its first failure.
typedef struct {
  zipFile zip;
  bool ok;
} archive;

static void begin_member(archive *out, const char *folder, const char *name) {
  const zip_fileinfo timeless = {.tmz_date = {.tm_mday = 1, .tm_year = 1980}};
  char *path = format_text("%s%s", folder, name);
  enum { NAMES_IN_UTF8 = 1 << 11 };
  out->ok =
      out->ok && zipOpenNewFileInZip4(out->zip, path, &timeless, NULL, 0, NULL, 0, NULL, Z_DEFLATED,
                                      Z_DEFAULT_COMPRESSION, 0, -MAX_WBITS, DEF_MEM_LEVEL,
                                      Z_DEFAULT_STRATEGY, NULL, 0, 0, NAMES_IN_UTF8) == ZIP_OK;
  free(path);
}

static void add_bytes(archive *out, const char *folder, const char *name, const char *bytes,
                      size_t size) {
  begin_member(out, folder, name);
  out->ok = out->ok && zipWriteInFileInZip(out->zip, bytes, (unsigned)size) == ZIP_OK &&
            zipCloseFileInZip(out->zip) == ZIP_OK;
}

static void add_file(archive *out, const char *folder, const char *name, const char *path) {
  FILE *in = fopen(path, "rb");
  out->ok = out->ok && in;
  begin_member(out, folder, name);
  char block[BUFSIZ];
  for (size_t size; out->ok && (size = fread(block, 1, sizeof block, in)) > 0;) {
    out->ok = zipWriteInFileInZip(out->zip, block, (unsigned)size) == ZIP_OK;
  }
  out->ok = out->ok && !ferror(in) && zipCloseFileInZip(out->zip) == ZIP_OK;
  if (in) {
    fclose(in);
  }
}

// The unit needs the same shared libraries as this program does for these.
static void add_libraries(archive *out) {
  typedef void function(void);
  const char *paths[] = {system_library_of(libm_backend), system_library_of((function *)csv_init),
                         system_library_of((function *)json_object),
                         system_library_of((function *)luaL_newstate),
                         system_library_of((function *)CVodeCreate)};
  for (size_t k = 0; k < COUNT_OF(paths); k++) {
    if (paths[k]) {
      add_file(out, BINARIES, path_base(paths[k]), paths[k]);
    }
  }
}

// Fowler, Noll and Vo's hash.
static uint64_t mixed(uint64_t hash, const char *text) {
  for (; *text; text++) {
    hash = (hash ^ (unsigned char)*text) * 0x100000001b3U;
  }
  return hash;
}

static json_t *settings_of(const run_request *request, json_t *parameters,
                           const source_list *sources) {
  json_t *assignments = json_array();
  uint64_t hash = mixed(0xcbf29ce484222325U ^ request->seed,
                        request->draw ? "drawn " PTCSIM_VERSION : PTCSIM_VERSION);
  for (size_t k = 0; k < request->assignments.count; k++) {
    json_array_append_new(assignments, json_string(request->assignments.items[k]));
    hash = mixed(hash, request->assignments.items[k]);
  }
  for (size_t k = 0; k < sources->count; k++) {
    hash = mixed(hash, sources->files[k].text);
  }
  const char *path;
  json_t *start;
  json_object_foreach(parameters, path, start) {
    hash = mixed(hash, path);
  }
  return json_pack("{so ss so so sb sO}", "guid", json_sprintf("ptcsim-%016" PRIx64, hash),
                   "scenario", path_base(request->file), "set", assignments, "seed",
                   json_sprintf("%" PRIu64, request->seed), "draw", request->draw, "parameters",
                   parameters);
}

// All that goes into one FMU.
typedef struct {
  run_request request;
  json_t *parameters; // from each path to its start, as text
  double duration;    // s, as the scenario has it
  fmu_robot robot;
  text_list inputs;
} contents;

static void add_contents(archive *out, const contents *unit) {
  const fmu_robot *robot = &unit->robot;
  const source_list *sources = loaded_sources(robot->loaded);
  json_t *settings = settings_of(&unit->request, unit->parameters, sources);
  char *text = NULL;
  size_t size = 0;
  FILE *description = settings ? open_memstream(&text, &size) : NULL;
  out->ok = out->ok && description;
  if (description) {
    description_write(description, robot, settings, unit->duration);
    fclose(description);
    add_bytes(out, "", "modelDescription.xml", text, size);
    free(text);
    text = json_dumps(settings, JSON_INDENT(2));
    add_bytes(out, "resources/", FMU_SETTINGS, text, strlen(text));
    free(text);
  }
  json_decref(settings);
  for (size_t k = 0; k < sources->count; k++) {
    add_bytes(out, "resources/", sources->files[k].name, sources->files[k].text,
              sources->files[k].size);
  }
}

static bool write_archive(const contents *unit, const char *output, fault *error) {
  char *binary = system_module_path("ptcsim-fmu.so");
  char *notices = system_module_path("copyright");
  outfile file;
  bool ok = (binary && notices)
                ? outfile_open(&file, output, &unit->inputs, error)
                : failure(error, "this installation lacks ptcsim-fmu.so or its copyright file");
  if (ok) {
    archive out = {zipOpen(file.temporary, APPEND_STATUS_CREATE), false};
    out.ok = out.zip;
    add_contents(&out, unit);
    add_file(&out, BINARIES, BINARY, binary);
    add_libraries(&out);
    add_file(&out, "documentation/licenses/", "license.txt", notices);
    if (out.zip && zipClose(out.zip, NULL) == ZIP_OK && out.ok) {
      ok = outfile_commit(&file, error);
    } else {
      outfile_discard(&file);
      ok = failure(error, "%s: cannot write the FMU", output);
    }
  }
  free(binary);
  free(notices);
  return ok;
}

// Whether the scenario takes `start` for `path`, as it must whatever the importer sets.
static bool takes_number(const run_request *request, const char *path, const char *start,
                         fault *error) {
  run_request trial = *request;
  trial.assignments = (text_list){0};
  text_list_add_all(&trial.assignments, &request->assignments);
  text_list_add(&trial.assignments, "%s=%s", path, start);
  loaded_scenario *loaded = scenario_load(&trial, NULL, error);
  bool takes = loaded;
  loaded_free(loaded);
  text_list_free(&trial.assignments);
  return takes;
}

static bool add_parameter(contents *unit, const loaded_scenario *loaded, const char *path,
                          warning_list *warnings, fault *error) {
  if (strcmp(path, "duration") == 0 || strncmp(path, "record.", strlen("record.")) == 0) {
    return bad_input(error, "the importer decides how long an FMU runs, and what is recorded");
  }
  found_value found;
  if (!loaded_value(loaded, path, &found, error)) {
    return false;
  }
  if (isnan(found.number)) {
    return bad_input(error, "%s",
                     found.word[0] ? "it is not a number"
                                   : "it has no value to start from; give one with --set");
  }
  const number_text start = number_format(found.number);
  if (!takes_number(&unit->request, path, start.text, error)) {
    return false;
  }
  if (found.matches > 1) {
    text_list_add(&unit->request.assignments, "%s=%s", path, start.text);
    warnings_add(warnings, "%s stands for %zu fields, which all start at the first one's %g", path,
                 found.matches, found.number);
  }
  return json_object_set_new(unit->parameters, path, json_string(start.text)) == 0 ||
         bad_input(error, "it is not valid UTF-8");
}

static bool gather(contents *unit, const text_list *parameters, warning_list *warnings,
                   fault *error) {
  run_request lenient = unit->request;
  lenient.allow_plugin = true; // so that it is refused for the right reason; none is ever loaded
  loaded_scenario *loaded = scenario_load(&lenient, &unit->inputs, error);
  bool ok =
      loaded && (loaded_run(loaded)->nominal.controller.kind != CONTROLLER_PLUGIN ||
                 bad_input(error, "%s: an FMU cannot hold a plugin; set another controller.kind",
                           lenient.file));
  if (ok) {
    warnings_merge(warnings, &loaded_run(loaded)->warnings);
    unit->duration = loaded_run(loaded)->actual.duration;
  }
  for (size_t k = 0; ok && k < parameters->count; k++) {
    if (!(ok = add_parameter(unit, loaded, parameters->items[k], warnings, error))) {
      fault_prefix(error, "--parameter %s", parameters->items[k]);
    }
  }
  loaded_free(loaded);
  return ok && robot_open(&unit->robot, &unit->request, error);
}

bool fmu_pack(const run_request *request, const text_list *parameters, const char *output,
              warning_list *warnings, fault *error) {
  contents unit = {*request, .parameters = json_object()};
  unit.request.assignments = (text_list){0};
  text_list_add_all(&unit.request.assignments, &request->assignments);
  bool ok = gather(&unit, parameters, warnings, error) && write_archive(&unit, output, error);
  for (size_t k = 0; ok && k < unit.robot.count; k++) {
    const char *path = unit.robot.signals[k].path;
    if (json_object_get(unit.parameters, path)) {
      warnings_add(
          warnings,
          "%s is now a parameter, so the signal of that name is the output %s" FMU_OUTPUT_SUFFIX,
          path, path);
    }
  }
  robot_close(&unit.robot);
  json_decref(unit.parameters);
  text_list_free(&unit.request.assignments);
  text_list_free(&unit.inputs);
  return ok;
}
