#include <stdlib.h>

#include "sim/cli/options.h"
#include "sim/cli/print.h"
#include "sim/fmu/pack.h"

static bool run(const cli_arguments *arguments, fault *error) {
  run_request request;
  if (!cli_request(arguments, &request, error)) {
    return false;
  }
  char *output = cli_output(arguments, ".fmu");
  warning_list warnings = {0};
  const text_list parameters = cli_all(arguments, "parameter");
  bool ok = fmu_pack(&request, &parameters, output, &warnings, error);
  warnings_print(request.file, &warnings);
  if (ok) {
    printf("FMU: %s\n", output);
  }
  warnings_free(&warnings);
  free(output);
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
            {"parameter", 0, "PATH", "a number that the importer may set; may be repeated"},
            REQUEST_OPTIONS,
            {0},
        },
    .details = "The importer takes the script's place, and the limiter still runs. The inputs are\n"
               "motors.NAME.command, and the outputs are the other signals. The unit needs no\n"
               "ptcsim. It holds a Linux binary only, so Simulink on Windows cannot load it.",
    .examples = "ptcsim fmu robot.lua -o robot.fmu\n"
                "ptcsim fmu robot.lua --parameter ambient --parameter controller.engage",
    .run = run,
};
