#include "sim/study/sweep/sweep.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

// The fraction of a score within which the two solvers are held to agree.
static const double SCORE_TOLERANCE = 0.01;

typedef struct {
  const study *subject;
  size_t samples; // 0 for nominal runs
  size_t runs_per_setting;
  runner *work;
  sweep_result *result;
  sweep_writer *writer;
  tally current;      // of the setting that is being written
  tally *by_scenario; // likewise
} sweep;

double sweep_setting_count(const study *subject) {
  double count = 1;
  for (size_t k = 0; k < subject->axis_count; k++) {
    count *= (double)subject->axes[k].count;
  }
  return count;
}

static bool check_size(const study *subject, size_t samples, fault *error) {
  double runs =
      sweep_setting_count(subject) * (double)(subject->scenario_count * (samples + !samples));
  return runs <= MOST_RUNS ||
         bad_input(error,
                   "this sweep has %.3g runs, and the limit is %d; take larger steps in --vary or "
                   "fewer --samples",
                   runs, MOST_RUNS);
}

setting sweep_setting(const study *subject, size_t index) {
  setting chosen = {0};
  for (size_t k = subject->axis_count; k-- > 0;) {
    const axis *varied = &subject->axes[k];
    chosen.values[k] = axis_value(varied, index % varied->count);
    index /= varied->count;
  }
  return chosen;
}

static run_plan plan_run(void *context, size_t index) {
  const sweep *grid = context;
  size_t scenarios = grid->subject->scenario_count;
  size_t setting_index = index / grid->runs_per_setting;
  return (run_plan){
      .setting_index = setting_index,
      .chosen = sweep_setting(grid->subject, setting_index),
      .scenario = index % scenarios,
      .sample = index % grid->runs_per_setting / scenarios,
      .draw = grid->samples > 0,
      .stage = STAGE_GRID,
  };
}

// The first run of each bad kind is reported at once, in case the whole sweep is a mistake.
static void take_run(void *context, size_t index, const run_row *row) {
  sweep *grid = context;
  tally *runs = &grid->result->runs;
  tally_add(runs, &row->outcome);
  if (row->outcome.status == RUN_INVALID && runs->invalid == 1) {
    runner_note(grid->work, "Row %zu is invalid: %s", index, row->reason);
  }
  if (row->outcome.status == RUN_FAILED && runs->failed == 1) {
    fault_set(&grid->result->first_failure, row->cause, "%s", row->reason);
    runner_note(grid->work, "Row %zu failed: %s", index, row->reason);
  }
}

bool sweep_prefers(const setting_summary *a, const setting_summary *b) {
  if (a->safe != b->safe) {
    return a->safe;
  }
  if (a->safe && a->score != b->score) {
    return a->score > b->score;
  }
  if (!a->runs.done || !b->runs.done) {
    return a->runs.done > 0;
  }
  return a->runs.margin > b->runs.margin;
}

// With a fuse, a slightly better score at the same safety is still worth naming.
bool sweep_is_tied(const sweep_result *result) {
  if (result->safe_count < 2) {
    return false;
  }
  const setting_summary *first = &result->leaders[0].summary;
  const setting_summary *second = &result->leaders[1].summary;
  return isnan(first->runs.margin)
             ? first->score - second->score <= SCORE_TOLERANCE * fabs(first->score)
             : first->score == second->score && first->runs.margin == second->runs.margin;
}

void sweep_result_free(sweep_result *result) {
  for (size_t k = 0; k < result->leader_count; k++) {
    free(result->leaders[k].by_scenario);
  }
}

// Takes over the entry.
static void rank(sweep_result *result, const ranked_setting *entry) {
  size_t place = result->leader_count;
  if (place == SWEEP_LEADERS) {
    const ranked_setting *last = &result->leaders[place - 1];
    free((sweep_prefers(&entry->summary, &last->summary) ? last : entry)->by_scenario);
  }
  result->leader_count += place < SWEEP_LEADERS;
  for (; place > 0 && sweep_prefers(&entry->summary, &result->leaders[place - 1].summary);
       place--) {
    if (place < SWEEP_LEADERS) {
      result->leaders[place] = result->leaders[place - 1];
    }
  }
  if (place < SWEEP_LEADERS) {
    result->leaders[place] = *entry;
  }
}

static void write_run(void *context, const run_row *row) {
  sweep *grid = context;
  const size_t scenarios = grid->subject->scenario_count;
  sweep_writer_add_run(grid->writer, row);
  for (size_t k = 0; grid->current.runs == 0 && k < scenarios; k++) {
    grid->by_scenario[k] = tally_start();
  }
  tally_add(&grid->by_scenario[row->plan.scenario], &row->outcome);
  tally_add(&grid->current, &row->outcome);
  if (grid->current.runs == grid->runs_per_setting) {
    ranked_setting entry = {row->plan.setting_index,
                            {row->plan.chosen, grid->current, tally_score(&grid->current),
                             tally_is_safe(&grid->current, -INFINITY), false},
                            NULL};
    if (scenarios > 1) {
      entry.by_scenario = duplicate(grid->by_scenario, scenarios, sizeof(tally));
      sweep_writer_add_breakdown(grid->writer, entry.index, entry.by_scenario);
    }
    sweep_writer_add_setting(grid->writer, &entry.summary);
    grid->result->scoring_count += fabs(entry.summary.score) > 0;
    grid->result->safe_count += entry.summary.safe;
    grid->result->safe_with_brownouts += entry.summary.safe && entry.summary.runs.browned_out;
    rank(grid->result, &entry);
    grid->current = tally_start();
  }
}

static bool write_file(sweep *grid, const char *output, fault *error) {
  const sweep_result *result = grid->result;
  grid->writer = sweep_writer_open(output, grid->subject, runner_totals_of(grid->work),
                                   result->setting_count, error);
  if (!grid->writer) {
    return false;
  }
  if (!runner_recall(grid->work, write_run, grid, error)) {
    sweep_writer_discard(grid->writer);
    return false;
  }
  double best =
      result->safe_count && !sweep_is_scoreless(result) ? (double)result->leaders[0].index : NAN;
  store_put_whole(sweep_writer_store(grid->writer), "tied", sweep_is_tied(result));
  return sweep_writer_commit(grid->writer, best, error);
}

bool sweep_run(const study_context *context, size_t samples, sweep_result *result, fault *error) {
  const study *subject = context->subject;
  if (!check_size(subject, samples, error)) {
    return false;
  }
  *result =
      (sweep_result){.setting_count = (size_t)sweep_setting_count(subject), .runs = tally_start()};
  sweep grid = {subject, samples, subject->scenario_count * (samples + !samples), .result = result,
                .current = tally_start()};
  char *purpose = format_text("sweep %zu", samples);
  grid.work = runner_open(context, purpose, error);
  free(purpose);
  if (!grid.work) {
    return false;
  }
  run_batch all = {
      result->setting_count * grid.runs_per_setting, &grid, plan_run, take_run, "Sweeping", 0, 1};
  grid.by_scenario = allocate(subject->scenario_count, sizeof(tally));
  bool ok = runner_perform(grid.work, &all, error) && write_file(&grid, context->output, error);
  free(grid.by_scenario);
  runner_close(grid.work, ok, error);
  return ok;
}
