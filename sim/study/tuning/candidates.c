#include "sim/study/tuning/candidates.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/study/sweep/sweep.h"

enum {
  FIRST_LOOK = 2,   // common draws, besides the hardest of each trial
  LEAST_SPREAD = 8, // draws that show how much a margin varies
  PROMOTED_AT_ONCE = 2,
};

// Standard deviations between the least margin seen and the required one.
static const double AMPLE_MARGIN = 3;

static bool has_met(const candidate *tested, size_t sample) {
  size_t k = 0;
  while (k < tested->met_count && tested->met[k] != sample) {
    k++;
  }
  return k < tested->met_count;
}

static void plan_draw(candidates *pool, size_t index, size_t sample, draw_list *list) {
  candidate *tested = &pool->items[index];
  if (!has_met(tested, sample)) {
    tested->met = reallocate(tested->met, tested->met_count + 1, sizeof(size_t));
    tested->met[tested->met_count++] = sample;
    draws_add(list, (draw){index, sample, &tested->summary.chosen, .runs = &tested->summary.runs});
  }
}

static bool is_complete(const candidates *pool, const candidate *tested) {
  size_t k = 0;
  while (k < pool->hard_count && has_met(tested, pool->hard_draws[k])) {
    k++;
  }
  return k == pool->hard_count && tested->common_met == pool->common_draws;
}

// The mean of the scores that are there, each less its draw's `luck`, if that is given.
static double mean_score(const candidates *pool, const candidate *tested, const double *luck) {
  double sum = 0, count = 0;
  for (size_t k = 0; k < pool->common_draws; k++) {
    if (!isnan(tested->scores[k])) {
      sum += tested->scores[k] - (luck ? luck[k] : 0);
      count++;
    }
  }
  return count > 0 ? sum / count : NAN;
}

// Some draws score more for every setting. The candidates that have met them all show by how much,
// which makes the score of one that has met a few comparable with theirs.
static void judge_all(candidates *pool) {
  double *luck = allocate(pool->common_draws, sizeof *luck);
  double witnesses = 0;
  for (const candidate *tested = pool->items; tested < pool->items + pool->count; tested++) {
    const tally *runs = &tested->summary.runs;
    if (tested->common_met == pool->common_draws && runs->done == runs->runs) {
      double mean = mean_score(pool, tested, NULL);
      witnesses++;
      for (size_t k = 0; k < pool->common_draws; k++) {
        luck[k] += (tested->scores[k] - mean - luck[k]) / witnesses;
      }
    }
  }
  for (candidate *tested = pool->items; tested < pool->items + pool->count; tested++) {
    setting_summary *summary = &tested->summary;
    summary->partial = tested->common_met < pool->common_draws;
    summary->score = mean_score(pool, tested, summary->partial ? luck : NULL);
    summary->safe = !tested->rejected && tally_is_safe(&summary->runs, pool->margin);
  }
  free(luck);
}

void candidates_set_margin(candidates *pool, double margin) {
  pool->margin = margin;
  judge_all(pool);
}

static bool meet(candidates *pool, draw_list *list, study_stage stage, fault *error) {
  bool ok = draws_run(&pool->rounds, list, stage, error);
  for (size_t k = 0; ok && k < list->count; k++) {
    const draw *one = &list->items[k];
    candidate *tested = &pool->items[one->candidate];
    if (one->sample < pool->common_draws) {
      tested->scores[one->sample] = one->score;
      tested->margins[one->sample] = one->margin;
      tested->common_met++;
    }
  }
  judge_all(pool);
  return ok;
}

static void learn_hard_draws(candidates *pool, draw_list *list) {
  draws_sort(list);
  pool->hard_draws =
      reallocate(pool->hard_draws, pool->hard_count + HARD_PER_TRIAL, sizeof(size_t));
  for (size_t k = 0; list->count && k < HARD_PER_TRIAL; k++) {
    pool->hard_draws[pool->hard_count++] = list->items[k % list->count].sample;
  }
}

bool candidates_add(candidates *pool, const setting *chosen) {
  for (size_t k = 0; k < pool->count; k++) {
    const setting *known = &pool->items[k].summary.chosen;
    size_t same = 0;
    while (same < pool->subject->axis_count && known->values[same] == chosen->values[same]) {
      same++;
    }
    if (known->own == chosen->own && same == pool->subject->axis_count) {
      return false;
    }
  }
  candidate fresh = {.summary = {.chosen = *chosen, .runs = tally_start()},
                     .scores = allocate(pool->common_draws, sizeof(double)),
                     .margins = allocate(pool->common_draws, sizeof(double))};
  for (size_t k = 0; k < pool->common_draws; k++) {
    fresh.scores[k] = NAN;
  }
  pool->items = reallocate(pool->items, pool->count + 1, sizeof fresh);
  pool->items[pool->count++] = fresh;
  return true;
}

// Whether a `margin` is far above the required one, for how much that of a `witness` varies over
// the common draws.
static bool is_ample(const candidates *pool, double margin, const candidate *witness) {
  const double count = (double)pool->common_draws;
  double mean = 0, variance = 0;
  for (size_t k = 0; k < pool->common_draws; k++) {
    mean += witness->margins[k] / count;
  }
  for (size_t k = 0; k < pool->common_draws; k++) {
    variance += (witness->margins[k] - mean) * (witness->margins[k] - mean) / count;
  }
  return pool->common_draws >= LEAST_SPREAD &&
         !(margin - pool->margin < AMPLE_MARGIN * sqrt(variance));
}

// Until some candidate has come near being unsafe, a hard draw would show nothing new.
static bool safety_is_in_question(const candidates *pool) {
  bool near = !pool->items[OWN_CANDIDATE].summary.safe;
  for (const candidate *tested = pool->items; tested < pool->items + pool->count; tested++) {
    const tally *runs = &tested->summary.runs;
    near |= runs->done &&
            !(tested->summary.safe && is_ample(pool, runs->margin, &pool->items[OWN_CANDIDATE]));
  }
  return near;
}

bool candidates_look(candidates *pool, fault *error) {
  const size_t hard_count = safety_is_in_question(pool) ? pool->hard_count : 0;
  draw_list list = {0};
  for (size_t index = 0; index < pool->count; index++) {
    if (pool->items[index].met_count) {
      continue;
    }
    for (size_t sample = 0; sample < FIRST_LOOK && sample < pool->common_draws; sample++) {
      plan_draw(pool, index, sample, &list);
    }
    for (size_t k = 0; k < hard_count; k += HARD_PER_TRIAL) {
      plan_draw(pool, index, pool->hard_draws[k], &list);
    }
  }
  bool ok = meet(pool, &list, STAGE_SEARCH, error);
  free(list.items);
  return ok;
}

typedef struct {
  const setting_summary *summary;
  size_t index;
  bool proven;
} ranked;

static int by_rank(const void *left, const void *right) {
  const ranked *a = left, *b = right;
  int order = a->proven != b->proven
                  ? b->proven - a->proven
                  : sweep_prefers(b->summary, a->summary) - sweep_prefers(a->summary, b->summary);
  return order ? order : (a->index > b->index) - (a->index < b->index);
}

size_t *candidates_ranked(const candidates *pool) {
  const size_t count = pool->count - 1;
  ranked *order = allocate(count, sizeof *order);
  for (size_t k = 0; k < count; k++) {
    const candidate *tested = &pool->items[k + 1];
    order[k] = (ranked){&tested->summary, k + 1, tested->summary.safe && !tested->summary.partial};
  }
  qsort(order, count, sizeof *order, by_rank);
  size_t *indices = allocate(count, sizeof *indices);
  for (size_t k = 0; k < count; k++) {
    indices[k] = order[k].index;
  }
  free(order);
  return indices;
}

static void plan_rest(candidates *pool, size_t index, draw_list *list) {
  for (size_t sample = 0; sample < pool->common_draws; sample++) {
    plan_draw(pool, index, sample, list);
  }
  for (size_t k = 0; k < pool->hard_count; k++) {
    plan_draw(pool, index, pool->hard_draws[k], list);
  }
}

// One that already looks worse than the best complete candidate cannot be expected to win.
bool candidates_promote(candidates *pool, size_t count, fault *error) {
  size_t *order = candidates_ranked(pool);
  draw_list list = {0};
  double to_beat = -INFINITY;
  for (size_t k = 0; k + 1 < pool->count && count > 0; k++) {
    const candidate *tested = &pool->items[order[k]];
    if (tested->summary.safe && is_complete(pool, tested)) {
      to_beat = fmax(to_beat, tested->summary.score);
    } else if (tested->summary.safe && tested->summary.score > to_beat) {
      count -= tested->summary.partial; // new hard draws for the others cost little
      plan_rest(pool, order[k], &list);
    }
  }
  bool ok = meet(pool, &list, STAGE_SEARCH, error);
  free(list.items);
  free(order);
  return ok;
}

bool candidates_best(candidates *pool, size_t *index, fault *error) {
  for (bool first = true;; first = false) {
    size_t *order = candidates_ranked(pool);
    *index = order[0];
    free(order);
    const candidate *best = &pool->items[*index];
    if (!best->summary.safe || (is_complete(pool, best) && !first)) {
      return true;
    }
    if (!candidates_promote(pool, PROMOTED_AT_ONCE, error)) {
      return false;
    }
  }
}

bool candidates_has_ample_margin(const candidates *pool, size_t index) {
  return is_ample(pool, pool->items[index].summary.runs.margin, &pool->items[index]);
}

bool candidates_scout(candidates *pool, fault *error) {
  draw_list list = {0};
  bool ok = true;
  for (size_t times = 1; ok && times <= MOST_SCOUTED; times++) {
    const size_t met = list.count;
    for (size_t sample = met; sample < times * pool->common_draws; sample++) {
      plan_draw(pool, OWN_CANDIDATE, sample, &list);
    }
    ok = meet(pool, &(draw_list){list.items + met, list.count - met}, STAGE_SEARCH, error);
    if (candidates_has_ample_margin(pool, OWN_CANDIDATE)) {
      break;
    }
  }
  if (ok) {
    learn_hard_draws(pool, &list);
  }
  free(list.items);
  return ok;
}

bool candidates_screen(candidates *pool, size_t index, size_t draws, fault *error) {
  draw_list list = {0};
  for (size_t sample = 0; sample < draws; sample++) {
    plan_draw(pool, index, sample, &list);
  }
  bool ok = meet(pool, &list, STAGE_SCREEN, error);
  if (ok && !pool->items[index].summary.safe) {
    learn_hard_draws(pool, &list);
  }
  free(list.items);
  return ok;
}

void candidates_reject(candidates *pool, size_t index, draw_list *failed) {
  pool->items[index].rejected = true;
  learn_hard_draws(pool, failed);
  judge_all(pool);
}

void candidates_free(candidates *pool) {
  for (size_t k = 0; k < pool->count; k++) {
    free(pool->items[k].scores);
    free(pool->items[k].margins);
    free(pool->items[k].met);
  }
  free(pool->items);
  free(pool->hard_draws);
  *pool = (candidates){0};
}
