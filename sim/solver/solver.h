// Advances the plant through one smooth segment, a step at a time. Time runs from the last restart.
#ifndef SIM_SOLVER_SOLVER_H
#define SIM_SOLVER_SOLVER_H

#include "plant/plant.h"

// The integrals are not under error control, and the engine sees peaks only at the ends of steps.
#define LONGEST_STEP 0.25 // s

typedef struct {
  const plant_model *model;
  const plant_mode *mode;
  plant_work *work;
  double tolerance; // of each state's error in one step, against its scale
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

// The error allowed in state `index` when it has the value `value`.
static inline double solver_allowance(const solver_problem *problem, size_t index, double value) {
  const state_scale *scale = &problem->model->scales[index];
  double distance = value - scale->origin;
  return problem->tolerance * (scale->scale + scale->relative * larger(distance, -distance));
}

#endif
