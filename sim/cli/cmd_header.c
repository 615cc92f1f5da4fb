#include "sim/api/tools.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

static bool header(const cli_arguments *arguments, fault *error) {
  const char *file = arguments->operands.items[0];
  const text_list assignments = cli_all(arguments, "set");
  warning_list warnings = {0};
  bool ok =
      firmware_header_write(file, &assignments, cli_text(arguments, "output"), &warnings, error);
  warnings_print(file, &warnings);
  warnings_free(&warnings);
  return ok;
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
               "simulator gives it, and an index for each motor and bank. From a tuning file it\n"
               "writes the recommended setting, and from a sweep the best one.",
    .examples = "ptcsim header robot.lua -o robot_config.h\n"
                "ptcsim header tune.h5 -o robot_config.h\n"
                "ptcsim header robot.lua --set controller.engage=2.5 -o robot_config.h",
    .run = header};
