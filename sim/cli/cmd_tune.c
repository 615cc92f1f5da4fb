#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/cli/options.h"
#include "sim/cli/print.h"

enum { MOST_TRIES = 10000, MOST_DRAWS = 100000 };
static const double MOST_MARGIN = 1000; // K

enum { CELL_WIDTH = 15, LEAST_LABEL_WIDTH = 30 };

// A table of two settings side by side.
typedef struct {
  int label_width;
} side_by_side;

static void print_cells(side_by_side table, const char *label, const char *left,
                        const char *right) {
  printf("  %-*s %*s %*s\n", table.label_width, label, CELL_WIDTH, left, CELL_WIDTH, right);
}

// NAN is shown as a dash.
static number_text figure_text(double value, int digits, const char *unit) {
  number_text out = {"-"};
  if (!isnan(value)) {
    snprintf(out.text, sizeof out.text, "%.*g%s", digits, value, unit);
  }
  return out;
}

static number_text share_text(size_t part, size_t whole) {
  number_text out;
  snprintf(out.text, sizeof out.text, "%u of %u", (unsigned)part, (unsigned)whole);
  return out;
}

static number_text value_text(const axis *varied, double value) {
  number_text out = number_format(value);
  if (varied->words) {
    snprintf(out.text, sizeof out.text, "%s", varied->words[(size_t)value]);
  }
  return out;
}

static number_text own_text(const study *subject, size_t axis_index) {
  double value = subject->scenarios[0].own[axis_index];
  for (size_t k = 1; k < subject->scenario_count && !isnan(value); k++) {
    if (subject->scenarios[k].own[axis_index] != value) {
      return (number_text){"varies"};
    }
  }
  const axis *varied = &subject->axes[axis_index];
  if (varied->words) {
    return isnan(value) ? (number_text){"another"} : value_text(varied, value);
  }
  return isnan(value) ? (number_text){"not set"} : figure_text(value, 6, "");
}

static side_by_side print_values(const study *subject, const char *title, const setting *chosen) {
  side_by_side table = {LEAST_LABEL_WIDTH};
  for (size_t k = 0; k < subject->axis_count; k++) {
    int width = (int)strlen(subject->axes[k].path);
    table.label_width = width > table.label_width ? width : table.label_width;
  }
  print_cells(table, "", title, "own setting");
  for (size_t k = 0; k < subject->axis_count; k++) {
    print_cells(table, subject->axes[k].path, value_text(&subject->axes[k], chosen->values[k]).text,
                own_text(subject, k).text);
  }
  return table;
}

static void print_runs(side_by_side table, const tally *left, const tally *right) {
  print_cells(table, "least margin", margin_text(left->margin).text,
              margin_text(right->margin).text);
  print_cells(table, "runs that tripped", share_text(left->tripped, left->runs).text,
              share_text(right->tripped, right->runs).text);
  if (left->browned_out || right->browned_out) {
    print_cells(table, "runs that browned out", share_text(left->browned_out, left->runs).text,
                share_text(right->browned_out, right->runs).text);
  }
  if (left->unmet || right->unmet) {
    print_cells(table, "runs that missed an expectation", share_text(left->unmet, left->runs).text,
                share_text(right->unmet, right->runs).text);
  }
  if (left->done < left->runs || right->done < right->runs) {
    print_cells(table, "runs that did not finish",
                share_text(left->runs - left->done, left->runs).text,
                share_text(right->runs - right->done, right->runs).text);
  }
}

// Shows two digits of the noise, or four of the difference if the noise is smaller than that.
static void print_gain(const tune_result *result, const validation *own) {
  estimate gain = result->gain;
  double last_digits = fmax(gain.noise, fabs(gain.mean) / 100);
  int decimals = last_digits > 0 ? (int)fmin(fmax(1 - floor(log10(last_digits)), 0), 12) : 0;
  if (gain.mean == 0 && gain.noise == 0) {
    puts("The two score the same on every draw, so any difference is within the noise.");
    return;
  }
  if (within_noise(result)) {
    printf("The difference in score, %.*f +- %.*f, is within the noise.\n", decimals, gain.mean,
           decimals, gain.noise);
    return;
  }
  printf("The search's winner scores %.*f +- %.*f %s than the scenario's own setting", decimals,
         fabs(gain.mean), decimals, gain.noise, gain.mean > 0 ? "more" : "less");
  double own_score = tally_score(&own->runs);
  if (own_score > 0) {
    printf(" (%+.1f %%)", 100 * gain.mean / own_score);
  }
  puts(".");
}

static void print_advice(const tune_result *result, const validation *own) {
  if (!isnan(result->gain.mean)) {
    print_gain(result, own);
  }
  if (result->keeps_own) {
    puts("The scenario's own setting is safe and was not beaten, so there is no reason to change "
         "it.");
    return;
  }
  switch (tune_judge_own(result)) {
  case OWN_TRIPS:
    printf("The scenario's own setting is not safe: it trips a fuse%s.\n",
           own->tripped_draws ? "" : ", on a draw of the search");
    break;
  case OWN_FAILS:
    puts("The scenario's own setting is not safe: a run failed or missed an expectation.");
    break;
  case OWN_BROWNS_OUT:
    puts("The scenario's own setting trips no fuse, but the robot browns out.");
    break;
  case OWN_LACKS_MARGIN:
    printf("The scenario's own setting did not trip, but fell short of the %.3g K margin.\n",
           result->margin);
    break;
  case OWN_IS_NO_CHOICE:
    puts("The scenario's own setting did as well, but has no one value among the choices given.");
    break;
  case OWN_SCORES_LESS:
    break;
  }
}

static number_text draws_text(const validation *check) {
  return figure_text(check->draws ? (double)check->draws : NAN, 9, "");
}

// A bound from the few draws of a comparison would say little.
static number_text bound_text(const tune_result *result, const validation *check) {
  return figure_text(check->draws == result->options.validations ? 100 * check->bound : NAN, 3,
                     " %");
}

static void print_comparison(const study *subject, const tune_result *result) {
  const validation absent = {.runs = tally_start()};
  const validation *winner = winner_check(result);
  const validation *own = own_check(result) ? own_check(result) : &absent;
  puts("\nOn fresh draws:");
  side_by_side table = print_values(subject, "search's winner", &winner->chosen);
  print_cells(table, "draws", draws_text(winner).text, draws_text(own).text);
  print_cells(table, "mean score", figure_text(tally_score(&winner->runs), 6, "").text,
              figure_text(tally_score(&own->runs), 6, "").text);
  print_runs(table, &winner->runs, &own->runs);
  print_cells(table, "trip probability, 95 % bound", bound_text(result, winner).text,
              bound_text(result, own).text);
  putchar('\n');
  if (own == &absent) {
    puts("The scenario does not run as written, so there is nothing to compare.");
    return;
  }
  if (own->draws != winner->draws) {
    printf("The two were compared on the first %zu draws, which settled it.\n",
           own->draws < winner->draws ? own->draws : winner->draws);
  }
  print_advice(result, own);
}

// Rejected winners come first.
static size_t rejected_count(const tune_result *result) {
  const validation *last = winner_check(result);
  const bool last_stands = last && result->found &&
                           (!result->keeps_own || last->draws < result->options.validations ||
                            tally_is_safe(&last->runs, result->margin));
  return result->winner_count - last_stands;
}

static void print_recommendation(const study *subject, const tune_result *result) {
  const validation *passed = deciding_check(result);
  setting values = passed->chosen;
  if (result->keeps_own) {
    values = (setting){0};
    memcpy(values.values, subject->scenarios[0].own, sizeof values.values);
  }
  char *text = setting_text(subject, &values);
  printf("Best safe setting: %s%s\n", text, result->keeps_own ? " (the scenario's own)" : "");
  free(text);
  if (!isnan(passed->runs.margin)) {
    printf("Its least margin on %zu fresh draws is %s, in %s.\n", passed->draws,
           margin_text(passed->runs.margin).text, passed->runs.closest);
  }
  if (passed->runs.browned_out || result->best.runs.browned_out) {
    puts("It spares the fuses, but the robot browns out.");
  }
  if (rejected_count(result) < result->winner_count) {
    print_comparison(subject, result);
  } else {
    printf("With 95 %% confidence, its chance of a trip is below %s. No other setting was safe.\n",
           bound_text(result, passed).text);
  }
  if (!passed->draws_differ) {
    puts("Every draw gave the same result. Without tolerances the bound says nothing of real "
         "parts.");
  }
}

static void print_nearest(const study *subject, const tune_result *result) {
  if (result->best.safe) {
    puts("No safe setting: every winner failed when it was checked on more draws.");
    puts("\nThe next in line, not checked:");
  } else {
    printf("No safe setting: each one tried comes within %g K of a trip, misses an expectation\n"
           "or fails to run.\n\nThe nearest, on the draws that it met:\n",
           result->margin);
  }
  side_by_side table = print_values(subject, "nearest", &result->best.chosen);
  print_cells(table, "mean score", figure_text(result->best.score, 6, "").text,
              figure_text(result->own.score, 6, "").text);
  print_runs(table, &result->best.runs, &result->own.runs);
  puts("\nTry wider ranges, other paths or a smaller --margin, or lighten the robot's load.");
}

static void print_edges(const study *subject, const setting *chosen) {
  for (size_t k = 0; k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    if (!axis_is_list(varied) && (chosen->values[k] == varied->from ||
                                  chosen->values[k] == axis_value(varied, varied->count - 1))) {
      printf("%s is at the end of its range; a wider range might do better.\n", varied->path);
    }
  }
}

static void print_text(study_result *all, const char *output) {
  const study *subject = &all->subject;
  const tune_result *result = &all->tuning;
  if (result->found) {
    print_recommendation(subject, result);
    if (!result->keeps_own) {
      print_edges(subject, &result->best.chosen);
    }
  } else if (result->scoreless) {
    puts("No setting scored, so there is nothing to choose between them.\n"
         "Look at the warnings, and at the report of one run, to see why the robot gets nothing "
         "done.");
  } else {
    print_nearest(subject, result);
  }
  for (size_t k = 0; k < rejected_count(result); k++) {
    const validation *check = &result->winners[k];
    char *text = setting_text(subject, &check->chosen);
    printf("Rejected in validation: %s, with %zu of %zu runs tripped%s and a least margin of %s.\n",
           text, check->runs.tripped, check->runs.runs, problems_text(&check->runs).text,
           margin_text(check->runs.margin).text);
    free(text);
  }
  if (result->first_failure.status) {
    printf("The first run that failed: %s\n", result->first_failure.message);
  }
  printf("\nTried %zu settings in %zu runs, requiring a margin of %.3g K%s.\n",
         result->settings_tried, result->runs, result->margin,
         result->margin > result->options.margin ? " after the failed validation" : "");
  if (output) {
    printf("Sweep: %s\n", output);
  }
}

static bool read_options(const cli_arguments *arguments, size_t axis_count, tune_options *options,
                         fault *error) {
  *options = study_tune_defaults(axis_count);
  return cli_require(arguments, "vary", error) &&
         cli_whole(arguments, "samples", 1, MOST_DRAWS, &options->samples, error) &&
         cli_whole(arguments, "tries", 1, MOST_TRIES, &options->tries, error) &&
         cli_whole(arguments, "validate", LEAST_PAIRS, MOST_DRAWS, &options->validations, error) &&
         cli_number(arguments, "margin", 0, MOST_MARGIN, &options->margin, error);
}

static bool run(const cli_arguments *arguments, fault *error) {
  study_request request;
  return cli_study_request(arguments, &request, error) &&
         read_options(arguments, request.vary.count, &request.tuning, error) &&
         study_print((study_command){study_tune, tuning_json, print_text}, &request,
                     cli_flag(arguments, "json"), error);
}

const cli_command cmd_tune = {
    .name = "tune",
    .rank = 25,
    .summary = "Find the setting with the best score that trips no fuse",
    .operands = "SCENARIO...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options =
        (const cli_option[]){
            {"vary", 0, "PATH=LOW:HIGH",
             "a number to tune, with :STEP if need be; or choices, A,B,C"},
            {"margin", 0, "K", "how far every fuse must stay below its trip (5)"},
            {"samples", 0, "N", "draws of the tolerances that score each setting (16)"},
            {"tries", 0, "N", "settings to search (30 for each --vary)"},
            {"validate", 0, "N", "fresh draws on which the result must not trip (300)"},
            {"output", 'o', "SWEEP.h5", "keep every run, for a report, and to be able to resume"},
            STUDY_OPTIONS,
            {0},
        },
    .details =
        "A setting is safe if, in every scenario and draw, no fuse comes within the margin\n"
        "of its trip and the expectations are met. The scenario's own setting is recommended\n"
        "unless it is unsafe, or another beats it beyond the noise. That is then checked on\n"
        "fresh draws, the closest of them with CVODE. The exit status is 1 if no setting is\n"
        "safe, or none scores.",
    .examples =
        "ptcsim tune match.lua --vary controller.engage=0.5:8 --vary controller.release=2:20\n"
        "ptcsim tune match.lua skills.lua --vary controller.kind=hysteresis,predictive -o tune.h5",
    .run = run,
};
