#include <stdlib.h>

#include "sim/cli/options.h"
#include "sim/cli/print.h"

static bool run(const cli_arguments *arguments, fault *error) {
  run_request request;
  if (!cli_request(arguments, &request, error)) {
    return false;
  }
  bool traced = !cli_flag(arguments, "no-trace");
  if (cli_flag(arguments, "output") && !traced) {
    return bad_input(error, "run: give --output or --no-trace, not both");
  }

  char *output = traced ? cli_output(arguments, ".h5") : NULL;
  progress_bar bar;
  session job = {&request, output, .watcher = progress_start(&bar)};
  bool ok = session_run(&job, error) && session_meets_expectations(&job, error);
  progress_finish(&bar);
  warnings_print(request.file, &job.result.warnings);
  if (job.has_result && cli_flag(arguments, "json")) {
    json_print(summary_json(&job.result));
  } else if (job.has_result) {
    summary_print(&job);
  }
  session_close(&job);
  free(output);
  return ok;
}

const cli_command cmd_run = {
    .name = "run",
    .rank = 10,
    .summary = "Simulate a scenario, print its summary and write its trace",
    .operands = "SCENARIO",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){
            {"output", 'o', "TRACE.h5", "the trace; by default the scenario's name with .h5"},
            {"no-trace", 0, NULL, "write no trace"},
            REQUEST_OPTIONS,
            {"allow-plugin", 0, NULL, "let the scenario load a native controller"},
            {"json", 0, NULL, "print the summary as JSON"},
            {0},
        },
    .details = "A tripped fuse is a result, with exit status 0. The status is 1 if one of the\n"
               "scenario's expectations is not met. Ctrl-C keeps the trace up to that moment.",
    .examples = "ptcsim run match.lua\n"
                "ptcsim run match.lua --set controller.kind=none -o unlimited.h5\n"
                "ptcsim run match.lua --set 'motors.*.resistance=1.2' --no-trace --json\n"
                "ptcsim run match.lua --draw --seed 7",
    .run = run,
};
