#include <math.h>
#include <stdio.h>

#include "sim/base/outfile.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

static const log_fit *fit_before(const calibration *result, size_t index) {
  static const log_fit none = {.rms = NAN, .fitted_rms = NAN, .held_back_rms = NAN};
  bool usable = !result->before.problem.status && result->before.count == result->after.count;
  return usable ? &result->before.columns[index].errors.fit : &none;
}

static void add_note(text_table *table, const study *subject, const calibration *result,
                     size_t index) {
  const value_uncertainty *found = &result->uncertainties[index];
  if (found->no_effect) {
    text_table_add(table, "undetermined: it has no effect on what was measured");
  } else if (found->undetermined && found->partner != index) {
    text_table_add(table, "undetermined: the log cannot tell it from %s",
                   subject->axes[found->partner].path);
  } else if (found->undetermined) {
    text_table_add(table, "undetermined: the log says too little of it");
  } else if (result->on_bound[index]) {
    text_table_add(table, "on a bound: widen its range, or check the model");
  }
}

static void print_values(const study *subject, const calibration *result) {
  text_table table = {0};
  text_table_add_row(&table, "Value", "Before", "Fitted", "Standard error", "Unit", NULL);
  for (size_t k = 0; k < subject->axis_count; k++) {
    text_table_add(&table, "%s", subject->axes[k].path);
    text_table_number(&table, subject->scenarios[0].own[k], 5);
    text_table_number(&table, result->after.chosen.values[k], 5);
    text_table_number(&table, result->uncertainties[k].undetermined ? NAN : result->errors[k], 2);
    text_table_add(&table, "%s", subject->units[k] ? subject->units[k] : "");
    add_note(&table, subject, result, k);
    text_table_end_row(&table);
  }
  text_table_print(&table, 1);
}

static void print_errors(const study *subject, const calibration *result) {
  bool held_back = false;
  for (size_t k = 0; k < result->after.count; k++) {
    held_back |= !isnan(result->after.columns[k].errors.fit.held_back_rms);
  }
  text_table table = {0};
  text_table_add_row(&table, "RMS error (of the range)", "Unit", "Fitted: before", "after",
                     held_back ? "Held back: before" : NULL, "after", NULL);
  for (size_t k = 0; k < result->after.count; k++) {
    const misfit_column *column = &result->after.columns[k];
    const log_fit *after = &column->errors.fit;
    bool several = subject->scenario_count > 1;
    text_table_add(&table, "%s%s%s",
                   several ? path_base(subject->scenarios[column->scenario].file) : "",
                   several ? ": " : "", after->signal);
    text_table_add(&table, "%s", after->units);
    summary_add_error(&table, fit_before(result, k)->fitted_rms, after);
    summary_add_error(&table, after->fitted_rms, after);
    if (held_back) {
      summary_add_error(&table, fit_before(result, k)->held_back_rms, after);
      summary_add_error(&table, after->held_back_rms, after);
    }
    text_table_end_row(&table);
  }
  putchar('\n');
  text_table_print(&table, 2);
  if (!held_back) {
    puts("Nothing was held back, so these errors flatter the fit; see log.held_back.");
  }
}

static json_t *errors_json(const log_fit *fit) {
  return json_pack("{so so}", "fitted_rms", json_finite(fit->fitted_rms), "held_back_rms",
                   json_finite(fit->held_back_rms));
}

static void print_json(const study_result *all) {
  const study *subject = &all->subject;
  const calibration *result = &all->fit;
  json_t *uncertainty = json_object();
  json_t *undetermined = json_array();
  json_t *on_bound = json_array();
  json_t *errors = json_array();
  for (size_t k = 0; k < subject->axis_count; k++) {
    const char *path = subject->axes[k].path;
    json_object_set_new(uncertainty, path, json_finite(result->errors[k]));
    if (result->uncertainties[k].undetermined) {
      json_array_append_new(undetermined, json_string(path));
    }
    if (result->on_bound[k]) {
      json_array_append_new(on_bound, json_string(path));
    }
  }
  for (size_t k = 0; k < result->after.count; k++) {
    const log_fit *after = &result->after.columns[k].errors.fit;
    json_array_append_new(errors, json_pack("{sI ss so so so}", "scenario",
                                            (json_int_t)result->after.columns[k].scenario, "signal",
                                            after->signal, "range", json_finite(after->range),
                                            "before", errors_json(fit_before(result, k)), "after",
                                            errors_json(after)));
  }
  json_print(json_pack("{so so so so so sb sI so}", "best",
                       setting_json(subject, &result->after.chosen), "uncertainty", uncertainty,
                       "undetermined", undetermined, "on_bound", on_bound, "errors", errors,
                       "converged", result->converged, "runs", (json_int_t)result->runs, "warnings",
                       warnings_json(&all->warnings)));
}

static void print_text(const study *subject, const calibration *result, const char *output) {
  printf("%s after %zu runs.\n\n", result->converged ? "Converged" : "DID NOT CONVERGE",
         result->runs);
  print_values(subject, result);
  print_errors(subject, result);
  if (output) {
    printf("\nCalibration: %s. Load it with calibration = \"%s\" in a scenario beside it.\n",
           output, path_base(output));
  }
}

static bool run(const cli_arguments *arguments, fault *error) {
  study_request request;
  if (!cli_study_request(arguments, &request, error) || !cli_require(arguments, "vary", error)) {
    return false;
  }
  progress_bar bar;
  request.watcher = progress_start(&bar);
  study_result result;
  bool ok = study_calibrate(&request, &result, error);
  progress_finish(&bar);
  study_warnings_print(&result);
  if (result.has_result && cli_flag(arguments, "json")) {
    print_json(&result);
  } else if (result.has_result) {
    print_text(&result.subject, &result.fit, request.output);
  }
  study_result_free(&result);
  return ok;
}

const cli_command cmd_calibrate = {
    .name = "calibrate",
    .rank = 22,
    .summary = "Fit a scenario's values to a robot's log",
    .operands = "SCENARIO...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options =
        (const cli_option[]){
            {"vary", 0, "PATH=LOW:HIGH", "a number to fit; repeat it for each"},
            {"output", 'o', "FILE.lua",
             "the values and narrowed tolerances, for a scenario's `calibration`"},
            STUDY_OPTIONS,
            {0},
        },
    .details =
        "Each scenario needs a `log` with measured columns. The fit is least squares, with less\n"
        "weight on outliers. It names the values that the log cannot determine. The exit status\n"
        "is 1 if it did not converge.",
    .examples = "ptcsim calibrate bench.lua --vary motors.m.resistance=0.5:3 --vary "
                "loads.w.inertia=0.001:0.1 -o mine.lua\n"
                "ptcsim tune robot.lua --set calibration=mine.lua --vary controller.engage=1:8",
    .run = run,
};
