#include <stdlib.h>

#include "sim/base/outfile.h"
#include "sim/cli/request.h"
#include "sim/cli/summary.h"
#include "sim/fmu/pack.h"

static bool pack(const run_request *request, const loaded_scenario *loaded, const char *output,
                 const text_list *inputs, fault *error) {
  const prepared_run *run = loaded_run(loaded);
  if (run->nominal.controller.kind == CONTROLLER_PLUGIN) {
    return bad_input(error, "%s: an FMU cannot hold a plugin; set another controller.kind",
                     request->file);
  }
  warnings_print(request->file, &run->warnings);
  return fmu_pack(request, loaded, output, inputs, error);
}

static bool run(const cli_arguments *arguments, fault *error) {
  run_request request;
  if (!cli_request(arguments, &request, error)) {
    return false;
  }
  request.allow_plugin = true; // so that it is refused for the right reason; none is ever loaded
  char *default_output = outfile_default(request.file, ".fmu");
  const char *output =
      cli_flag(arguments, "output") ? cli_text(arguments, "output") : default_output;
  text_list inputs = {0};
  loaded_scenario *loaded = scenario_load(&request, &inputs, error);
  bool ok = loaded && pack(&request, loaded, output, &inputs, error);
  if (ok) {
    printf("FMU: %s\n", output);
  }
  loaded_free(loaded);
  text_list_free(&inputs);
  free(default_output);
  return ok;
}

const cli_command cmd_fmu = {
    .name = "fmu",
    .rank = 48,
    .summary = "Write a scenario as an FMI 2.0 co-simulation unit",
    .operands = "SCENARIO",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){
            {"output", 'o', "ROBOT.fmu", "the unit; by default the scenario's name with .fmu"},
            REQUEST_OPTIONS,
            {0},
        },
    .details = "The importer takes the script's place, and the limiter still runs. The inputs are\n"
               "motors.NAME.command, and the outputs are the other signals. The unit needs no\n"
               "ptcsim, and runs on systems like the one that wrote it.",
    .examples = "ptcsim fmu robot.lua -o robot.fmu",
    .run = run,
};
