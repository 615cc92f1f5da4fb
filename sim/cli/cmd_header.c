// ptcsim header: writes a scenario's controller settings as C, for the robot's firmware.
#include <stdlib.h>
#include <string.h>

#include "lua/load.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/cli/summary.h"
#include "sim/control/header.h"
#include "sim/study/sweep/sweep_file.h"

static void write_comment(FILE *out, const char *label, const char *text) {
  fprintf(out, "//   %s", label);
  text_write_in_comment(out, text);
  fputc('\n', out);
}

static void write_all(FILE *out, const run_request *request, const prepared_run *run) {
  limiter_settings settings = settings_create(run);
  warnings_print(request->file, &run->warnings);
  warnings_print(request->file, &settings.warnings);
  fputs("// The limiter's settings, exactly as simulated. Written by ptcsim " PTCSIM_VERSION
        " from:\n",
        out);
  write_comment(out, "", path_base(request->file));
  for (size_t k = 0; k < request->assignment_count; k++) {
    write_comment(out, "--set ", request->assignments[k]);
  }
  settings_name_belief(run, "// ", out);
  header_write(out, &run->nominal, &settings.config);
  settings_free(&settings);
}

static bool write_header(const run_request *request, const loaded_scenario *loaded,
                         const char *path, const text_list *inputs, fault *error) {
  const scenario *nominal = &loaded_run(loaded)->nominal;
  if (!controller_is_built_in(nominal->controller.kind)) {
    return bad_input(error,
                     "%s: controller.kind must be hysteresis, threshold or predictive for a "
                     "header; try --set controller.kind=hysteresis",
                     request->file);
  }
  if (!path) {
    write_all(stdout, request, loaded_run(loaded));
    return true;
  }
  outfile file;
  if (!outfile_open(&file, path, inputs, error)) {
    return false;
  }
  write_all(file.stream, request, loaded_run(loaded));
  return outfile_commit(&file, error);
}

// Nothing is run, so a plugin is never loaded.
static bool export(const cli_arguments *arguments, run_request request, fault *error) {
  request.allow_plugin = true;
  text_list inputs = {0};
  text_list_add(&inputs, "%s", arguments->operands.items[0]);
  loaded_scenario *loaded = scenario_load(&request, &inputs, error);
  bool written =
      loaded && write_header(&request, loaded, cli_text(arguments, "output"), &inputs, error);
  loaded_free(loaded);
  text_list_free(&inputs);
  return written;
}

static bool export_winner(const cli_arguments *arguments, store *file, fault *error) {
  const char *path = arguments->operands.items[0];
  size_t row = sweep_best_row(file, 0);
  if (!store_ok(file, error)) {
    return false;
  }
  if (row == SIZE_MAX) {
    return bad_input(error, "%s has no safe setting, so there is no header to write", path);
  }
  sweep_replay *winner = sweep_replay_open(path, row, error);
  if (!winner) {
    return false;
  }
  text_list all = {0};
  char *version = store_text_label(file, "/", "ptcsim_version");
  if (strncmp(version, "0.1.", 4) == 0) {
    text_list_add(&all, "controller.belief=article"); // the only one there was
  }
  free(version);
  const text_list more = cli_all(arguments, "set");
  for (size_t k = 0; k < winner->assignments.count + more.count; k++) {
    const char *text = k < winner->assignments.count ? winner->assignments.items[k]
                                                     : more.items[k - winner->assignments.count];
    if (strncmp(text, "solver=", 7) != 0) {
      text_list_add(&all, "%s", text);
    }
  }
  if (store_length(file, "inputs/scenarios") > 1) {
    fprintf(stderr, "ptcsim: %s: the header is for the robot of %s, the first of its scenarios\n",
            path, winner->request.file);
  }
  run_request request = {.file = winner->request.file,
                         .sources = winner->request.sources,
                         .assignments = all.items,
                         .assignment_count = all.count};
  bool written = export(arguments, request, error);
  text_list_free(&all);
  sweep_replay_free(winner);
  return written;
}

static bool header(const cli_arguments *arguments, fault *error) {
  const char *path = arguments->operands.items[0];
  const text_list assignments = cli_all(arguments, "set");
  if (!store_recognises(path)) {
    return export(arguments,
                  (run_request){.file = path,
                                .assignments = assignments.items,
                                .assignment_count = assignments.count},
                  error);
  }
  store *file = store_open(path, STORE_SWEEP, error);
  bool ok = file && export_winner(arguments, file, error);
  return file && store_close(file, error) && ok;
}

const cli_command cmd_header = {
    .name = "header",
    .rank = 35,
    .summary = "Write a scenario's controller settings as a C header for the firmware",
    .operands = "SCENARIO|TUNE.h5",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){{"output", 'o', "FILE.h", "where to write; standard output if absent"},
                             {"set", 0, "PATH=VALUE", "change a field first; may be repeated"},
                             {0}},
    .details = "The header defines robot_config for ptc_limiter_init, with the very bits that the\n"
               "simulator gives it, and an index for each motor and bank. From a tuning file or a "
               "sweep\nit writes the winner's.",
    .examples = "ptcsim header robot.lua -o robot_config.h\n"
                "ptcsim header tune.h5 -o robot_config.h\n"
                "ptcsim header robot.lua --set controller.engage=2.5 -o robot_config.h",
    .run = header};
