#include <stdlib.h>

#include "sim/cli/options.h"
#include "sim/cli/print.h"
#include "sim/report/report.h"

static bool run(const cli_arguments *arguments, fault *error) {
  char *output = cli_output(arguments, ".html");
  bool ok = report_write(&arguments->operands, output, error);
  if (ok && cli_flag(arguments, "json")) {
    json_print(json_pack("{so?}", "report", json_string(output)));
  } else if (ok) {
    printf("Report: %s\n", output);
  }
  free(output);
  return ok;
}

const cli_command cmd_report = {
    .name = "report",
    .rank = 20,
    .summary = "Show traces, a sweep or a tuning run as one HTML file",
    .operands = "TRACE.h5...|SWEEP.h5",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options =
        (const cli_option[]){
            {"output", 'o', "REPORT.html", "the report; by default the first name with .html"},
            {"json", 0, NULL, "print the report's path as JSON"},
            {0},
        },
    .details = "The report works offline. Up to eight traces are overlaid.",
    .examples = "ptcsim report match.h5\n"
                "ptcsim report limited.h5 unlimited.h5 -o compare.html\n"
                "ptcsim report sweep.h5 -o sweep.html",
    .run = run,
};
