#include "sim/study/study.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/random.h"
#include "sim/store/inputs.h"
#include "sim/study/job.h"

char *study_file_path(const study_scenario *target, const char *name) {
  int folder_length = name[0] == '/' ? 0 : (int)(path_base(target->file) - target->file);
  return format_text("%.*s%s", folder_length, target->file, name);
}

void study_free(study *subject) {
  for (size_t k = 0; k < subject->scenario_count; k++) {
    sources_release(&subject->scenarios[k].sources);
  }
  for (size_t k = 0; k < subject->axis_count; k++) {
    axis_free(&subject->axes[k]);
  }
  free(subject->scenarios);
  *subject = (study){0};
}

bool study_spares(const study *subject, const char *output, fault *error) {
  for (size_t k = 0; k < subject->scenario_count; k++) {
    const study_scenario *target = &subject->scenarios[k];
    if (!inputs_spared(output, target->file, &target->sources, error)) {
      return false;
    }
  }
  return true;
}

// Counting up from a random start makes every draw of a study distinct, and those of two studies
// with different seeds all but certain to be.
uint64_t plan_seed(const study *subject, const run_plan *plan) {
  random_stream start = random_open(subject->seed, "samples");
  return plan->draw ? (random_bits(&start) >> 20) + plan->sample : subject->seed;
}

solver_choice plan_solver(const study *subject, const run_plan *plan) {
  return plan->stage == STAGE_VALIDATE ? USE_CVODE : subject->scenarios[plan->scenario].solver;
}

void assignments_add(assignment_list *list, char *owned_text) {
  list->items = reallocate(list->items, list->count + 1, sizeof *list->items);
  list->items[list->count++] = owned_text;
}

void assignments_add_solver(assignment_list *list, solver_choice solver) {
  if (solver != USE_STATED_SOLVER) {
    assignments_add(list, format_text("solver=%s", solver == USE_FAST ? "fast" : "cvode"));
  }
}

void assignments_free(assignment_list *list) {
  for (size_t k = 0; k < list->count; k++) {
    free(list->items[k]);
  }
  free(list->items);
  *list = (assignment_list){0};
}

static char *assignment_text(const axis *varied, double value) {
  char *text = axis_text(varied, value);
  char *assignment = format_text("%s=%s", varied->path, text);
  free(text);
  return assignment;
}

run_request plan_request(const study *subject, const run_plan *plan, assignment_list *storage) {
  *storage = (assignment_list){0};
  for (size_t k = 0; k < subject->assignment_count; k++) {
    assignments_add(storage, format_text("%s", subject->assignments[k]));
  }
  for (size_t k = 0; k < subject->axis_count && !plan->chosen.own; k++) {
    assignments_add(storage, assignment_text(&subject->axes[k], plan->chosen.values[k]));
  }
  assignments_add_solver(storage, plan_solver(subject, plan));
  const study_scenario *target = &subject->scenarios[plan->scenario];
  return (run_request){
      .file = target->file,
      .sources = target->sources.count ? &target->sources : NULL,
      .assignments = (const char *const *)storage->items,
      .assignment_count = storage->count,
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
  char *text = assignment_text(&subject->axes[0], chosen->values[0]);
  for (size_t k = 1; k < subject->axis_count; k++) {
    char *next = assignment_text(&subject->axes[k], chosen->values[k]);
    char *longer = format_text("%s %s", text, next);
    free(next);
    free(text);
    text = longer;
  }
  return text;
}
