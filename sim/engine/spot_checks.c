#include "sim/engine/spot_checks.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

#define CHECKS 12.0        // in a run, evenly spread
#define MOTOR_CHECKS 56.0  // more, over the number of motors, since a small plant's cost little
#define CREDIT 0.04        // of the run: the most debt that an error may run up
#define BURST 3            // more, which may come early
#define FIRST_RECHECK 32.0 // periods after a change, and then at
#define RECHECK_GROWTH 4   // times that

// A run that another program drives may end long before its duration. So it is expected to last
// this many seconds at most, or this many times as long as it has.
#define LIKELY_SECONDS 60.0
#define LIKELY_GROWTH 10.0

struct spot_checks {
  sim_time soon; // the least time to a recheck
  sim_time next, last;
  sim_time deadline;  // by which the last check's errors must be looked at again
  sim_time paid_for;  // the checks so far are, by this time
  size_t count;       // of each of the following
  discrepancy *found; // by the last check
  double *earlier;    // sizes, from the one before
  double *debts;      // s, signed as the sizes are
};

spot_checks *spot_checks_open(const world *w, double period) {
  const size_t count = discrepancy_count(&w->model);
  spot_checks *checks = allocate(1, sizeof *checks);
  *checks = (spot_checks){.soon = time_from_seconds(FIRST_RECHECK * period),
                          .last = -1,
                          .deadline = SIM_NEVER,
                          .count = count,
                          .found = allocate(count, sizeof(discrepancy)),
                          .earlier = allocate(count, sizeof(double)),
                          .debts = allocate(count, sizeof(double))};
  return checks;
}

void spot_checks_close(spot_checks *checks) {
  if (checks) {
    free(checks->found);
    free(checks->earlier);
    free(checks->debts);
    free(checks);
  }
}

static double likely_duration(const world *w) {
  return smaller(w->spec.duration, larger(LIKELY_GROWTH * time_in_seconds(w->now), LIKELY_SECONDS));
}

static sim_time usual_spacing(const world *w) {
  const double checks = CHECKS + MOTOR_CHECKS / (double)w->model.motor_count;
  return time_from_seconds(likely_duration(w) / checks);
}

sim_time spot_checks_latest(const spot_checks *checks, const world *w) {
  const sim_time spare = time_earlier(usual_spacing(w), checks->deadline - checks->last);
  return checks->next + spare;
}

// A check is wanted after each change, and at ever longer times while the plant settles from it.
static sim_time next_check(const spot_checks *checks, const world *w) {
  const sim_time burst = BURST * usual_spacing(w);
  const sim_time held = checks->last - w->changed_at;
  const sim_time again = time_earlier(RECHECK_GROWTH * held, held + burst);
  const sim_time wanted = w->changed_at + (held < 0 ? 0 : time_later(again, checks->soon));
  return time_earlier(time_later(wanted, checks->paid_for - burst), checks->deadline);
}

// Charges one error for the seconds since the last check. Returns the seconds that it may yet last.
static double charge(spot_checks *checks, size_t index, double since, double credit) {
  const double size = checks->found[index].size, earlier = checks->earlier[index];
  const double lasted =
      size * earlier > 0 ? copysign(smaller(square(size), square(earlier)), size) : 0;
  const double debt = checks->debts[index] + since * lasted;
  checks->debts[index] = copysign(larger(fabs(debt) - since, 0), debt);
  checks->earlier[index] = size;
  const double left = credit - sign_of(size) * checks->debts[index];
  return fabs(size) <= 1 ? INFINITY : left / (square(size) - 1);
}

const discrepancy *spot_checks_update(spot_checks *checks, const world *w) {
  if (w->changed_at == w->now) {
    checks->next = next_check(checks, w);
  }
  if (checks->next > w->now) {
    return NULL;
  }
  discrepancies_find(w, checks->found);
  const double since = time_in_seconds(w->now - checks->last);
  double grace = INFINITY;
  for (size_t k = 0; k < checks->count; k++) {
    const double size = checks->found[k].size;
    const bool seen_before = size * checks->earlier[k] > 0 && fabs(checks->earlier[k]) > 1;
    const double own = charge(checks, k, since, CREDIT * likely_duration(w));
    if (!isfinite(size) || (seen_before && own < time_in_seconds(checks->soon))) {
      return &checks->found[k];
    }
    grace = smaller(grace, own);
  }
  checks->last = w->now;
  checks->deadline = time_earlier(
      w->now + time_later(time_from_seconds(larger(grace / 2, 0)), checks->soon), SIM_NEVER);
  checks->paid_for = time_later(checks->paid_for, w->now) + usual_spacing(w);
  checks->next = time_later(next_check(checks, w), w->now + 1);
  return NULL;
}
