#include "sim/study/study.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/random.h"

char *study_file_path(const study_scenario *target, const char *name) {
  int folder_length = name[0] == '/' ? 0 : path_folder_length(target->file);
  return format_text("%.*s%s", folder_length, target->file, name);
}

void study_free(study *subject) {
  for (size_t k = 0; k < subject->scenario_count; k++) {
    sources_free(&subject->scenarios[k].sources);
    free(subject->scenarios[k].log_name);
  }
  for (size_t k = 0; k < subject->axis_count; k++) {
    axis_free(&subject->axes[k]);
  }
  free(subject->scenarios);
  warnings_free(&subject->warnings);
  text_list_free(&subject->inputs);
  *subject = (study){0};
}

size_t study_metric(study *subject, const char *name) {
  size_t index = 0;
  while (index < subject->metric_count && strcmp(subject->metrics[index], name) != 0) {
    index++;
  }
  if (index == subject->metric_count && index < MOST_METRICS) {
    snprintf(subject->metrics[subject->metric_count++], NAME_SIZE, "%s", name);
  } else if (index == MOST_METRICS) {
    warnings_add(&subject->warnings, "metrics.%s is left out, as a study keeps only %d", name,
                 MOST_METRICS);
  }
  return index;
}

// The length of the figure that begins after a space or a bracket at `text`, with that mark; or 0.
// A list of motors in brackets counts as one.
static size_t figure_length(const char *text) {
  if (strncmp(text, "(motors.", strlen("(motors.")) == 0) {
    return strcspn(text, ")");
  }
  if (*text != ' ' && *text != '(') {
    return 0;
  }
  const char *digits = text + 1 + (text[1] == '-');
  return isdigit((unsigned char)*digits)
             ? (size_t)(digits - text) + strspn(digits, "0123456789.e+-")
             : 0;
}

// Whether two warnings differ in nothing but their figures. A line's number is no figure.
static bool are_alike(const char *a, const char *b) {
  while (*a && *a == *b) {
    const bool figures = figure_length(a) && figure_length(b);
    a += figures ? figure_length(a) : 1;
    b += figures ? figure_length(b) : 1;
  }
  return *a == *b;
}

static const warning *find_alike(const warning_list *list, const warning *item) {
  for (size_t k = 0; k < list->count; k++) {
    if (are_alike(list->items[k].text, item->text)) {
      return &list->items[k];
    }
  }
  return NULL;
}

void study_count_warnings(study *subject, const warning_list *of_a_run) {
  subject->counted_runs++;
  for (size_t k = 0; k < of_a_run->count; k++) {
    if (!find_alike(&subject->warnings, &of_a_run->items[k])) {
      warnings_merge(&subject->warnings, &(warning_list){.items = &of_a_run->items[k], .count = 1});
    }
  }
  for (size_t k = 0; k < subject->warnings.count; k++) {
    const warning *known = &subject->warnings.items[k];
    const warning *again = find_alike(of_a_run, known);
    subject->warned[k] += again != NULL;
    subject->figures_vary[k] |= again && strcmp(again->text, known->text) != 0;
  }
}

void study_forget_run_warnings(study *subject) {
  warning_list kept = {0};
  for (size_t k = 0; k < subject->warnings.count; k++) {
    if (!subject->warned[k]) {
      warnings_merge(&kept, &(warning_list){.items = &subject->warnings.items[k], .count = 1});
    }
    subject->warned[k] = 0;
    subject->figures_vary[k] = false;
  }
  warnings_free(&subject->warnings);
  subject->warnings = kept;
  subject->counted_runs = 0;
}

static bool is_of_an_axis(const study *subject, const warning *item) {
  bool found = false;
  for (size_t k = 0; k < subject->axis_count; k++) {
    size_t length = strlen(subject->axes[k].path);
    found |= strncmp(item->text, subject->axes[k].path, length) == 0 &&
             strncmp(item->text + length, " changes", 8) == 0;
  }
  return found;
}

warning_list study_warnings(const study *subject) {
  warning_list told = {0};
  for (size_t k = 0; k < subject->warnings.count; k++) {
    const warning *item = &subject->warnings.items[k];
    const char *note =
        subject->figures_vary[k] ? " (the details are those of the first such run)" : "";
    if (subject->warned[k] == subject->counted_runs || !subject->warned[k]) {
      warnings_add(&told, "%s%s%s", is_of_an_axis(subject, item) ? "varying " : "", item->text,
                   note);
    } else if (!item->no_effect) {
      warnings_add(&told, "in %zu of %zu runs, %s%s", subject->warned[k], subject->counted_runs,
                   item->text, note);
    }
  }
  return told;
}

// Counting up from a random start makes every draw of a study distinct, and those of two studies
// with different seeds all but certain to be.
uint64_t plan_seed(const study *subject, const run_plan *plan) {
  random_stream start = random_open(subject->seed, "samples");
  return plan->draw ? (random_bits(&start) >> 20) + plan->sample : subject->seed;
}

solver_choice plan_solver(const study *subject, const run_plan *plan) {
  return plan->stage == STAGE_CONFIRM ? USE_CVODE : subject->scenarios[plan->scenario].solver;
}

void assignments_add_solver(text_list *list, solver_choice solver) {
  if (solver != USE_STATED_SOLVER) {
    text_list_add(list, "solver=%s", solver == USE_FAST ? "fast" : "cvode");
  }
}

static void add_assignment(text_list *list, const axis *varied, double value) {
  char *text = axis_text(varied, value);
  text_list_add(list, "%s=%s", varied->path, text);
  free(text);
}

run_request plan_request(const study *subject, const run_plan *plan) {
  text_list assignments = {0};
  const study_scenario *target = &subject->scenarios[plan->scenario];
  if (subject->needs_fine_accuracy && !target->states_accuracy) {
    text_list_add(&assignments, "accuracy=10");
  }
  text_list_add_all(&assignments, &subject->assignments);
  for (size_t k = 0; k < subject->axis_count && !plan->chosen.own; k++) {
    add_assignment(&assignments, &subject->axes[k], plan->chosen.values[k]);
  }
  assignments_add_solver(&assignments, plan_solver(subject, plan));
  if (target->log) {
    text_list_add(&assignments, "log.file=%s", target->log);
  }
  return (run_request){
      .file = target->file,
      .sources = target->sources.count ? &target->sources : NULL,
      .assignments = assignments,
      .seed = plan_seed(subject, plan),
      .draw = plan->draw,
      .disk_fallback = true,
      .allow_plugin = subject->allow_plugin,
  };
}

char *setting_text(const study *subject, const setting *chosen) {
  if (chosen->own || !subject->axis_count) {
    return format_text("the scenario's own setting");
  }
  char *text = format_text("%s", "");
  for (size_t k = 0; k < subject->axis_count; k++) {
    char *value = axis_text(&subject->axes[k], chosen->values[k]);
    char *longer = format_text("%s%s%s=%s", text, k ? " " : "", subject->axes[k].path, value);
    free(value);
    free(text);
    text = longer;
  }
  return text;
}
