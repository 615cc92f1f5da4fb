#include <stdlib.h>

#include "sim/base/outfile.h"
#include "sim/cli/request.h"
#include "sim/cli/simulate.h"
#include "sim/cli/summary.h"

static bool expectations_met(const session *job, fault *error) {
  const run_result *result = &job->result;
  for (size_t k = 0; k < result->expectation_count; k++) {
    if (!result->expectations[k].met) {
      size_t unmet = result_unmet_expectations(result);
      fault_set(error, STATUS_UNMET, "%s: %zu of %zu expectations not met%s: %s",
                job->request->file, unmet, result->expectation_count, unmet > 1 ? ", first" : "",
                result->expectations[k].text);
      return false;
    }
  }
  return true;
}

static bool run(const cli_arguments *arguments, fault *error) {
  run_request request;
  if (!cli_request(arguments, &request, error)) {
    return false;
  }
  request.allow_plugin = cli_flag(arguments, "allow-plugin");
  const char *output = cli_text(arguments, "output");
  bool traced = !cli_flag(arguments, "no-trace");
  if (output && !traced) {
    return bad_input(error, "run: give --output or --no-trace, not both");
  }

  char *default_output = outfile_default(request.file, ".h5");
  session job = {.request = &request, .trace_path = output || !traced ? output : default_output};
  bool ok = simulate(&job, NULL, false, error) && expectations_met(&job, error);
  if (job.has_result && cli_flag(arguments, "json")) {
    json_print(summary_json(&job.result));
  } else if (job.has_result) {
    simulation_print(&job);
  }
  session_close(&job);
  free(default_output);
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
