#include "sim/cli/study_session.h"

#include <math.h>
#include <stdio.h>

#include "sim/base/interrupt.h"
#include "sim/base/memory.h"
#include "sim/cli/summary.h"
#include "sim/study/execution/workers.h"

// Without a terminal, as in a batch job, a line this often takes the place of the bar.
static const double LOG_SECONDS = 60;

static void show_progress(void *context, const char *task, double fraction) {
  study_session *session = context;
  if (task != session->bar.label || fraction < session->fraction) {
    progress_finish(&session->bar);
    session->bar = progress_start(task);
  }
  session->fraction = fraction;
  progress_update(&session->bar, fraction);
  if (!session->bar.on_terminal && difftime(time(NULL), session->logged) >= LOG_SECONDS) {
    session->logged = time(NULL);
    fprintf(stderr, "%s: %.0f %%\n", task, floor(100 * fraction));
  }
}

static void show_note(void *context, const char *text) {
  study_session *session = context;
  progress_finish(&session->bar);
  fprintf(stderr, "%s\n", text);
}

static bool read_axes(const cli_arguments *arguments, axis_use use, study *subject, fault *error) {
  text_list varied = cli_all(arguments, "vary");
  if (varied.count > MOST_AXES) {
    return bad_input(error, "--vary is given %zu times, and the limit is %d", varied.count,
                     MOST_AXES);
  }
  for (size_t k = 0; k < varied.count; k++) {
    if (!axis_parse(varied.items[k], use, &subject->axes[k], error)) {
      return false;
    }
    subject->axis_count++;
  }
  return axes_check(subject->axes, subject->axis_count, error);
}

static bool read_study(const cli_arguments *arguments, axis_use use, study *subject, fault *error) {
  text_list files = arguments->operands;
  if (files.count > MOST_SCENARIOS) {
    return bad_input(error, "that is %zu scenarios, and the limit is %d", files.count,
                     MOST_SCENARIOS);
  }
  subject->scenarios = allocate(files.count, sizeof *subject->scenarios);
  subject->scenario_count = files.count;
  for (size_t k = 0; k < files.count; k++) {
    subject->scenarios[k].file = files.items[k];
  }
  subject->assignments = cli_all(arguments, "set").items;
  subject->assignment_count = cli_all(arguments, "set").count;
  subject->allow_plugin = cli_flag(arguments, "allow-plugin");
  return cli_whole(arguments, "seed", 0, UINT64_MAX, &subject->seed, error) &&
         read_axes(arguments, use, subject, error) && study_inspect_scenarios(subject, error);
}

bool study_session_run(const cli_arguments *arguments, axis_use use, run_function run,
                       study_action *action, fault *error) {
  uint64_t jobs = workers_default_count();
  if (!cli_whole(arguments, "jobs", 1, MOST_WORKERS, &jobs, error)) {
    return false;
  }
  study_session session = {.team = executor_create(jobs, run, error)};
  if (!session.team) {
    return false;
  }
  bool ok = true;
  if (executor_leads(session.team)) {
    session.logged = time(NULL);
    session.watcher = (study_watcher){&session, show_progress, show_note};
    ok = read_study(arguments, use, &session.subject, error);
    interrupt_catch();
    ok = ok && action(arguments, &session, error);
  } else {
    executor_serve(session.team);
  }
  study_free(&session.subject);
  executor_free(session.team);
  return ok;
}

json_t *setting_json(const study *subject, const setting *chosen) {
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

json_t *study_tell_warnings(const study *subject) {
  warning_list told = study_warnings(subject);
  warnings_print(subject->scenario_count == 1 ? subject->scenarios[0].file : "the scenarios",
                 &told);
  json_t *list = warnings_json(&told);
  warnings_free(&told);
  return list;
}

number_text margin_text(double margin) {
  number_text out = {"-"};
  if (!isnan(margin)) {
    snprintf(out.text, sizeof out.text, "%.1f K", margin);
  }
  return out;
}

problem_counts problems_text(const tally *runs) {
  const size_t counts[] = {runs->browned_out, runs->unmet, runs->invalid, runs->failed};
  static const char *const names[] = {"browned out", "missed an expectation", "invalid", "failed"};
  problem_counts words = {""};
  for (size_t k = 0, used = 0; k < COUNT_OF(counts); k++) {
    if (counts[k]) {
      used += (size_t)snprintf(words.text + used, sizeof words.text - used, ", %zu %s", counts[k],
                               names[k]);
    }
  }
  return words;
}
