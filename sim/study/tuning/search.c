// The score jumps wherever a limiter engages a tick sooner, and the best setting tends to lie on
// the edge of the unsafe region, so the search uses no gradient. It goes in a fixed number of
// generations, each of which can run all at once. The first covers the ranges evenly, and each
// later one covers a smaller box around the leaders.
#include "sim/study/tuning/candidates.h"

#include <math.h>
#include <stdlib.h>

#include "sim/study/statistics.h"

enum {
  LATER_GENERATIONS = 5,
  ATTEMPTS = 8, // points drawn for each new one that is wanted; the others are known already
  TOP_UPS = 3,  // of the first generation, in place of invalid settings
  TRIES_PER_PROMOTION = 30,
};

static const double EDGE_SHORTFALL = 0.95; // of the way to the edge, so as to land inside it
static const double FIRST_SHARE = 0.4;     // of the budget
static const double LEAST_SHRINK = 0.3, MOST_SHRINK = 0.6; // of the box, in a generation

typedef struct {
  candidates *pool;
  size_t next_point; // of the lattice
} search;

static double value_at(const axis *varied, double fraction) {
  if (axis_is_list(varied)) {
    return axis_value(varied, (size_t)(fraction * (double)varied->count));
  }
  return axis_nearest(varied, varied->from + fraction * (varied->to - varied->from));
}

// With a `centre`, its choices are kept, and its numbers move by up to `reach` of their ranges.
static void propose(search *state, const setting *centre, double reach, size_t count) {
  const study *subject = state->pool->subject;
  for (size_t attempts = ATTEMPTS * count; count > 0 && attempts > 0; attempts--) {
    double point[MOST_AXES];
    lattice_point(state->next_point++, subject->axis_count, point);
    setting chosen = {0};
    for (size_t k = 0; k < subject->axis_count; k++) {
      const axis *varied = &subject->axes[k];
      double shift =
          (2 * point[k] - 1) * fmax(reach * (varied->to - varied->from), 1.5 * varied->step);
      chosen.values[k] = !centre                ? value_at(varied, point[k])
                         : axis_is_list(varied) ? centre->values[k]
                                                : axis_nearest(varied, centre->values[k] + shift);
    }
    count -= candidates_add(state->pool, &chosen);
  }
}

static size_t count_valid(const candidates *pool, size_t first) {
  size_t valid = 0;
  for (size_t k = first; k < pool->count; k++) {
    valid += pool->items[k].summary.runs.invalid < pool->items[k].summary.runs.runs;
  }
  return valid;
}

static bool cover_ranges(search *state, size_t count, fault *error) {
  const size_t first = state->pool->count;
  bool ok = true;
  for (size_t k = 0, valid = 0; ok && k <= TOP_UPS && 4 * valid < 3 * count; k++) {
    propose(state, NULL, 0, count - valid);
    ok = candidates_look(state->pool, error);
    valid = count_valid(state->pool, first);
  }
  return ok;
}

// As a fraction of the range that it is widest in; infinite between different choices.
static double distance_between(const study *subject, const setting *a, const setting *b) {
  double most = 0;
  for (size_t k = 0; k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    double gap = fabs(a->values[k] - b->values[k]);
    most = fmax(most, !axis_is_list(varied) ? gap / (varied->to - varied->from)
                      : gap > 0             ? INFINITY
                                            : 0);
  }
  return most;
}

// The margin is smooth, so the edge of safety can be aimed at: on the line from a safe leader to
// the nearest setting that scores more but is unsafe. Returns whether that gave a new setting.
static bool aim_at_edge(candidates *pool, const setting_summary *leader) {
  const setting_summary *beyond = NULL;
  double nearest = INFINITY;
  for (size_t k = OWN_CANDIDATE + 1; leader->safe && k < pool->count; k++) {
    const setting_summary *other = &pool->items[k].summary;
    double distance = distance_between(pool->subject, &leader->chosen, &other->chosen);
    if (!other->safe && other->score > leader->score && distance < nearest) {
      beyond = other;
      nearest = distance;
    }
  }
  if (!beyond) {
    return false;
  }
  bool by_margin = beyond->runs.margin < pool->margin && !beyond->runs.tripped;
  double fraction =
      by_margin ? (leader->runs.margin - pool->margin) / (leader->runs.margin - beyond->runs.margin)
                : 0.5;
  setting chosen = leader->chosen;
  for (size_t k = 0; k < pool->subject->axis_count; k++) {
    double way = beyond->chosen.values[k] - chosen.values[k];
    chosen.values[k] =
        axis_nearest(&pool->subject->axes[k], chosen.values[k] + EDGE_SHORTFALL * fraction * way);
  }
  return candidates_add(pool, &chosen);
}

// While `exploring`, a third goes to the best that is apart from the leader: it may be on a higher
// hill.
static void close_in(search *state, double reach, size_t count, bool exploring) {
  candidates *pool = state->pool;
  size_t *order = candidates_ranked(pool);
  const size_t ranked = pool->count - 1;
  const setting_summary best = pool->items[order[0]].summary;
  const setting leader = best.chosen;
  count -= aim_at_edge(pool, &best);
  for (size_t k = 1; exploring && k < ranked; k++) {
    const setting_summary rival = pool->items[order[k]].summary;
    if (rival.safe && distance_between(pool->subject, &leader, &rival.chosen) > reach) {
      propose(state, &rival.chosen, reach, count / 3);
      count -= count / 3;
      break;
    }
  }
  propose(state, &leader, reach, count);
  free(order);
}

bool search_run(candidates *pool, size_t budget, bool again, fault *error) {
  search state = {pool, pool->count};
  const size_t first = (size_t)ceil(FIRST_SHARE * (double)budget);
  const size_t later = (budget - (again ? 0 : first) + LATER_GENERATIONS - 1) / LATER_GENERATIONS;
  const size_t promoted = 1 + budget / TRIES_PER_PROMOTION / 2;
  double dimensions = 0;
  for (size_t k = 0; k < pool->subject->axis_count; k++) {
    dimensions += !axis_is_list(&pool->subject->axes[k]);
  }
  pool->rounds.end_at = FIRST_SHARE;
  bool ok =
      (again || cover_ranges(&state, first, error)) && candidates_promote(pool, promoted, error);
  double reach =
      fmin(1.25 * pow((double)(again ? pool->count : first), -1 / fmax(dimensions, 1)), 0.5);
  for (int k = 0; ok && dimensions > 0 && k < LATER_GENERATIONS; k++) {
    pool->rounds.end_at = FIRST_SHARE + (1 - FIRST_SHARE) * (k + 1) / LATER_GENERATIONS;
    close_in(&state, reach, later, k < LATER_GENERATIONS / 2);
    ok = candidates_look(pool, error) && candidates_promote(pool, promoted, error);
    reach *= fmin(fmax(1.5 * pow((double)later, -1 / dimensions), LEAST_SHRINK), MOST_SHRINK);
  }
  return ok;
}
