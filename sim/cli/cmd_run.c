#include <stdlib.h>

#include "sim/api/verify.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

static void print_sentences(const text_list *sentences) {
  for (size_t k = 0; k < sentences->count; k++) {
    printf("  %s\n", sentences->items[k]);
  }
}

static void print_verification(const verification *found) {
  printf("\nThe run was repeated with ");
  for (size_t k = 0; k < found->ways.count; k++) {
    printf("%s%s", k == 0 ? "" : k + 1 < found->ways.count ? ", " : " and ", found->ways.items[k]);
  }
  puts(found->differences.count ? ". The result does not hold:" : ". The result holds.");
  print_sentences(&found->differences);
  if (found->sensitive.count) {
    puts("These figures differ, but are accepted because they are sensitive: varying the battery's "
         "voltage by under 1 % makes them jump as far.");
    print_sentences(&found->sensitive);
  }
}

// `found` is NULL unless the run has been verified.
static void print_result(const session *job, const verification *found, bool as_json) {
  if (as_json) {
    json_t *summary = summary_json(&job->result);
    if (found) {
      json_object_set_new(summary, "verify", verification_json(found));
    }
    json_print(summary);
    return;
  }
  summary_print(job);
  if (found) {
    print_verification(found);
  }
}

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
  verification found = {0};
  const bool verifies = cli_flag(arguments, "verify");
  bool ok = session_run(&job, error) && (!verifies || verify_run(&job, &found, error));
  progress_finish(&bar);
  warnings_print(request.file, &job.result.warnings);
  if (job.has_result) {
    print_result(&job, ok && verifies ? &found : NULL, cli_flag(arguments, "json"));
  }
  ok = ok && session_meets_expectations(&job, error) &&
       (!found.differences.count ||
        unmet(error, "%s: the result does not hold. %s", request.file, found.differences.items[0]));
  verification_free(&found);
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
            {"verify", 0, NULL, "repeat it in other ways, and say whether the result holds"},
            REQUEST_OPTIONS,
            {"allow-plugin", 0, NULL, "let the scenario load a native controller"},
            {"json", 0, NULL, "print the summary as JSON"},
            {0},
        },
    .details =
        "A tripped fuse is a result, with exit status 0. The status is 1 if one of the\n"
        "scenario's expectations is not met. Ctrl-C keeps the trace up to that moment.\n\n"
        "--verify repeats the run with the other solver, a tighter tolerance and switched PWM.\n"
        "If a figure of the summary then differs, it names it, and the status is 1.",
    .examples = "ptcsim run match.lua\n"
                "ptcsim run match.lua --set controller.kind=none -o unlimited.h5\n"
                "ptcsim run match.lua --set 'motors.*.resistance=1.2' --no-trace --json\n"
                "ptcsim run match.lua --draw --seed 7",
    .run = run,
};
