#include <math.h>

#include "sim/cli/options.h"
#include "sim/report/export.h"

static bool run(const cli_arguments *arguments, fault *error) {
  export_request request = {.input = arguments->operands.items[0],
                            .output = cli_text(arguments, "output"),
                            .patterns = arguments->operands.items + 1,
                            .pattern_count = arguments->operands.count - 1,
                            .from = -INFINITY,
                            .to = INFINITY};
  return cli_number(arguments, "from", 0, INFINITY, &request.from, error) &&
         cli_number(arguments, "to", fmax(request.from, 0), INFINITY, &request.to, error) &&
         export_csv(&request, error);
}

const cli_command cmd_export = {
    .name = "export",
    .rank = 45,
    .summary = "Write signals of a trace, or the runs of a sweep, as CSV",
    .operands = "TRACE.h5|SWEEP.h5 [NAME...]",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options =
        (const cli_option[]){
            {"output", 'o', "TABLE.csv", "the table; by default standard output"},
            {"from", 0, "SECONDS", "leave out earlier samples"},
            {"to", 0, "SECONDS", "leave out later samples"},
            {0},
        },
    .details = "A NAME is a signal or a group of them, and * matches any text. With no NAME,\n"
               "everything is written. A trace's first column is always the time.",
    .examples = "ptcsim export match.h5 'motors.*.current' banks -o match.csv\n"
                "ptcsim export match.h5 '*.ptc_temperature' --from 60 --to 90\n"
                "ptcsim export sweep.h5 controller.engage score trips",
    .run = run,
};
