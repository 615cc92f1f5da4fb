#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/outfile.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

static bool shows_ripple(const tally *all) {
  return all->switched > 0 && all->voltage_ripple > 0;
}

// `all` shows which figures the study has at all.
static void add_headings(text_table *table, const study *subject, const tally *all) {
  text_table_add(table, "%7s", "row");
  for (size_t k = 0; k < subject->axis_count; k++) {
    text_table_add(table, "%s", subject->axes[k].path);
  }
  if (subject->scenario_count > 1) {
    text_table_add(table, "scenario");
  }
  text_table_add(table, "mean score");
  if (!isnan(all->margin)) {
    text_table_add(table, "tripped");
    text_table_add(table, "margin");
    text_table_add(table, "closest fuse");
  }
  if (all->engagements_sum > 0) {
    text_table_add(table, "engagements");
  }
  if (shows_ripple(all)) {
    text_table_add(table, "ripple V p-p");
    text_table_add(table, "capacitor A RMS");
  }
  for (size_t k = 0; k < subject->metric_count; k++) {
    text_table_add(table, "%s", subject->metrics[k]);
  }
  text_table_end_row(table);
}

static void add_figures(text_table *table, const study *subject, const tally *all,
                        const tally *runs, bool best) {
  text_table_number(table, tally_score(runs), 6);
  if (!isnan(all->margin)) {
    text_table_number(table, runs->done ? (double)runs->tripped : NAN, 9);
    text_table_add(table, "%s", margin_text(runs->margin).text);
    text_table_add(table, "%s", runs->closest);
  }
  if (all->engagements_sum > 0) {
    text_table_number(table, tally_mean(runs, runs->engagements_sum), 3);
  }
  if (shows_ripple(all)) {
    text_table_number(table, runs->voltage_ripple, 3);
    text_table_number(table, runs->capacitor_current, 3);
  }
  for (size_t k = 0; k < subject->metric_count; k++) {
    text_table_number(table, tally_metric(runs, k), 5);
  }
  const problem_counts problems = problems_text(runs);
  const char *note =
      runs->invalid == runs->runs ? "invalid" : problems.text + (problems.text[0] ? 2 : 0);
  text_table_add(table, "%s%s%s", note, note[0] && best ? "  " : "", best ? "best" : "");
  text_table_end_row(table);
}

static void add_setting(text_table *table, const study *subject, const tally *all,
                        const ranked_setting *entry, bool best) {
  const setting_summary *summary = &entry->summary;
  const size_t first_row = entry->index * summary->runs.runs;
  text_table_add(table, "%zu", first_row);
  for (size_t k = 0; k < subject->axis_count; k++) {
    char *text = axis_text(&subject->axes[k], summary->chosen.values[k]);
    text_table_add(table, "%s", text);
    free(text);
  }
  if (entry->by_scenario) {
    text_table_add(table, "all");
  }
  add_figures(table, subject, all, &summary->runs, best);
  for (size_t k = 0; entry->by_scenario && k < subject->scenario_count; k++) {
    text_table_add(table, "%zu", first_row + k);
    for (size_t skipped = 0; skipped < subject->axis_count; skipped++) {
      text_table_add(table, "%s", "");
    }
    text_table_add(table, "%s", path_base(subject->scenarios[k].file));
    add_figures(table, subject, all, &entry->by_scenario[k], false);
  }
}

static int by_index(const void *a, const void *b) {
  size_t left = ((const ranked_setting *)a)->index;
  size_t right = ((const ranked_setting *)b)->index;
  return (left > right) - (left < right);
}

static void print_table(const study *subject, sweep_result *result) {
  bool tied = sweep_is_tied(result);
  bool has_best =
      result->safe_count && result->setting_count > 1 && !tied && !sweep_is_scoreless(result);
  size_t best = has_best ? result->leaders[0].index : SIZE_MAX;
  if (result->leader_count == result->setting_count) {
    qsort(result->leaders, result->leader_count, sizeof *result->leaders, by_index);
  } else {
    printf("The best %zu, safe ones first:\n", result->leader_count);
  }
  text_table table = {0};
  add_headings(&table, subject, &result->runs);
  for (size_t k = 0; k < result->leader_count; k++) {
    add_setting(&table, subject, &result->runs, &result->leaders[k],
                result->leaders[k].index == best);
  }
  text_table_print(&table, 0);
  if (sweep_is_scoreless(result)) {
    puts("\nNo setting scored, so none is the best.");
  } else if (tied) {
    puts("\nThe leading scores are too close to name a winner.");
  } else if (has_best && shows_ripple(&result->runs)) {
    puts("\nThe best is that by the score, whatever its ripple.");
  }
}

static void print_text(study_result *all, const char *output) {
  const study *subject = &all->subject;
  sweep_result *result = &all->sweep;
  const tally *runs = &result->runs;
  printf("Runs: %zu (%zu for each setting), %zu tripped%s\n", runs->runs,
         runs->runs / result->setting_count, runs->tripped, problems_text(runs).text);
  printf("Settings: %zu, %zu safe", result->setting_count, result->safe_count);
  if (result->safe_with_brownouts) {
    printf(" for the fuses, but %zu of those browned out", result->safe_with_brownouts);
  }
  puts("\n");
  print_table(subject, result);
  output_print("Sweep", output);
}

static bool run(const cli_arguments *arguments, fault *error) {
  study_request request;
  return cli_study_request(arguments, &request, error) && cli_require(arguments, "output", error) &&
         cli_whole(arguments, "samples", 1, MOST_RUNS, &request.samples, error) &&
         study_print((study_command){study_sweep, sweep_json, print_text}, &request,
                     cli_flag(arguments, "json"), error);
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
