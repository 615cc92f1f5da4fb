// The fast solver. Each step is explicit if the plant is not stiff over its length, and linearly
// implicit if it is. Between close PWM edges it is explicit, with an exponential guide.
// No earlier solution is carried from step to step. A step may pass a stop, which is then
// interpolated.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant/jacobian.h"
#include "sim/base/memory.h"
#include "sim/solver/guide.h"
#include "sim/solver/linear.h"
#include "sim/solver/methods.h"
#include "sim/solver/motion.h"

#define LOADS_REACH 1.0 // the most step times stiffness that the implicit method takes as explicit
#define SAFETY 0.85     // of the step that the error estimate allows
#define MOST_GROWTH 5.0 // of the step, from one to the next
#define MOST_SHRINKING 0.1
#define FIRST_STEP 1e-4     // s
#define SHORTEST_STEP 1e-18 // s
#define ROOT_PRECISION 1e-7 // of the step, in locating a root function's zero
enum { MOST_ROOT_PASSES = 60, MOST_DENIED_ROOTS = 500, VECTOR_WIDTH = 4 };

// A step may be stretched by this, to reach the stop without leaving a sliver. It must be under
// 1 / SAFETY, or a step that only just failed would be tried again for ever.
#define STRETCH 1.15

// The plant only estimates its stiffness. If steps keep failing well within the reach that the
// estimate gives them, the implicit method takes over for a while, with the whole Jacobian.
#define AMPLE_REACH 0.5
enum { MOST_UNEXPLAINED_FAILURES = 5, FALLBACK_STEPS = 50 };

// An error in a wheel's spin counts for this much, since its grip on the floor soon wipes it out.
#define GRIP_SHARE (1. / 3)

#define SOFTENED 0.5 // of a winding's decay in the Jacobian, below which that no longer fits it

// Over a guided step's reach, the rule for the integrals errs by this share of its estimate.
#define GUIDED_SHARE (1. / 32)
#define GUIDED_SLACK 10.0 // on a state's motion, since that method's estimate is two orders lower
#define GUIDED_STEPS 8.0  // in a segment; a longer one settles, and then implicit steps cost less
enum { SOLUTION = MOST_STAGES, EMBEDDED, ROWS }; // the rows of a method, after one for each stage

// Its estimate is of an order lower than its solution, whose error therefore falls faster.
static const motion_rule rule = {.share = 8, .power = 0.7, .restart = 1};

typedef struct {
  solver base;
  solver_problem problem;
  linear_system *systems[JACOBIAN_SCOPES];
  linear_system *linear; // the one that has been updated for this step, if any
  guide *guide;          // NULL with averaged PWM
  motion *motion;
  guide_row rows[ROWS];
  bool guided; // in this segment
  const one_step_method *explicit_method;
  const one_step_method *method; // of the last step
  double start, length;          // s, of the last step
  double time;                   // s last reported
  double covered;                // s up to which the last step holds
  double root_fraction;          // of that step, if it ends early at a root; otherwise NAN
  double wanted;                 // s: the next step's length
  double opening[2]; // s: the same, for the first step after a restart; unguided and guided
  stiffness stiffness;
  bool fresh;                  // no step has been taken since the restart
  size_t denied_roots;         // steps in a row that began with a root function already past zero
  size_t unexplained_failures; // in this segment
  size_t fallback_steps;       // still to take
  double *storage;             // behind all the arrays below
  double *before, *after;      // the vector at each end of the last step
  double *rate;                // at `before`
  double *stages[MOST_STAGES];
  double *scratch, *weights, *error;
  double *decays;   // per motor: 1/s, of its current in the whole Jacobian
  double *roots[3]; // at the near and far ends of a bracket, and on trial
} fast_solver;

static size_t bytes_of(const fast_solver *self) {
  return self->problem.model->vector_size * sizeof(double);
}

// `count` is a constant wherever this is called, so the inner loop unrolls.
static inline void add_count(double *const *stages, const double *restrict from, double scale,
                             const double *weights, size_t count, size_t size,
                             double *restrict to) {
  const double *restrict k[MOST_STAGES];
  double w[MOST_STAGES];
  for (size_t j = 0; j < count; j++) {
    k[j] = stages[j];
    w[j] = scale * weights[j];
  }
  for (size_t i = 0; i < size; i += VECTOR_WIDTH) {
    double sums[VECTOR_WIDTH] = {0};
    for (size_t j = 0; j < count; j++) {
      for (size_t lane = 0; lane < VECTOR_WIDTH; lane++) {
        sums[lane] += w[j] * k[j][i + lane];
      }
    }
    for (size_t lane = 0; lane < VECTOR_WIDTH; lane++) {
      to[i + lane] = from[i + lane] + sums[lane];
    }
  }
}

// to = from + scale * (the sum of the first `count` stages, weighted). It runs on to a whole number
// of VECTOR_WIDTH, so both must be the solver's own arrays.
ALSO_FOR_AVX2 static void add_stages(const fast_solver *self, const double *restrict from,
                                     double scale, const double *weights, size_t count, size_t size,
                                     double *restrict to) {
  switch (count) {
  case 1:
    add_count(self->stages, from, scale, weights, 1, size, to);
    break;
  case 2:
    add_count(self->stages, from, scale, weights, 2, size, to);
    break;
  case 3:
    add_count(self->stages, from, scale, weights, 3, size, to);
    break;
  case 4:
    add_count(self->stages, from, scale, weights, 4, size, to);
    break;
  default:
    add_count(self->stages, from, scale, weights, MOST_STAGES, size, to);
  }
}

// The vector that one row of the method gives.
static void follow_row(const fast_solver *self, size_t row, const double *weights, size_t count,
                       size_t size, double *to) {
  add_stages(self, self->before, self->length, weights, count, size, to);
  if (self->method == &lobatto_method) {
    guide_correct(self->guide, &self->rows[row], to);
  }
}

// With s = sum c[j] k[j] / gamma, the stage's equation is (I - h gamma J)(k + s) = f + s.
static void solve_stage(fast_solver *self, size_t index) {
  const one_step_method *method = self->method;
  double *stage = self->stages[index];
  if (index == 0) {
    linear_solve(self->linear, stage);
    return;
  }
  size_t states = linear_state_count(self->linear);
  add_stages(self, stage, 1 / method->gamma, method->c[index], index, states, self->scratch);
  linear_solve(self->linear, self->scratch);
  add_stages(self, self->scratch, -1 / method->gamma, method->c[index], index, states, self->error);
  memcpy(stage, self->error, states * sizeof *stage);
}

static bool find_stages(fast_solver *self) {
  const solver_problem *p = &self->problem;
  const one_step_method *method = self->method;
  if (method->gamma > 0 && !linear_factor(self->linear, method->gamma * self->length)) {
    return false;
  }
  if (method == &lobatto_method) {
    guide_expand(self->guide, self->rate, self->length, self->length * self->stiffness.whole);
  }
  memcpy(self->stages[0], self->rate, bytes_of(self));
  for (size_t i = 0; i < method->stages; i++) {
    if (i > 0) {
      follow_row(self, i, method->a[i], i, p->model->state_count, self->scratch);
      if (!plant_rates(p->model, p->mode, p->work, self->scratch, self->stages[i])) {
        return false;
      }
    }
    if (method->gamma > 0) {
      solve_stage(self, i);
    }
  }
  return true;
}

static double winding_decay(const solver_problem *p, size_t motor) {
  return p->model->pwm->stiffness(p->model, p->mode, p->work, motor).decay;
}

// An averaged winding is stiff while a dead time or a diode holds its current, and no root marks
// the end of that. The old slopes would go on holding it, unseen by the estimate. So its error is
// how far it has still to go at the last stage, which lies at the step's end.
static void judge_softened_windings(fast_solver *self) {
  const solver_problem *p = &self->problem;
  for (size_t k = 0; k < p->model->motor_count; k++) {
    const plant_motor *motor = &p->model->motors[k];
    const double decay = winding_decay(p, k);
    if (decay < SOFTENED * self->decays[k]) {
      const double rate = p->work->motors[k].across / motor->part.inductance;
      double *error = &self->error[motor->current_state];
      *error = fabs(*error) + fabs(rate) / (decay + 1 / self->length);
    }
  }
}

// The estimate in `error` is that of a method of lower order, and overstates the solution's.
static void refine_error(fast_solver *self) {
  const plant_model *model = self->problem.model;
  if (self->method == &stiff_method) {
    linear_solve(self->linear, self->error); // an error in a stiff state soon dies away
    if (self->linear == self->systems[JACOBIAN_WHOLE]) {
      judge_softened_windings(self);
    }
  } else if (self->method == &lobatto_method) {
    for (size_t k = model->state_count; k < model->controlled_size; k++) {
      self->error[k] *= GUIDED_SHARE;
    }
  }
}

// Writes `after`, and returns the largest error over its allowance.
static double attempt(fast_solver *self) {
  const plant_model *model = self->problem.model;
  const one_step_method *method = self->method;
  if (!find_stages(self)) {
    return INFINITY;
  }
  size_t controlled = model->controlled_size;
  // Where the last stage is at the solution, the same sum gives the same bits, and so finds it
  // cached.
  follow_row(self, SOLUTION, method->b, method->stages, model->vector_size, self->after);
  follow_row(self, EMBEDDED, method->embedded, method->stages, controlled, self->scratch);
  for (size_t k = 0; k < controlled; k++) {
    self->error[k] = self->after[k] - self->scratch[k];
  }
  refine_error(self);
  memcpy(self->scratch, self->weights, controlled * sizeof(double));
  motion_tighten(self->motion, self->after, method == &lobatto_method ? GUIDED_SLACK : 1,
                 self->scratch);
  return solver_norm(self->error, self->scratch, controlled);
}

// The length that the `error` of the last attempt calls for.
static double allowed_step(const fast_solver *self, double error) {
  double factor = SAFETY * quick_exp(-quick_log(clamp(error, 1e-9, 1e9)) / self->method->order);
  return smaller(self->length * clamp(factor, MOST_SHRINKING, MOST_GROWTH), LONGEST_STEP);
}

ALSO_FOR_AVX2 static void weigh(fast_solver *self) {
  const plant_model *model = self->problem.model;
  solver_weigh(&self->problem, self->before, self->weights);
  for (const plant_axis *axis = model->axes; axis < model->axes + model->axis_count; axis++) {
    self->weights[axis->state + 1] *= axis->grips ? GRIP_SHARE : 1;
  }
}

// Updates a Jacobian for this step: that of the loads alone, if nothing else is stiff.
static void linearise(fast_solver *self) {
  linear_system *whole = self->systems[JACOBIAN_WHOLE];
  bool loads = !self->fallback_steps && self->length * self->stiffness.beyond_loads <= LOADS_REACH;
  linear_system *wanted = loads ? self->systems[JACOBIAN_OF_LOADS] : whole;
  if (self->linear != wanted && self->linear != whole) {
    linear_update(wanted, &self->problem, self->before);
    self->linear = wanted;
    for (size_t k = 0; wanted == whole && k < self->problem.model->motor_count; k++) {
      self->decays[k] = winding_decay(&self->problem, k);
    }
  }
}

// For a step of the present length.
static const one_step_method *choose_method(const fast_solver *self) {
  if (self->fallback_steps) {
    return &stiff_method;
  }
  if (self->guided) {
    return &lobatto_method;
  }
  const bool stiff = self->length * self->stiffness.whole > self->explicit_method->reach;
  return stiff ? &stiff_method : self->explicit_method;
}

static void prepare_step(fast_solver *self, double room) {
  self->length = room <= STRETCH * self->wanted ? room : smaller(self->wanted, room / 2);
  self->method = choose_method(self);
  self->fallback_steps -= self->fallback_steps > 0;
  if (self->method == &lobatto_method) {
    self->length /= larger(ceil(self->length * self->stiffness.whole / GUIDED_REACH), 1);
  } else if (self->method == &stiff_method) {
    linearise(self);
  }
}

static void note_failed_step(fast_solver *self) {
  bool implicit = self->method == &stiff_method;
  if (implicit && self->linear == self->systems[JACOBIAN_WHOLE]) {
    return;
  }
  double reach = self->length * (implicit ? self->stiffness.beyond_loads : self->stiffness.whole);
  if (reach < AMPLE_REACH && ++self->unexplained_failures > MOST_UNEXPLAINED_FAILURES) {
    self->fallback_steps = FALLBACK_STEPS;
  }
}

// Tries ever shorter steps from `before` until one is accurate enough.
static bool advance(fast_solver *self, double room) {
  const solver_problem *p = &self->problem;
  // That method's last stage is this step's first, and a switched segment is too short for its
  // stiffness to move.
  if (!self->fresh && self->method == &fourth_order_method) {
    double *last = self->stages[MOST_STAGES - 1];
    self->stages[MOST_STAGES - 1] = self->rate;
    self->rate = last;
  } else {
    plant_rates(p->model, p->mode, p->work, self->before, self->rate);
  }
  if (self->fresh || self->method != &fourth_order_method || self->length > FIRST_STEP) {
    self->stiffness = plant_stiffness(p->model, p->mode, p->work, self->before);
  }
  bool brief =
      self->guide && (self->start + room) * self->stiffness.whole <= GUIDED_STEPS * GUIDED_REACH;
  self->guided &= brief;
  if (self->fresh) {
    self->guided = self->guide && guide_turn_to(self->guide, p, self->before, self->rate) && brief;
    self->wanted = self->opening[self->guided];
  }
  self->linear = NULL;
  weigh(self);
  while (self->wanted > SHORTEST_STEP) {
    prepare_step(self, room);
    double error = attempt(self);
    double allowed = allowed_step(self, error);
    // A step cut short by the stop says nothing against a longer one.
    bool cut_short = self->length < self->wanted && allowed > self->length;
    self->wanted = cut_short ? larger(allowed, self->wanted) : allowed;
    if (brief && (error > 1 || !(self->fresh || self->guided))) {
      guide_note_waste(self->guide, self->guided ? 1 : self->method->stages);
    }
    if (error <= 1) {
      return true;
    }
    note_failed_step(self);
  }
  return false;
}

static void vector_at(const fast_solver *self, double fraction, size_t size, double *y) {
  double weights[MOST_STAGES];
  for (size_t j = 0; j < MOST_STAGES; j++) {
    weights[j] = method_dense(self->method, j, fraction);
  }
  add_stages(self, self->before, self->length, weights, self->method->stages, size, self->error);
  if (self->method == &lobatto_method) {
    guide_row row = guide_row_of(self->method, weights, fraction);
    guide_correct(self->guide, &row, self->error);
  }
  memcpy(y, self->error, size * sizeof *y);
}

// Returns true if any root function at `y` has reached zero.
static bool roots_at(const fast_solver *self, const double *y, double *roots) {
  const solver_problem *p = &self->problem;
  plant_roots(p->model, p->mode, p->work, y, roots);
  bool crossed = false;
  for (size_t k = 0; k < p->model->root_count; k++) {
    crossed |= roots[k] <= 0;
  }
  return crossed;
}

// Where in the bracket the first root function reaches zero, if all are straight. `bias` weighs the
// near end.
static double first_zero(const fast_solver *self, double bias) {
  const double *near = self->roots[0];
  const double *far = self->roots[1];
  double first = 1;
  for (size_t k = 0; k < self->problem.model->root_count; k++) {
    if (far[k] <= 0) {
      first = near[k] > 0 ? smaller(first, bias * near[k] / (bias * near[k] - far[k])) : first / 2;
    }
  }
  return first;
}

// The Illinois method. Returns a fraction of the step at which the first root function has just
// crossed.
static double locate_root(fast_solver *self) {
  double ends[] = {0, 1};
  double bias = 1;
  int last_moved = -1;
  roots_at(self, self->before, self->roots[0]);
  for (int pass = 0; pass < MOST_ROOT_PASSES && ends[1] - ends[0] > ROOT_PRECISION; pass++) {
    double trial = clamp(ends[0] + (ends[1] - ends[0]) * first_zero(self, bias),
                         ends[0] + ROOT_PRECISION / 2, ends[1] - ROOT_PRECISION / 2);
    vector_at(self, trial, self->problem.model->state_count, self->scratch);
    double *values = self->roots[2];
    int moved = roots_at(self, self->scratch, values);
    self->roots[2] = self->roots[moved];
    self->roots[moved] = values;
    ends[moved] = trial;
    bias = moved != last_moved ? 1 : moved ? bias / 2 : bias * 2;
    last_moved = moved;
  }
  return ends[1];
}

// Currents are found only to a tolerance, so the plant may deny a root when it settles, and the
// next step find it again at once. If that goes on, each such step goes twice as far as the last.
static double find_root(fast_solver *self) {
  const double fraction = roots_at(self, self->after, self->roots[1]) ? locate_root(self) : NAN;
  self->denied_roots = fraction <= ROOT_PRECISION ? self->denied_roots + 1 : 0;
  return self->denied_roots > MOST_DENIED_ROOTS ? smaller(2 * self->root_fraction, 1) : fraction;
}

static bool take_step(fast_solver *self, double horizon) {
  double *latest = self->after;
  self->after = self->before;
  self->before = latest;
  self->start = self->time;
  double room = horizon - self->start;
  if (!advance(self, room)) {
    return false;
  }
  // With averaged PWM, a segment that begins at a root is no guide to one that begins at a command.
  if (self->fresh && (self->guide || isnan(self->root_fraction) || self->root_fraction == 1)) {
    self->opening[self->guided] = self->wanted;
  }
  self->fresh = false;
  motion_note(self->motion, self->after, self->length);
  self->covered = self->length < room ? self->start + self->length : horizon;
  self->root_fraction = find_root(self);
  if (!isnan(self->root_fraction)) {
    self->covered = smaller(self->start + self->root_fraction * self->length, horizon);
  }
  return true;
}

static void interpolate(solver *base, double time, double *y) {
  const fast_solver *self = (const fast_solver *)base;
  vector_at(self, clamp((time - self->start) / self->length, 0, 1),
            self->problem.model->vector_size, y);
}

static step_outcome step(solver *base, solver_goal goal, double *time, double *y) {
  fast_solver *self = (fast_solver *)base;
  if (self->fresh) {
    motion_restart(self->motion, self->after, goal.stop);
  }
  if (self->time >= self->covered && !take_step(self, goal.horizon)) {
    return STEP_FAILED;
  }
  *time = self->time = smaller(self->covered, goal.stop);
  if (goal.stop < self->covered) {
    interpolate(base, goal.stop, y);
    return STEP_AT_STOP;
  }
  if (!isnan(self->root_fraction)) {
    vector_at(self, self->root_fraction, self->problem.model->vector_size, y);
    return STEP_AT_ROOT;
  }
  memcpy(y, self->after, bytes_of(self));
  return self->time < goal.stop ? STEP_TAKEN : STEP_AT_STOP;
}

static void restart(solver *base, const double *y) {
  fast_solver *self = (fast_solver *)base;
  memcpy(self->after, y, bytes_of(self));
  self->time = self->covered = 0;
  self->unexplained_failures = self->fallback_steps = 0;
  self->fresh = true;
}

static void destroy(solver *base) {
  fast_solver *self = (fast_solver *)base;
  linear_free(self->systems[JACOBIAN_WHOLE]);
  linear_free(self->systems[JACOBIAN_OF_LOADS]);
  guide_free(self->guide);
  motion_free(self->motion);
  free(self->storage);
  free(self);
}

static void start_guide(fast_solver *self) {
  const one_step_method *method = &lobatto_method;
  self->guide = guide_create(self->problem.model);
  for (size_t i = 0; i < method->stages; i++) {
    self->rows[i] = guide_row_of(method, method->a[i], method_node(method, i));
  }
  self->rows[SOLUTION] = guide_row_of(method, method->b, 1);
  self->rows[EMBEDDED] = guide_row_of(method, method->embedded, 1);
}

solver *fast_solver_create(solver_problem problem) {
  fast_solver *self = allocate(1, sizeof *self);
  *self = (fast_solver){.base = {restart, step, interpolate, destroy},
                        .problem = problem,
                        .systems = {linear_create(problem.model, JACOBIAN_WHOLE),
                                    linear_create(problem.model, JACOBIAN_OF_LOADS)},
                        .root_fraction = NAN,
                        .opening = {FIRST_STEP, FIRST_STEP}};
  self->motion = motion_create(&self->problem, rule);
  // An averaged segment mostly takes one step, which should be cheap. A switched one takes several.
  self->explicit_method = &third_order_method;
  if (problem.model->pwm->resolves_edges) {
    self->explicit_method = &fourth_order_method;
    start_guide(self);
  }
  double **arrays[] = {&self->before,    &self->after,     &self->rate,      &self->scratch,
                       &self->stages[0], &self->stages[1], &self->stages[2], &self->stages[3],
                       &self->stages[4], &self->roots[0],  &self->roots[1],  &self->roots[2],
                       &self->weights,   &self->error,     &self->decays};
  size_t count = sizeof arrays / sizeof(double **);
  size_t size = problem.model->vector_size + problem.model->root_count + GUIDE_WIDTH; // for any
  self->storage = allocate(count * size, sizeof(double));
  for (size_t k = 0; k < count; k++) {
    *arrays[k] = self->storage + k * size;
  }
  return &self->base;
}
