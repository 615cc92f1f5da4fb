#include "sim/study/tuning/draws.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

// Kelvin by which a run that goes wrong in any way counts as worse than its margin says.
static const double FAILURE_PENALTY = 1000;

typedef struct {
  candidates *pool;
  draw_list *list;
  study_stage stage;
  tally *runs;
} round_of_draws;

void draws_add(draw_list *list, size_t candidate_index, size_t sample) {
  if ((list->count & (list->count - 1)) == 0) {
    list->items = reallocate(list->items, 2 * list->count + 1, sizeof(draw));
  }
  list->items[list->count++] =
      (draw){candidate_index, sample, .margin = NAN, .severity = -INFINITY};
}

static run_plan plan_run(void *context, size_t index) {
  const round_of_draws *current = context;
  size_t scenarios = current->pool->subject->scenario_count;
  const draw *one = &current->list->items[index / scenarios];
  return (run_plan){.setting_index = one->candidate,
                    .chosen = current->pool->items[one->candidate].summary.chosen,
                    .scenario = index % scenarios,
                    .sample = one->sample,
                    .draw = true,
                    .stage = current->stage};
}

static void take_run(void *context, size_t index, const run_row *row) {
  const round_of_draws *current = context;
  candidates *pool = current->pool;
  size_t scenarios = pool->subject->scenario_count;
  draw *one = &current->list->items[index / scenarios];
  tally alone = tally_start();
  tally_add(&alone, &row->outcome);
  one->tripped |= alone.tripped > 0;
  one->margin = fmin(one->margin, alone.margin);
  one->severity = fmax(one->severity, (tally_is_safe(&alone, -INFINITY) ? 0 : FAILURE_PENALTY) -
                                          (isnan(alone.margin) ? 0 : alone.margin));
  one->score += row->outcome.figures[FIGURE_SCORE] / (double)scenarios;
  tally_add(current->runs ? current->runs : &pool->items[one->candidate].summary.runs,
            &row->outcome);
  if (row->outcome.status == RUN_FAILED && !pool->first_failure.status) {
    fault_set(&pool->first_failure, row->cause, "%s", row->reason);
  }
}

bool draws_run(candidates *pool, draw_list *list, study_stage stage, tally *runs, fault *error) {
  run_batch batch = {list->count * pool->subject->scenario_count,
                     &(round_of_draws){pool, list, stage, runs},
                     plan_run,
                     take_run,
                     pool->task,
                     pool->start_at,
                     pool->end_at};
  bool ok = runner_perform(pool->work, &batch, error);
  pool->start_at = pool->end_at;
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
