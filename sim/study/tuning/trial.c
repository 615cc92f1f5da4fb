#include "sim/study/tuning/trial.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/study/statistics.h"

enum { CONFIRMED = 4 }; // closest draws that CVODE runs again

void trial_close(trial *fresh) {
  free(fresh->met.items);
  free(fresh->scores);
}

bool trial_extend(candidates *pool, trial *fresh, size_t draws, fault *error) {
  const size_t met = fresh->met.count;
  if (draws <= met) {
    return true;
  }
  for (size_t k = met; k < draws; k++) {
    draws_add(&fresh->met, (draw){fresh->index, fresh->first_sample + k,
                                  &pool->items[fresh->index].summary.chosen, .runs = &fresh->runs});
  }
  draw_list added = {fresh->met.items + met, draws - met};
  bool ok = draws_run(&pool->rounds, &added, STAGE_VALIDATE, error);
  fresh->scores = reallocate(fresh->scores, draws, sizeof *fresh->scores);
  for (size_t k = met; k < draws; k++) {
    fresh->scores[k] = fresh->met.items[k].score;
  }
  return ok;
}

// CVODE has the last word on the closest draws, which come first, if it is the less kind.
static bool confirm(candidates *pool, trial *fresh, fault *error) {
  draw *hardest = fresh->met.items;
  draw_list closest = {0};
  tally exact = tally_start();
  for (size_t k = 0; k < CONFIRMED && k < fresh->met.count; k++) {
    draws_add(&closest, (draw){fresh->index, hardest[k].sample, hardest[k].chosen, .runs = &exact});
  }
  bool ok = draws_run(&pool->rounds, &closest, STAGE_CONFIRM, error);
  for (size_t k = 0; ok && k < closest.count; k++) {
    hardest[k].tripped |= closest.items[k].tripped;
    hardest[k].score = isnan(closest.items[k].score) ? NAN : hardest[k].score;
  }
  tally *runs = &fresh->runs;
  runs->tripped += exact.tripped;
  runs->unmet += exact.unmet;
  runs->score_sum -= (double)(exact.runs - exact.done) * tally_score(runs);
  runs->done -= exact.runs - exact.done;
  runs->failed += exact.runs - exact.done;
  runs->margin = fmin(runs->margin, exact.margin);
  free(closest.items);
  return ok;
}

static bool uses_another_solver(const study *subject) {
  size_t k = 0;
  while (k < subject->scenario_count && subject->scenarios[k].states_cvode) {
    k++;
  }
  return k < subject->scenario_count;
}

bool trial_judge(candidates *pool, trial *fresh, double margin, fault *error) {
  draws_sort(&fresh->met);
  if (tally_is_safe(&fresh->runs, margin) && uses_another_solver(pool->subject) &&
      !confirm(pool, fresh, error)) {
    return false;
  }
  if (!tally_is_safe(&fresh->runs, margin)) {
    candidates_reject(pool, fresh->index, &fresh->met);
  }
  return true;
}

validation trial_result(const candidates *pool, const trial *fresh) {
  validation found = {fresh->index, pool->items[fresh->index].summary.chosen, fresh->runs,
                      .draws = fresh->met.count};
  const draw *first = fresh->met.items;
  for (size_t k = 0; k < found.draws; k++) {
    const draw *one = &first[k];
    found.tripped_draws += one->tripped;
    found.unfinished_draws += !one->tripped && isnan(one->score);
    found.draws_differ |= one->severity != first->severity || one->score != first->score;
  }
  found.bound = probability_bound(found.tripped_draws + found.unfinished_draws, found.draws);
  return found;
}
