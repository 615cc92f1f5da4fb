// The score jumps wherever a limiter engages a tick sooner, and the best setting tends to lie on
// the edge of the unsafe region. So neither method here uses a gradient: DIRECT covers the whole
// range, then Nelder-Mead, which only compares costs, closes in from the best point found.
#include "sim/study/search.h"

#include <math.h>
#include <nlopt.h>

static const double GLOBAL_SHARE = 0.6; // of the budget

// The first simplex's size as a fraction of each range, and how each restart shrinks it.
static const double FIRST_REACH = 0.15, REACH_SHRINK = 0.5;
enum { MOST_RESTARTS = 6 };

// Known and invalid settings cost no budget. This many calls for each setting in the pool or the
// budget end a search that finds nothing else.
enum { CALLS_PER_SETTING = 8 };

// Kelvin of missing margin that count as much as a mishap in every run.
static const double MISHAP_KELVIN = 20;

typedef struct {
  candidates *pool;
  nlopt_opt optimiser;
  size_t spent, allowed, budget;
  double reference; // the first score seen, which scales the others; NAN before that
  bool ok;
  fault *error;
} search;

// Safe settings lie between -1 and 1, by score. Unsafe ones lie between 1 and 2, by how far they
// are from being safe, which leads the search towards safety.
static double cost_of(search *state, const setting_summary *summary) {
  const tally *runs = &summary->runs;
  if (!isfinite(summary->score)) {
    return 2;
  }
  if (isnan(state->reference)) {
    state->reference = summary->score;
  }
  if (summary->safe) {
    double gain = (summary->score - state->reference) / fmax(fabs(state->reference), 1e-9);
    return -gain / (1 + fabs(gain));
  }
  double mishaps = (double)(runs->tripped + runs->unmet + runs->runs - runs->done);
  double distance =
      fmax(state->pool->margin - runs->margin, 0) / MISHAP_KELVIN + mishaps / (double)runs->runs;
  return 1 + distance / (1 + distance);
}

// `point` lies in the unit cube. NLopt's signature asks for the unused gradient.
// NOLINTNEXTLINE(readability-non-const-parameter)
static double objective(unsigned count, const double *point, double *gradient, void *context) {
  (void)gradient;
  search *state = context;
  candidates *pool = state->pool;
  setting chosen = {0};
  for (unsigned k = 0; k < count; k++) {
    const axis *varied = &pool->subject->axes[k];
    chosen.values[k] = axis_nearest(varied, varied->from + point[k] * (varied->to - varied->from));
  }
  size_t known = pool->count;
  size_t index = 0;
  bool going = state->ok && state->spent < state->allowed;
  if (going) {
    pool->start_at = (double)state->spent / (double)state->budget;
    pool->end_at = pool->start_at;
    state->ok = candidates_try(pool, &chosen, &index, state->error);
  }
  if (!going || !state->ok) {
    nlopt_force_stop(state->optimiser);
    return 2;
  }
  const setting_summary *summary = &pool->items[index].summary;
  state->spent += index >= known && summary->runs.invalid < summary->runs.runs;
  return cost_of(state, summary);
}

// `reach` is NULL for a method that takes no first step.
static void minimise(search *state, nlopt_algorithm method, double *point, const double *reach) {
  const study *subject = state->pool->subject;
  double resolution[MOST_AXES];
  for (size_t k = 0; k < subject->axis_count; k++) {
    resolution[k] = 0.5 / (double)subject->axes[k].count;
  }
  nlopt_opt optimiser = state->optimiser = nlopt_create(method, (unsigned)subject->axis_count);
  nlopt_set_min_objective(optimiser, objective, state);
  nlopt_set_lower_bounds1(optimiser, 0);
  nlopt_set_upper_bounds1(optimiser, 1);
  nlopt_set_maxeval(optimiser, CALLS_PER_SETTING * (int)(state->pool->count + state->budget));
  if (reach) {
    nlopt_set_initial_step1(optimiser, *reach);
    nlopt_set_xtol_abs(optimiser, resolution);
  }
  double cost = 0;
  // However it ends, what it tried is in the pool; only a lack of memory is a failure.
  if (nlopt_optimize(optimiser, point, &cost) == NLOPT_OUT_OF_MEMORY || !optimiser) {
    state->ok = failure(state->error, "the search ran out of memory");
  }
  nlopt_destroy(optimiser);
}

static void polish(search *state, double reach) {
  size_t best = 0;
  state->ok = candidates_best(state->pool, &best, state->error);
  const study *subject = state->pool->subject;
  double point[MOST_AXES];
  for (size_t k = 0; k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    double value = state->pool->items[best].summary.chosen.values[k];
    point[k] = fmin(fmax((value - varied->from) / (varied->to - varied->from), 0), 1);
  }
  minimise(state, NLOPT_LN_NELDERMEAD, point, &reach);
}

bool search_run(candidates *pool, size_t budget, fault *error) {
  search state = {pool, .budget = budget, .reference = NAN, .ok = true, .error = error};
  state.allowed = (size_t)ceil(GLOBAL_SHARE * (double)budget);
  double point[MOST_AXES] = {0};
  minimise(&state, NLOPT_GN_DIRECT_L, point, NULL);

  state.allowed = budget;
  double reach = FIRST_REACH;
  for (int k = 0; k < MOST_RESTARTS && state.ok && state.spent < budget; k++) {
    polish(&state, reach);
    reach *= REACH_SHRINK;
  }
  return state.ok;
}
