#include "sim/analysis/fit.h"

#include <math.h>
#include <nlopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plant/electrical/fuse.h"
#include "sim/analysis/bench.h"

// Times to trip fix four constants. Each unknown is a logarithm of a ratio, so that one box and one
// set of starts suit a fuse of any size.
enum {
  HOLD,    // the odds of (hold current / the table's least current)^2
  CORE,    // the core's heat capacity over the one that the table's highest current implies
  COATING, // the coating's heat capacity over the core's
  SPLIT,   // conductance from the core to the coating, over that from the coating to the air
  SHAPE_SIZE,
  WORST = SHAPE_SIZE, // the bound on every error, which is the objective
  UNKNOWNS
};

// The box keeps the part physical. Unbounded, a table without long times is fitted best by a
// coating that never cools.
static const double LOWEST[UNKNOWNS] = {-6, -4, -2.3, -2.5, 0};
static const double HIGHEST[UNKNOWNS] = {6.5, 1, 2.5, 3, HUGE_VAL};

#define REFERENCE 25.0        // C at which r0 and the firmware's hold current are stated
#define TRIP 100.0            // C, as in the library's fuses
#define USUAL_HOLD_WATTS 0.35 // r0 times the hold current squared, as in the MF-R090
#define MOST_OHMS 1e6         // the largest r0 that a part may have
#define TIE_BREAK 1e-5        // weight of the distance from the origin, for a table with few points
#define STEP 1e-6             // of the finite differences

enum { STARTS = 8, MOST_EVALUATIONS = 150, RISE_STEPS = 256 };

typedef struct {
  const trip_table *table;
  double ambient;
} fit_problem;

// The fuse at a point of the search, with an r0 of 1 ohm.
static fuse_part fuse_at(const fit_problem *problem, const double *x) {
  fuse_part fuse = {.present = true,
                    .model = FUSE_POLYMER,
                    .r0 = 1,
                    .resistance_ratio = 3.5, // as in the library's fuses
                    .curved = true,
                    .trip_temperature = TRIP,
                    .temperature = NAN,
                    .hold_factor = 1,
                    .time_factor = 1,
                    .dissipation = 1,
                    .coupling = exp(x[SPLIT]),
                    .knee_decades = 5,
                    .knee_width = 25,
                    .post_trip = 1.5};
  const trip_point *fastest = &problem->table->points[problem->table->count - 1];
  double rise = fuse.trip_temperature - problem->ambient;
  double ohms = fuse_resistance(&fuse, problem->ambient + rise / 2, false).value;
  fuse.heat_capacity = exp(x[CORE]) * square(fastest->current) * ohms * fastest->time / rise;
  fuse.coating_capacity = exp(x[COATING]) * fuse.heat_capacity;
  double hold_squared = square(problem->table->points[0].current) / (1 + exp(-x[HOLD]));
  double cooling = hold_squared / square(fuse_hold_current(&fuse, problem->ambient));
  fuse.dissipation *= cooling;
  fuse.coupling *= cooling;
  return fuse;
}

// The search needs thousands of times, smooth in the unknowns, so it takes fixed steps. They are
// steps of the core's temperature, which only rises: the box keeps every current above the hold
// current. The coating follows by the implicit rule BDF2, which with the two heat balances gives a
// quadratic in the core's rate.
static double stepped_time(const fuse_bench *bench) {
  const fuse_part *fuse = bench->fuse;
  const double step = (fuse->trip_temperature - bench->ambient) / RISE_STEPS; // K
  const double lag = fuse->heat_capacity / fuse->coupling;                    // s
  const double leak = 1 + fuse->dissipation / fuse->coupling;
  double coating = 0, before = 0; // K above the air, at the last two steps
  double time = 0;
  for (int k = 0; k <= RISE_STEPS; k++) {
    double core = k * step;
    double watts =
        square(bench->current) * fuse_resistance(fuse, bench->ambient + core, false).value;
    double rate = watts / fuse->heat_capacity; // K/s
    if (k > 0) {
      double still = core - watts / fuse->coupling; // the coating, if the core's rate were 0
      double storage = fuse->coating_capacity / (k == 1 ? step : step * 2 / 3);
      double a = storage * lag;
      double b = storage * (still - (4 * coating - before) / 3) + fuse->heat_capacity * leak;
      double c = watts * leak - fuse->dissipation * core;
      rate = 2 * c / (b + sqrt(square(b) + 4 * a * c));
      before = coating;
      coating = still + lag * rate;
    }
    time += (k == 0 || k == RISE_STEPS ? step / 2 : step) / rate;
  }
  return time;
}

// Writes the logarithm of the model's time over the table's, for each point.
static void log_ratios(const fit_problem *problem, const double *x, double *ratios) {
  fuse_part fuse = fuse_at(problem, x);
  for (size_t k = 0; k < problem->table->count; k++) {
    const trip_point *point = &problem->table->points[k];
    fuse_bench bench = {&fuse, point->current, problem->ambient};
    ratios[k] = log(stepped_time(&bench) / point->time);
  }
}

static double worst_ratio(const fit_problem *problem, const double *x) {
  double ratios[TRIP_TABLE_MOST_POINTS];
  log_ratios(problem, x, ratios);
  double worst = 0;
  for (size_t k = 0; k < problem->table->count; k++) {
    worst = larger(worst, fabs(ratios[k]));
  }
  return worst;
}

static double objective(unsigned count, const double *x, double *gradient, void *problem) {
  (void)count;
  (void)problem;
  double value = x[WORST];
  for (int k = 0; k < SHAPE_SIZE; k++) {
    value += TIE_BREAK * square(x[k]);
  }
  for (int k = 0; gradient && k < UNKNOWNS; k++) {
    gradient[k] = k == WORST ? 1 : 2 * TIE_BREAK * x[k];
  }
  return value;
}

// Two constraints for each point: its ratio lies between -WORST and WORST.
static void within_worst(unsigned count, double *excess, unsigned unknowns, const double *x,
                         double *gradient, void *problem) {
  double ratios[TRIP_TABLE_MOST_POINTS] = {0};
  double moved[TRIP_TABLE_MOST_POINTS] = {0};
  log_ratios(problem, x, ratios);
  for (size_t k = 0; k < count; k++) {
    excess[k] = (k % 2 ? -1 : 1) * ratios[k / 2] - x[WORST];
  }
  for (size_t unknown = 0; gradient && unknown < SHAPE_SIZE; unknown++) {
    double nearby[SHAPE_SIZE];
    memcpy(nearby, x, sizeof nearby);
    nearby[unknown] += STEP;
    log_ratios(problem, nearby, moved);
    for (size_t k = 0; k < count; k++) {
      gradient[k * unknowns + unknown] = (k % 2 ? -1 : 1) * (moved[k / 2] - ratios[k / 2]) / STEP;
      gradient[k * unknowns + WORST] = -1;
    }
  }
}

// The starts are the corners of a box half the size of the bounds, less the CORE axis, on which
// the table itself gives the start.
static void starting_point(int start, double *x) {
  const int axes[] = {HOLD, COATING, SPLIT};
  x[CORE] = 0;
  for (int k = 0; k < 3; k++) {
    double fraction = start >> k & 1 ? 0.75 : 0.25;
    x[axes[k]] = LOWEST[axes[k]] + fraction * (HIGHEST[axes[k]] - LOWEST[axes[k]]);
  }
}

static bool search(fit_problem problem, double *best, fault *error) {
  double tolerances[2 * TRIP_TABLE_MOST_POINTS];
  unsigned constraints = 2 * (unsigned)problem.table->count;
  for (unsigned k = 0; k < constraints; k++) {
    tolerances[k] = 1e-7;
  }
  nlopt_opt optimiser = nlopt_create(NLOPT_LD_SLSQP, UNKNOWNS);
  bool ready = optimiser && nlopt_set_lower_bounds(optimiser, LOWEST) > 0 &&
               nlopt_set_upper_bounds(optimiser, HIGHEST) > 0 &&
               nlopt_set_min_objective(optimiser, objective, NULL) > 0 &&
               nlopt_add_inequality_mconstraint(optimiser, constraints, within_worst, &problem,
                                                tolerances) > 0 &&
               nlopt_set_xtol_abs1(optimiser, 1e-7) > 0 &&
               nlopt_set_maxeval(optimiser, MOST_EVALUATIONS) > 0;
  double least = INFINITY;
  for (int start = 0; ready && start < STARTS; start++) {
    double x[UNKNOWNS];
    double value;
    starting_point(start, x);
    x[WORST] = worst_ratio(&problem, x);
    // Whatever stopped it, the point where it stopped is judged on its merits.
    nlopt_optimize(optimiser, x, &value);
    x[WORST] = worst_ratio(&problem, x);
    value = objective(UNKNOWNS, x, NULL, NULL);
    if (value < least) {
      least = value;
      memcpy(best, x, sizeof x);
    }
  }
  nlopt_destroy(optimiser);
  return isfinite(least) || failure(error, "the optimiser found no fuse for this table");
}

static double six_digits(double value) {
  char text[32];
  snprintf(text, sizeof text, "%.6g", value);
  return strtod(text, NULL);
}

// Scaling r0 and the whole thermal circuit together changes no time. Scaling the heat capacities
// scales every time: the factor here turns ratios within exp(+-worst) into errors within
// +-tanh(worst), the least that is possible.
static fuse_part finished_fuse(const fit_problem *problem, const double *x, double r0) {
  fuse_part fuse = fuse_at(problem, x);
  double centring = 2 / (exp(x[WORST]) + exp(-x[WORST]));
  if (isnan(r0)) {
    r0 = smaller(USUAL_HOLD_WATTS / square(fuse_hold_current(&fuse, REFERENCE)), MOST_OHMS);
  }
  fuse.r0 = six_digits(r0);
  fuse.heat_capacity = six_digits(fuse.heat_capacity * r0 * centring);
  fuse.coating_capacity = six_digits(fuse.coating_capacity * r0 * centring);
  fuse.coupling = six_digits(fuse.coupling * r0);
  fuse.dissipation = six_digits(fuse.dissipation * r0);
  return fuse;
}

// The firmware's fuse trips after -tau ln(1 - (hold / I)^2). Its resistance is constant, so the
// square of `hold` is in proportion to the rise from the ambient to the trip.
static fuse_constants cautious_belief(const fit_problem *problem, const fuse_part *fuse) {
  const double rated = (1 - FIT_HOLD_SPREAD) * fuse_hold_current(fuse, REFERENCE);
  const double hold = rated * sqrt((TRIP - problem->ambient) / (TRIP - REFERENCE));
  double time_constant = INFINITY;
  for (size_t k = 0; k < problem->table->count; k++) {
    const trip_point *point = &problem->table->points[k];
    time_constant = smaller(time_constant, -point->time / log1p(-square(hold / point->current)));
  }
  return (fuse_constants){.hold_current = six_digits(rated),
                          .time_constant = six_digits(time_constant),
                          .trip_current = NAN,
                          .trip_time = NAN};
}

bool fit_fuse(const trip_table *table, double ambient, double r0, fuse_fit *fit, fault *error) {
  fit_problem problem = {table, ambient};
  double best[UNKNOWNS] = {0};
  if (!search(problem, best, error)) {
    return false;
  }
  *fit = (fuse_fit){.fuse = finished_fuse(&problem, best, r0)};
  fit->firmware = cautious_belief(&problem, &fit->fuse);
  for (size_t k = 0; k < table->count; k++) {
    fuse_bench bench = {&fit->fuse, table->points[k].current, ambient};
    if (!bench_time_to_trip(&bench, ambient, &fit->times[k], error)) {
      return false;
    }
    fit->errors[k] = fit->times[k] / table->points[k].time - 1;
    fit->max_error = larger(fit->max_error, fabs(fit->errors[k]));
  }
  return true;
}
