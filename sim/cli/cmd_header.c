// ptcsim header: writes a scenario's controller settings as C, for the robot's firmware.
#include <stdlib.h>

#include "lua/load.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/cli/command.h"
#include "sim/cli/summary.h"
#include "sim/control/c_names.h"
#include "sim/control/header.h"

static void write_comment(FILE *out, const char *label, const char *text) {
  fprintf(out, "//   %s", label);
  c_comment(out, text);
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

static bool spares_sources(const char *path, const loaded_scenario *loaded, fault *error) {
  const source_list *sources = loaded_sources(loaded);
  bool spared = true;
  for (size_t k = 0; spared && k < sources->count; k++) {
    char *input = format_text("%s%s", loaded_run(loaded)->folder, sources->files[k].name);
    spared = outfile_spares(path, input, error);
    free(input);
  }
  return spared;
}

static bool write_header(const run_request *request, const loaded_scenario *loaded,
                         const char *path, fault *error) {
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
  if (!outfile_spares(path, request->file, error) || !spares_sources(path, loaded, error) ||
      !outfile_open(&file, path, error)) {
    return false;
  }
  write_all(file.stream, request, loaded_run(loaded));
  return outfile_commit(&file, error);
}

static bool header(const cli_arguments *arguments, fault *error) {
  const cli_list assignments = cli_all(arguments, "set");
  // Nothing is run, so a plugin is never loaded.
  const run_request request = {.file = arguments->operands.items[0],
                               .assignments = assignments.items,
                               .assignment_count = assignments.count,
                               .allow_plugin = true};
  loaded_scenario *loaded = scenario_load(&request, error);
  if (!loaded) {
    return false;
  }
  bool written = write_header(&request, loaded, cli_text(arguments, "output"), error);
  loaded_free(loaded);
  return written;
}

const cli_command cmd_header = {
    .name = "header",
    .rank = 35,
    .summary = "Write a scenario's controller settings as a C header for the firmware",
    .operands = "SCENARIO",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){{"output", 'o', "FILE.h", "where to write; standard output if absent"},
                             {"set", 0, "PATH=VALUE", "change a field first; may be repeated"},
                             {0}},
    .details = "The header defines robot_config for ptc_limiter_init, with the very bits that the\n"
               "simulator gives it, and an index for each motor and bank.",
    .examples = "ptcsim header robot.lua -o robot_config.h\n"
                "ptcsim header robot.lua --set controller.engage=2.5 -o robot_config.h",
    .run = header};
