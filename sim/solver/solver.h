// Advances the plant through one smooth segment, a step at a time. Time runs from the last restart.
#ifndef SIM_SOLVER_SOLVER_H
#define SIM_SOLVER_SOLVER_H

#include <math.h>

#include "plant/plant.h"

// The engine sees peaks only at the ends of steps.
#define LONGEST_STEP 0.25 // s

typedef struct {
  const plant_model *model;
  const plant_mode *mode;
  plant_work *work;
  double tolerance;        // of each state's error in one step, against its scale
  double energy_tolerance; // of an energy's error in one step, against the energy recently moved
  const double *recent;    // indexed like the vector: the scale of each integral
  double duration;         // s of the whole run
} solver_problem;

typedef enum {
  STEP_TAKEN,
  STEP_AT_STOP, // it may go on from here, if nothing has changed
  STEP_AT_ROOT, // a root function has reached zero; it must be restarted
  STEP_FAILED,  // time and vector are as before the step
} step_outcome;

// In seconds.
typedef struct {
  double stop;    // at which the vector is needed, and the plant may change
  double horizon; // `stop` or later: until which the plant is expected not to change
} solver_goal;

typedef struct solver solver;

struct solver {
  // `y` must be the vector that plant_settle was last given.
  void (*restart)(solver *self, const double *y);
  // Moves on by one step at most, and not past the stop. Writes the time reached and the vector
  // there. It may leave the plant evaluated at any time up to the horizon.
  step_outcome (*step)(solver *self, solver_goal goal, double *time, double *y);
  // The vector at a time within the last step.
  void (*interpolate)(solver *self, double time, double *y);
  void (*destroy)(solver *self);
};

// Variable-order BDF from SUNDIALS: the reference. NULL if the library fails.
solver *cvode_solver_create(solver_problem problem);

// One-step methods, which pay nothing for a restart.
solver *fast_solver_create(solver_problem problem);

// Writes one over the error allowed in each controlled element of `y`.
static inline void solver_weigh(const solver_problem *problem, const double *y, double *weights) {
  const plant_model *model = problem->model;
  double per_tolerance = 1 / problem->tolerance;
  size_t totals = model->state_count;
  double energy = problem->recent[totals] + plant_energy_moved(y + totals);
  double per_joule = 1 / (problem->energy_tolerance * energy);
  for (size_t k = 0; k < totals; k++) {
    const state_scale *scale = &model->scales[k];
    double size = fabs(y[k] - scale->origin);
    weights[k] = larger(per_tolerance / (scale->scale + scale->relative * size),
                        per_joule * scale->storage * size);
  }
  for (size_t k = totals; k < model->battery_sums; k++) {
    weights[k] = per_joule;
  }
  for (size_t k = model->battery_sums; k < model->controlled_size; k++) {
    weights[k] = per_tolerance / (problem->recent[k] + fabs(y[k]));
  }
}

// The largest weighted element, or infinity if any is not finite.
static inline double solver_norm(const double *x, const double *weights, size_t size) {
  double odd = size % 2 ? fabs(x[size - 1]) * weights[size - 1] : 0;
  double largest[2] = {odd}; // two of each, so that neither waits for the other
  double total[2] = {odd};
  for (size_t k = 0; k + 1 < size; k += 2) {
    for (size_t j = 0; j < 2; j++) {
      double weighted = fabs(x[k + j]) * weights[k + j];
      largest[j] = larger(largest[j], weighted);
      total[j] += weighted;
    }
  }
  return isfinite(total[0] + total[1]) ? larger(largest[0], largest[1]) : INFINITY;
}

#endif
