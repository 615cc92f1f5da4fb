#include "sim/api/replay.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

static void print_result(const replay *again, bool confirmed, bool as_json) {
  warnings_print(again->job.request->file, &again->job.result.warnings);
  if (as_json) {
    json_t *summary = summary_json(&again->job.result);
    json_object_set_new(summary, "confirmed", json_boolean(confirmed));
    json_print(summary);
    return;
  }
  summary_print(&again->job);
  if (confirmed) {
    printf("\nConfirmed: the run gives exactly the %s in %s.\n", again->compared, again->file);
  }
}

static bool run(const cli_arguments *arguments, fault *error) {
  progress_bar bar;
  replay again = {
      .file = arguments->operands.items[0],
      .has_row = cli_flag(arguments, "row"),
      .allow_plugin = cli_flag(arguments, "allow-plugin"),
      .job = {.trace_path = cli_text(arguments, "output"), .watcher = progress_start(&bar)}};
  bool ok =
      cli_whole(arguments, "row", 0, UINT32_MAX, &again.row, error) && replay_run(&again, error);
  progress_finish(&bar);
  if (again.job.has_result) {
    print_result(&again, ok, cli_flag(arguments, "json"));
  }
  replay_close(&again);
  return ok;
}

const cli_command cmd_replay = {
    .name = "replay",
    .rank = 46,
    .summary = "Run a trace, or one row of a sweep, again and confirm its result",
    .operands = "TRACE.h5|SWEEP.h5",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){
            {"row", 0, "N", "which run of a sweep, counted from 0"},
            {"output", 'o', "TRACE.h5", "write the trace of the new run"},
            {"allow-plugin", 0, NULL, "let the scenario load a native controller"},
            {"json", 0, NULL, "print the summary as JSON"},
            {0},
        },
    .details = "The scenario, its modules and its data files are taken from the file itself.\n"
               "The exit status is 1 if any figure differs, by however little.",
    .examples = "ptcsim replay match.h5\n"
                "ptcsim replay sweep.h5 --row 17 -o row17.h5",
    .run = run,
};
