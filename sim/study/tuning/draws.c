#include "sim/study/tuning/draws.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

// Kelvin by which a run that goes wrong in any way counts as worse than its margin says.
static const double FAILURE_PENALTY = 1000;

typedef struct {
  draw_runner *rounds;
  draw_list *list;
  study_stage stage;
} round_of_draws;

void draws_add(draw_list *list, draw added) {
  if ((list->count & (list->count - 1)) == 0) {
    list->items = reallocate(list->items, 2 * list->count + 1, sizeof(draw));
  }
  added.margin = NAN;
  added.severity = -INFINITY;
  list->items[list->count++] = added;
}

static run_plan plan_run(void *context, size_t index) {
  const round_of_draws *current = context;
  size_t scenarios = current->rounds->scenario_count;
  const draw *one = &current->list->items[index / scenarios];
  return (run_plan){.setting_index = one->candidate,
                    .chosen = *one->chosen,
                    .scenario = index % scenarios,
                    .sample = one->sample,
                    .draw = true,
                    .stage = current->stage};
}

static void take_run(void *context, size_t index, const run_row *row) {
  const round_of_draws *current = context;
  draw_runner *rounds = current->rounds;
  size_t scenarios = rounds->scenario_count;
  draw *one = &current->list->items[index / scenarios];
  tally alone = tally_start();
  tally_add(&alone, &row->outcome);
  one->tripped |= alone.tripped > 0;
  one->margin = fmin(one->margin, alone.margin);
  one->severity = fmax(one->severity, (tally_is_safe(&alone, -INFINITY) ? 0 : FAILURE_PENALTY) -
                                          (isnan(alone.margin) ? 0 : alone.margin));
  one->score += row->outcome.figures[FIGURE_SCORE] / (double)scenarios;
  tally_add(one->runs, &row->outcome);
  if (row->outcome.status == RUN_FAILED && !rounds->first_failure.status) {
    fault_set(&rounds->first_failure, row->cause, "%s", row->reason);
  }
}

bool draws_run(draw_runner *rounds, draw_list *list, study_stage stage, fault *error) {
  run_batch batch = {list->count * rounds->scenario_count,
                     &(round_of_draws){rounds, list, stage},
                     plan_run,
                     take_run,
                     rounds->task,
                     rounds->start_at,
                     rounds->end_at};
  bool ok = runner_perform(rounds->work, &batch, error);
  rounds->start_at = rounds->end_at;
  return ok;
}

static int by_severity(const void *left, const void *right) {
  const draw *a = left, *b = right;
  return a->severity != b->severity ? (a->severity < b->severity) - (a->severity > b->severity)
                                    : (a->sample > b->sample) - (a->sample < b->sample);
}

void draws_sort(draw_list *list) {
  if (list->count) {
    qsort(list->items, list->count, sizeof(draw), by_severity);
  }
}
