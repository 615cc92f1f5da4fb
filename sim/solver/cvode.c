// The reference solver: CVODE's BDF, with its root function finding and the plant's own linear
// algebra.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/solver/linear.h"
#include "sim/solver/motion.h"
#include "sim/solver/vector.h"

#define FIRST_STEP 1e-6       // s, before any segment has shown a better one
#define FIRST_STEP_GROWTH 2.0 // the most from one segment to the next
#define LEAST_GROWTH 1.1      // of the step; segments are too short to wait for CVODE's usual 1.5
#define STALE_GAMMA 0.6       // the change in step that calls for new factors
#define NEWTON_SHARE 0.5      // of a step's allowed error that Newton's method may leave
enum { MOST_ERROR_FAILURES = 40, MOST_NEWTON_FAILURES = 40 }; // in one step; each shrinks it

// Its estimate is the error itself, and every step's adds to the last. It starts a segment with
// many steps that are far shorter than those before.
static const motion_rule rule = {.share = 15, .power = 1, .restart = 0.03};

typedef struct {
  solver base;
  solver_problem problem;
  SUNContext context;
  void *memory;
  N_Vector y;
  SUNMatrix matrix; // empty: CVODE wants one, and `linear` stands behind it
  SUNLinearSolver linear_solver;
  linear_system *linear;
  motion *motion;
  double *roots, *earlier; // as last found, and at the end of the last step
  bool has_earlier;
  double time;       // s last reported
  double first_step; // s
  bool fresh;        // no step has been taken since the restart
} cvode_solver;

// In each callback, 1 asks CVODE to try again with a shorter step.

static int rates(double time, N_Vector y, N_Vector rate, void *context) {
  (void)time;
  const solver_problem *p = &((cvode_solver *)context)->problem;
  return !plant_rates(p->model, p->mode, p->work, NV_DATA_S(y), NV_DATA_S(rate));
}

// CVODE's own loops over many root functions cost more than the plant's, so it is given one: the
// least of the root functions, each as a fraction of its value at the end of the last step.
static int least_root(double time, N_Vector y, double *least, void *context) {
  (void)time;
  cvode_solver *self = context;
  const solver_problem *p = &self->problem;
  size_t count = p->model->root_count;
  plant_roots(p->model, p->mode, p->work, NV_DATA_S(y), self->roots);
  if (!self->has_earlier) {
    memcpy(self->earlier, self->roots, count * sizeof(double));
    self->has_earlier = true;
  }
  *least = INFINITY;
  for (size_t k = 0; k < count; k++) {
    *least = smaller(*least, self->roots[k] / larger(self->earlier[k], 1e-100));
  }
  return 0;
}

static int weigh(N_Vector y, N_Vector weights, void *context) {
  const cvode_solver *self = context;
  const solver_problem *p = &self->problem;
  size_t controlled = p->model->controlled_size;
  solver_weigh(p, NV_DATA_S(y), NV_DATA_S(weights));
  motion_tighten(self->motion, NV_DATA_S(y), 1, NV_DATA_S(weights));
  memset(NV_DATA_S(weights) + controlled, 0, (p->model->vector_size - controlled) * sizeof(double));
  return 0;
}

// The Jacobian costs less than a right-hand side, so it is never reused.
static int factor(double time, N_Vector y, N_Vector rate, SUNMatrix matrix, int may_reuse,
                  int *is_new, double gamma, void *context, N_Vector a, N_Vector b, N_Vector c) {
  (void)time, (void)rate, (void)matrix, (void)may_reuse, (void)a, (void)b, (void)c;
  cvode_solver *self = context;
  linear_update(self->linear, &self->problem, NV_DATA_S(y));
  *is_new = 1;
  return !linear_factor(self->linear, gamma);
}

static int solve(SUNLinearSolver linear, SUNMatrix matrix, N_Vector x, N_Vector b,
                 double tolerance) {
  (void)matrix, (void)tolerance;
  memcpy(NV_DATA_S(x), NV_DATA_S(b), (size_t)NV_LENGTH_S(x) * sizeof(double));
  linear_solve(linear->content, NV_DATA_S(x));
  return 0;
}

static SUNLinearSolver_Type linear_type(SUNLinearSolver linear) {
  (void)linear;
  return SUNLINEARSOLVER_DIRECT;
}

static SUNMatrix_ID matrix_type(SUNMatrix matrix) {
  (void)matrix;
  return SUNMATRIX_CUSTOM;
}

static size_t bytes_of(const cvode_solver *self) {
  return self->problem.model->vector_size * sizeof(double);
}

static void restart(solver *base, const double *y) {
  cvode_solver *self = (cvode_solver *)base;
  memcpy(NV_DATA_S(self->y), y, bytes_of(self));
  CVodeReInit(self->memory, 0, self->y);
  CVodeSetInitStep(self->memory, self->first_step);
  self->time = 0;
  self->fresh = true;
  self->has_earlier = false;
}

// Segments resemble their neighbours, so the second step that CVODE wants in one makes a good first
// step for the next. That saves its own search, which costs several right-hand sides.
static void learn_first_step(cvode_solver *self) {
  double wanted;
  CVodeGetCurrentStep(self->memory, &wanted);
  self->first_step = smaller(wanted, FIRST_STEP_GROWTH * self->first_step);
}

static step_outcome step(solver *base, solver_goal goal, double *time, double *y) {
  cvode_solver *self = (cvode_solver *)base;
  const double stop = goal.stop;
  double reached;
  if (self->fresh) {
    motion_restart(self->motion, NV_DATA_S(self->y), stop);
  }
  CVodeSetStopTime(self->memory, stop);
  int flag = CVode(self->memory, stop, self->y, &reached, CV_ONE_STEP);
  if (flag < 0) {
    return STEP_FAILED;
  }
  *time = reached;
  memcpy(y, NV_DATA_S(self->y), bytes_of(self));
  motion_note(self->motion, y, reached - self->time);
  self->time = reached;
  if (self->fresh && flag == CV_SUCCESS) {
    learn_first_step(self);
  }
  self->fresh = false;
  memcpy(self->earlier, self->roots, self->problem.model->root_count * sizeof(double));
  if (flag == CV_ROOT_RETURN) {
    return STEP_AT_ROOT;
  }
  return flag == CV_TSTOP_RETURN || reached >= stop ? STEP_AT_STOP : STEP_TAKEN;
}

static void interpolate(solver *base, double time, double *y) {
  cvode_solver *self = (cvode_solver *)base;
  double end;
  double length;
  CVodeGetCurrentTime(self->memory, &end);
  CVodeGetLastStep(self->memory, &length);
  CVodeGetDky(self->memory, clamp(time, end - length, end), 0, self->y);
  memcpy(y, NV_DATA_S(self->y), bytes_of(self));
}

static void destroy(solver *base) {
  cvode_solver *self = (cvode_solver *)base;
  CVodeFree(&self->memory);
  SUNLinSolFreeEmpty(self->linear_solver);
  SUNMatFreeEmpty(self->matrix);
  N_VDestroy(self->y);
  SUNContext_Free(&self->context);
  linear_free(self->linear);
  motion_free(self->motion);
  free(self->roots);
  free(self->earlier);
  free(self);
}

// An averaged winding's slopes jump, with no root, where a dead time or a diode lets go of its
// current. With the stiffer slopes from before, Newton's method would seem to converge at once.
static long steps_between_factors(const plant_model *model) {
  const long usual = 0; // CVODE's own choice
  const bool has_circuit_states = model->state_count > model->fixed_states;
  return has_circuit_states && !model->pwm->resolves_edges ? 1 : usual;
}

static bool set_up(cvode_solver *self) {
  const plant_model *model = self->problem.model;
  if (!sundials_open(&self->context)) {
    return false;
  }
  self->y = vector_create(model->vector_size, self->context);
  self->matrix = SUNMatNewEmpty(self->context);
  self->linear_solver = SUNLinSolNewEmpty(self->context);
  void *memory = self->memory = sundials_create_bdf(self->context);
  if (!self->y || !self->matrix || !self->linear_solver || !memory) {
    return false;
  }
  N_VConst(0, self->y);
  self->matrix->ops->getid = matrix_type;
  self->linear_solver->content = self->linear;
  self->linear_solver->ops->gettype = linear_type;
  self->linear_solver->ops->solve = solve;
  return !(CVodeInit(memory, rates, 0, self->y) || CVodeSetUserData(memory, self) ||
           CVodeWFtolerances(memory, weigh) || CVodeRootInit(memory, 1, least_root) ||
           CVodeSetLinearSolver(memory, self->linear_solver, self->matrix) ||
           CVodeSetLinSysFn(memory, factor) || CVodeSetMaxStep(memory, LONGEST_STEP) ||
           CVodeSetNonlinConvCoef(memory, NEWTON_SHARE) ||
           CVodeSetEtaFixedStepBounds(memory, 0, LEAST_GROWTH) ||
           CVodeSetDeltaGammaMaxLSetup(memory, STALE_GAMMA) ||
           CVodeSetLSetupFrequency(memory, steps_between_factors(model)) ||
           CVodeSetMaxErrTestFails(memory, MOST_ERROR_FAILURES) ||
           CVodeSetMaxConvFails(memory, MOST_NEWTON_FAILURES));
}

solver *cvode_solver_create(solver_problem problem) {
  cvode_solver *self = allocate(1, sizeof *self);
  *self = (cvode_solver){.base = {restart, step, interpolate, destroy},
                         .problem = problem,
                         .linear = linear_create(problem.model, JACOBIAN_WHOLE),
                         .roots = allocate(problem.model->root_count, sizeof(double)),
                         .earlier = allocate(problem.model->root_count, sizeof(double)),
                         .first_step = FIRST_STEP};
  self->motion = motion_create(&self->problem, rule);
  if (!set_up(self)) {
    destroy(&self->base);
    return NULL;
  }
  return &self->base;
}
