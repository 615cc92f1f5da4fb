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
  bool ok = fmu_pack(&request, output, &warnings, error);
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
            REQUEST_OPTIONS,
            {0},
        },
    .details = "The importer takes the script's place, and the limiter still runs. The inputs are\n"
               "motors.NAME.command, and the outputs are the other signals. The unit needs no\n"
               "ptcsim, and runs on systems like the one that wrote it.",
    .examples = "ptcsim fmu robot.lua -o robot.fmu",
    .run = run,
};
