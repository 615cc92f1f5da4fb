#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/cli/study_session.h"
#include "sim/study/sweep.h"

enum { LEAST_COLUMN_WIDTH = 8 };

static void print_json(const study *subject, const sweep_result *result) {
  const tally *runs = &result->runs;
  const setting_summary *best = &result->leaders[0].summary;
  json_print(
      json_pack("{sI sI sI sI sI sI sI so so sI so}", "settings", (json_int_t)result->setting_count,
                "safe_settings", (json_int_t)result->safe_count, "runs", (json_int_t)runs->runs,
                "tripped_runs", (json_int_t)runs->tripped, "unmet_runs", (json_int_t)runs->unmet,
                "invalid_runs", (json_int_t)runs->invalid, "failed_runs", (json_int_t)runs->failed,
                "best", best->safe ? setting_json(subject, &best->chosen) : json_null(),
                "best_score", json_finite(best->safe ? best->score : NAN), "brownout_runs",
                (json_int_t)runs->browned_out, "best_brownout_runs",
                best->safe ? json_integer((json_int_t)best->runs.browned_out) : json_null()));
}

static int column_width(const axis *varied) {
  size_t width = strlen(varied->path);
  for (size_t k = 0; varied->words && k < varied->count; k++) {
    width = strlen(varied->words[k]) > width ? strlen(varied->words[k]) : width;
  }
  return width < LEAST_COLUMN_WIDTH ? LEAST_COLUMN_WIDTH : (int)width;
}

static void print_setting(const study *subject, const ranked_setting *entry, size_t best) {
  const setting_summary *summary = &entry->summary;
  const tally *runs = &summary->runs;
  printf("%7zu", entry->index * runs->runs);
  for (size_t k = 0; k < subject->axis_count; k++) {
    char *text = axis_text(&subject->axes[k], summary->chosen.values[k]);
    printf("  %*s", column_width(&subject->axes[k]), text);
    free(text);
  }
  if (runs->done) {
    printf("  %10.6g  %7zu  %9s", summary->score, runs->tripped, margin_text(runs->margin).text);
  }
  if (runs->invalid == runs->runs) {
    printf("  %10s", "invalid");
  } else {
    print_mishaps(runs, "  ");
  }
  puts(entry->index == best ? "  best" : "");
}

static int by_index(const void *a, const void *b) {
  size_t left = ((const ranked_setting *)a)->index;
  size_t right = ((const ranked_setting *)b)->index;
  return (left > right) - (left < right);
}

static void print_table(const study *subject, sweep_result *result) {
  bool has_best = result->safe_count && result->setting_count > 1;
  size_t best = has_best ? result->leaders[0].index : SIZE_MAX;
  if (result->leader_count == result->setting_count) {
    qsort(result->leaders, result->leader_count, sizeof *result->leaders, by_index);
  } else {
    printf("The best %zu, safe ones first:\n", result->leader_count);
  }
  printf("%7s", "row");
  for (size_t k = 0; k < subject->axis_count; k++) {
    printf("  %*s", column_width(&subject->axes[k]), subject->axes[k].path);
  }
  printf("  %10s  %7s  %9s\n", "mean score", "tripped", "margin");
  for (size_t k = 0; k < result->leader_count; k++) {
    print_setting(subject, &result->leaders[k], best);
  }
}

static void print_text(const study *subject, sweep_result *result, const char *output) {
  const tally *runs = &result->runs;
  printf("Runs: %zu (%zu for each setting), %zu tripped", runs->runs,
         runs->runs / result->setting_count, runs->tripped);
  print_mishaps(runs, ", ");
  printf("\nSettings: %zu, %zu safe", result->setting_count, result->safe_count);
  if (result->safe_with_brownouts) {
    printf(" for the fuses, but %zu of those browned out", result->safe_with_brownouts);
  }
  puts("\n");
  print_table(subject, result);
  printf("\nSweep: %s\n", output);
}

static bool verdict(const sweep_result *result, fault *error) {
  if (!result->runs.done && result->runs.failed) {
    *error = result->first_failure;
    fault_prefix(error, "no run finished");
    return false;
  }
  if (!result->runs.done) {
    return bad_input(error, "no run finished: every one is invalid");
  }
  if (result->runs.unmet) {
    fault_set(error, STATUS_UNMET, "%zu of %zu runs did not meet their expectations",
              result->runs.unmet, result->runs.runs);
  }
  return !result->runs.unmet;
}

static bool sweep(const cli_arguments *arguments, study_session *session, fault *error) {
  uint64_t samples = 0;
  const char *output = cli_text(arguments, "output");
  sweep_result result;
  bool ok = cli_require(arguments, "output", error) &&
            cli_whole(arguments, "samples", 1, MOST_RUNS, &samples, error) &&
            sweep_run(&session->subject, samples, output, session->team, session->watcher, &result,
                      error);
  progress_finish(&session->bar);
  if (!ok) {
    return false;
  }
  if (cli_flag(arguments, "json")) {
    print_json(&session->subject, &result);
  } else {
    print_text(&session->subject, &result, output);
  }
  return verdict(&result, error);
}

static bool run(const cli_arguments *arguments, fault *error) {
  return study_session_run(arguments, AXIS_GRID, sweep, error);
}

const cli_command cmd_sweep = {
    .name = "sweep",
    .rank = 20,
    .summary = "Run scenarios over a grid of settings and random draws of their parts",
    .operands = "SCENARIO...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options =
        (const cli_option[]){
            {"output", 'o', "SWEEP.h5", "the file to write, with one row for each run"},
            {"vary", 0, "PATH=VALUES", "FROM:TO:STEP or A,B,C; repeat it for a grid"},
            {"samples", 0, "N", "draws of the tolerances; without it, parts are nominal"},
            STUDY_OPTIONS,
            {0},
        },
    .details = "Every setting meets the same draws. The solver is \"fast\" unless one is stated.\n"
               "Invalid combinations and failed runs are recorded, and the rest go on. Repeat an\n"
               "interrupted command to resume it. Under mpirun, the ranks share the runs.",
    .examples = "ptcsim sweep match.lua --vary controller.engage=1:8:1 --samples 20 -o sweep.h5\n"
                "ptcsim sweep match.lua --vary controller.kind=none,hysteresis -o kinds.h5\n"
                "ptcsim replay sweep.h5 --row 17 -o row17.h5",
    .run = run,
};
