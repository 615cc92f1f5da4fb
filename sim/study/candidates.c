#include "sim/study/candidates.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/study/sweep.h"

// Kelvin by which a run that goes wrong in any way counts as worse than its margin says.
static const double MISHAP_PENALTY = 1000;

// One candidate on a list of draws.
typedef struct {
  candidates *pool;
  size_t index;
  study_stage stage;
  size_t *samples;
  double *badness; // per draw: the worst of its runs
  bool draw_tripped;
  trial found;
} test;

static test test_start(candidates *pool, size_t index, study_stage stage, size_t most_draws) {
  return (test){pool,
                index,
                stage,
                allocate(most_draws, sizeof(size_t)),
                allocate(most_draws, sizeof(double)),
                .found = {tally_start(), .scores = allocate(most_draws, sizeof(double))}};
}

static void test_add(test *current, size_t sample) {
  current->samples[current->found.draws++] = sample;
}

static void test_free(test *current) {
  free(current->samples);
  free(current->badness);
  free(current->found.scores);
}

static run_plan plan_run(void *context, size_t index) {
  const test *current = context;
  size_t scenarios = current->pool->subject->scenario_count;
  return (run_plan){
      .setting_index = current->index,
      .chosen = current->pool->items[current->index].summary.chosen,
      .scenario = index % scenarios,
      .sample = current->samples[index / scenarios],
      .draw = true,
      .stage = current->stage,
  };
}

static double badness_of(const run_outcome *outcome) {
  tally alone = tally_start();
  tally_add(&alone, outcome);
  return (tally_is_safe(&alone, -INFINITY) ? 0 : MISHAP_PENALTY) -
         (isnan(alone.margin) ? 0 : alone.margin);
}

static void take_run(void *context, size_t index, const run_row *row) {
  test *current = context;
  candidates *pool = current->pool;
  size_t scenarios = pool->subject->scenario_count;
  size_t draw = index / scenarios;
  if (row->plan.scenario == 0) {
    current->draw_tripped = false;
    current->badness[draw] = -INFINITY;
  }
  if (row->outcome.figures[FIGURE_TRIPS] > 0 && !current->draw_tripped) {
    current->draw_tripped = true;
    current->found.tripped_draws++;
  }
  current->badness[draw] = fmax(current->badness[draw], badness_of(&row->outcome));
  current->found.scores[draw] += row->outcome.figures[FIGURE_SCORE] / (double)scenarios;
  if (row->plan.scenario + 1 == scenarios) {
    current->found.draws_differ |= current->badness[draw] != current->badness[0] ||
                                   current->found.scores[draw] != current->found.scores[0];
  }
  tally_add(&current->found.runs, &row->outcome);
  if (current->stage != STAGE_VALIDATE) {
    tally_add(&pool->items[current->index].summary.runs, &row->outcome);
  }
  if (row->outcome.status == RUN_FAILED && !pool->first_failure.status) {
    fault_set(&pool->first_failure, row->cause, "%s", row->reason);
  }
}

static void judge(const candidates *pool, candidate *tested) {
  tested->summary.safe = !tested->rejected && tally_is_safe(&tested->summary.runs, pool->margin);
}

void candidates_set_margin(candidates *pool, double margin) {
  pool->margin = margin;
  for (size_t k = 0; k < pool->count; k++) {
    judge(pool, &pool->items[k]);
  }
}

static bool test_run(test *current, fault *error) {
  candidates *pool = current->pool;
  run_batch batch = {current->found.draws * pool->subject->scenario_count,
                     current,
                     plan_run,
                     take_run,
                     pool->task,
                     pool->start_at,
                     pool->end_at};
  bool ok = runner_perform(pool->work, &batch, error);
  pool->start_at = pool->end_at;
  candidate *tested = &pool->items[current->index];
  tested->rejected |=
      current->stage == STAGE_VALIDATE && !tally_is_safe(&current->found.runs, -INFINITY);
  judge(pool, tested);
  return ok;
}

static void learn_hard_draws(test *current) {
  candidates *pool = current->pool;
  for (size_t k = 0; k < HARD_PER_TRIAL && k < current->found.draws; k++) {
    size_t worst = 0;
    for (size_t draw = 1; draw < current->found.draws; draw++) {
      worst = current->badness[draw] > current->badness[worst] ? draw : worst;
    }
    current->badness[worst] = -INFINITY;
    pool->hard_draws = reallocate(pool->hard_draws, pool->hard_count + 1, sizeof(size_t));
    pool->hard_draws[pool->hard_count++] = current->samples[worst];
  }
}

static bool meet_hard_draws(candidates *pool, size_t index, fault *error) {
  candidate *tested = &pool->items[index];
  if (!tested->summary.safe) {
    return true;
  }
  test hard = test_start(pool, index, STAGE_SEARCH, pool->hard_count);
  while (tested->hard_met < pool->hard_count) {
    test_add(&hard, pool->hard_draws[tested->hard_met++]);
  }
  bool ok = test_run(&hard, error);
  test_free(&hard);
  return ok;
}

static bool add_candidate(candidates *pool, const setting *chosen, fault *error) {
  size_t index = pool->count++;
  pool->items = reallocate(pool->items, pool->count, sizeof *pool->items);
  pool->items[index] = (candidate){.summary = {.chosen = *chosen, .runs = tally_start()}};
  test common = test_start(pool, index, STAGE_SEARCH, pool->common_draws);
  for (size_t sample = 0; sample < pool->common_draws; sample++) {
    test_add(&common, sample);
  }
  bool ok = test_run(&common, error);
  pool->items[index].summary.score = tally_score(&common.found.runs);
  test_free(&common);
  return ok;
}

static bool same_setting(const setting *a, const setting *b, size_t axis_count) {
  size_t k = 0;
  while (k < axis_count && a->values[k] == b->values[k]) {
    k++;
  }
  return a->own == b->own && k == axis_count;
}

bool candidates_try(candidates *pool, const setting *chosen, size_t *index, fault *error) {
  *index = 0;
  while (*index < pool->count &&
         !same_setting(&pool->items[*index].summary.chosen, chosen, pool->subject->axis_count)) {
    ++*index;
  }
  return (*index < pool->count || add_candidate(pool, chosen, error)) &&
         meet_hard_draws(pool, *index, error);
}

bool candidates_best(candidates *pool, size_t *index, fault *error) {
  for (;;) {
    *index = OWN_CANDIDATE + 1;
    for (size_t k = *index + 1; k < pool->count; k++) {
      *index = sweep_prefers(&pool->items[k].summary, &pool->items[*index].summary) ? k : *index;
    }
    const candidate *best = &pool->items[*index];
    if (!best->summary.safe || best->hard_met == pool->hard_count) {
      return true;
    }
    if (!meet_hard_draws(pool, *index, error)) {
      return false;
    }
  }
}

static bool has_met(const candidates *pool, const candidate *tested, size_t sample) {
  for (size_t k = 0; k < tested->hard_met; k++) {
    if (pool->hard_draws[k] == sample) {
      return true;
    }
  }
  return sample < pool->common_draws;
}

bool candidates_screen(candidates *pool, size_t index, size_t draws, bool learn, fault *error) {
  test screen = test_start(pool, index, STAGE_SCREEN, draws);
  for (size_t sample = 0; sample < draws; sample++) {
    if (!has_met(pool, &pool->items[index], sample)) {
      test_add(&screen, sample);
    }
  }
  bool ok = test_run(&screen, error);
  if (ok && (learn || !pool->items[index].summary.safe)) {
    learn_hard_draws(&screen);
  }
  test_free(&screen);
  return ok;
}

bool candidates_validate(candidates *pool, size_t index, size_t first_sample, size_t draws,
                         trial *found, fault *error) {
  test fresh = test_start(pool, index, STAGE_VALIDATE, draws);
  for (size_t k = 0; k < draws; k++) {
    test_add(&fresh, first_sample + k);
  }
  bool ok = test_run(&fresh, error);
  if (ok && index != OWN_CANDIDATE && pool->items[index].rejected) {
    learn_hard_draws(&fresh);
  }
  *found = fresh.found;
  fresh.found.scores = NULL;
  test_free(&fresh);
  return ok;
}

void candidates_free(candidates *pool) {
  free(pool->items);
  free(pool->hard_draws);
  *pool = (candidates){0};
}
