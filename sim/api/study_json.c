// What each study found, as JSON.
#include <math.h>

#include "sim/api/json.h"
#include "sim/api/studies.h"

// PATH to value, for each axis.
static json_t *setting_json(const study *subject, const setting *chosen) {
  const double *values = chosen->own ? subject->scenarios[0].own : chosen->values;
  json_t *object = json_object();
  for (size_t k = 0; k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    json_object_set_new(object, varied->path,
                        varied->words && !isnan(values[k])
                            ? json_string(varied->words[(size_t)values[k]])
                            : json_finite(values[k]));
  }
  return object;
}

json_t *sweep_json(const study_result *all) {
  const study *subject = &all->subject;
  const sweep_result *result = &all->sweep;
  const tally *runs = &result->runs;
  const setting_summary *best = &result->leaders[0].summary;
  const bool has_best = best->safe && !sweep_is_scoreless(result);
  return json_pack("{sI sI sI sI sI sI sI so so sI so sb so}", "settings",
                   (json_int_t)result->setting_count, "safe_settings",
                   (json_int_t)result->safe_count, "runs", (json_int_t)runs->runs, "tripped_runs",
                   (json_int_t)runs->tripped, "unmet_runs", (json_int_t)runs->unmet, "invalid_runs",
                   (json_int_t)runs->invalid, "failed_runs", (json_int_t)runs->failed, "best",
                   has_best ? setting_json(subject, &best->chosen) : json_null(), "best_score",
                   json_finite(has_best ? best->score : NAN), "brownout_runs",
                   (json_int_t)runs->browned_out, "best_brownout_runs",
                   has_best ? json_integer((json_int_t)best->runs.browned_out) : json_null(),
                   "tied", sweep_is_tied(result), "warnings", warnings_json(&all->warnings));
}

static json_t *validation_json(const validation *check) {
  if (!check) {
    return json_null();
  }
  return json_pack(
      "{sI sI sI sI sf so so sI sI}", "runs", (json_int_t)check->runs.runs, "tripped_runs",
      (json_int_t)check->runs.tripped, "draws", (json_int_t)check->draws, "tripped_draws",
      (json_int_t)check->tripped_draws, "trip_probability_bound", check->bound, "score",
      json_finite(tally_score(&check->runs)), "margin", json_finite(check->runs.margin),
      "brownout_runs", (json_int_t)check->runs.browned_out, "unfinished_draws",
      (json_int_t)check->unfinished_draws);
}

json_t *tuning_json(const study_result *all) {
  const study *subject = &all->subject;
  const tune_result *result = &all->tuning;
  json_t *gain =
      own_check(result) && winner_check(result)
          ? json_pack("{so so sb}", "mean", json_finite(result->gain.mean), "noise",
                      json_finite(result->gain.noise), "within_noise", within_noise(result))
          : json_null();
  return json_pack(
      "{so sb so so so so sf sI sI sI so}", "best",
      result->found ? setting_json(subject, &result->best.chosen) : json_null(), "keep_own",
      result->keeps_own, "validation", validation_json(deciding_check(result)), "own",
      setting_json(subject, &result->own.chosen), "own_validation",
      validation_json(own_check(result)), "gain", gain, "required_margin", result->margin,
      "settings", (json_int_t)result->settings_tried, "runs", (json_int_t)result->runs, "rounds",
      (json_int_t)result->rounds, "warnings", warnings_json(&all->warnings));
}

static json_t *errors_json(const log_fit *fit) {
  return json_pack("{so so}", "fitted_rms", json_finite(fit->fitted_rms), "held_back_rms",
                   json_finite(fit->held_back_rms));
}

json_t *calibration_json(const study_result *all) {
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
    const size_t source = result->after.columns[k].scenario;
    json_array_append_new(
        errors, json_pack("{sI ss ss so so so sb}", "scenario", (json_int_t)source, "log",
                          subject->scenarios[source].log_name, "signal", after->signal, "range",
                          json_finite(after->range), "before", errors_json(fit_before(result, k)),
                          "after", errors_json(after), "poor", after->poor));
  }
  return json_pack("{so so so so so sb sb sI so}", "best",
                   setting_json(subject, &result->after.chosen), "uncertainty", uncertainty,
                   "undetermined", undetermined, "on_bound", on_bound, "errors", errors,
                   "converged", result->converged, "poor", result->poor, "runs",
                   (json_int_t)result->runs, "warnings", warnings_json(&all->warnings));
}
