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
  double tolerance;            // of each state's error in one step, against its scale
  const double *recent_energy; // J moved in the last few segments: the scale of the energy totals
} solver_problem;

typedef enum {
  STEP_TAKEN,
  STEP_AT_STOP,  // it may go on from here, if nothing has changed
  STEP_AT_GUARD, // a guard has reached zero; it must be restarted
  STEP_FAILED,   // time and vector are as before the step
} step_outcome;

typedef struct solver solver;

struct solver {
  // `y` must be the vector that plant_settle was last given.
  void (*restart)(solver *self, const double *y);
  // One step that does not pass `stop`. Writes the time reached and the vector there.
  step_outcome (*step)(solver *self, double stop, double *time, double *y);
  // The vector at a time within the last step.
  void (*interpolate)(solver *self, double time, double *y);
  void (*destroy)(solver *self);
};

// Variable-order BDF from SUNDIALS: the reference. NULL if the library fails.
solver *cvode_solver_create(solver_problem problem);

// One-step methods, which pay nothing for a restart.
solver *fast_solver_create(solver_problem problem);

// The states and the energy totals are under error control; the other integrals follow from them.
static inline size_t solver_controlled(const plant_model *model) {
  return model->state_count + SUM_TURNOVER;
}

// Writes one over the error allowed in each controlled element of `y`.
static inline void solver_weigh(const solver_problem *problem, const double *y, double *weights) {
  const plant_model *model = problem->model;
  for (size_t k = 0; k < model->state_count; k++) {
    const state_scale *scale = &model->scales[k];
    weights[k] =
        1 / (problem->tolerance * (scale->scale + scale->relative * fabs(y[k] - scale->origin)));
  }
  double energy = *problem->recent_energy + plant_energy_moved(y + model->state_count);
  for (size_t k = model->state_count; k < solver_controlled(model); k++) {
    weights[k] = 1 / (problem->tolerance * energy);
  }
}

#endif
