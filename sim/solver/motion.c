#include "sim/solver/motion.h"

#include <stdlib.h>

#include "sim/base/memory.h"

#define MEMORY 0.7         // of a state's motion, from one step to the next
#define ROUNDING 1e-14     // of a state: no error is asked to be less
#define INTEGRAL_SHARE 2.0 // of what a step adds to a part's integral, over the tolerance

// A ringing's life is the angle that it turns through while it lasts.
#define NO_LIFE 0.25       // rad that a state counts for if it does not ring
#define SHORT_LIFE 4.0     // rad: a ringing that ends within this is none
#define LONG_LIFE 1e5      // rad: one that lasts longer is followed no more closely
#define LEAST_TURN 1e-4    // rad that even the shortest step counts for
#define STICKING_SHARE 5.0 // times the rule's share, of the swing at which friction stops it

// A run's cost is reckoned in PWM periods of one motor. Up to a fifth of DEAR_RUN a state's error
// may be held to FINEST of the usual one, and from DEAR_RUN on only a ringing is followed.
#define DEAR_RUN 1e5
#define FINEST 1e-4
#define AVERAGED_RATE 5000.0 // such periods that a second of averaged PWM counts for
#define LONG_SEGMENT 0.1     // s: a segment with no stop for so long is cheap in any run

typedef struct {
  double share; // of its motion
  double least; // swing that a ringing counts as having
  double ring;  // rad/s, or 0
  double last;  // its value
  double moved; // in a recent step
} followed;

struct motion {
  const solver_problem *problem;
  motion_rule rule;
  double finest;     // of the usual error, in this run
  double finest_now; // in this segment
  bool rings;        // any state
  uint64_t scaling;  // the model's, when the shares were worked out
  followed *elements;
};

static double cost_of(const solver_problem *problem) {
  const plant_model *model = problem->model;
  double rate = model->pwm->resolves_edges ? 0 : AVERAGED_RATE;
  for (size_t k = 0; k < model->motor_count; k++) {
    rate += model->motors[k].edge_frequency;
  }
  return problem->duration * rate * (double)model->motor_count;
}

motion *motion_create(const solver_problem *problem, motion_rule rule) {
  const double cost = smaller(cost_of(problem) / DEAR_RUN, 1);
  motion *self = allocate(1, sizeof *self);
  *self = (motion){.problem = problem,
                   .rule = rule,
                   .finest = larger(square(cost * cost * cost), FINEST),
                   .elements = allocate(problem->model->controlled_size, sizeof(followed))};
  return self;
}

void motion_free(motion *self) {
  free(self->elements);
  free(self);
}

static void share_state(const motion *self, const state_ringing *ring, followed *own) {
  const double share = self->rule.share * self->problem->tolerance;
  const double life = ring->frequency / larger(ring->decay, 1 / self->problem->duration);
  const bool rings = life > SHORT_LIFE;
  own->ring = rings ? ring->frequency : 0;
  own->share =
      share * quick_exp(-self->rule.power * quick_log(rings ? smaller(life, LONG_LIFE) : NO_LIFE));
  own->least = larger(ring->least, STICKING_SHARE * ring->sticking * share / own->share);
}

// The totals of energy are held closely enough already.
static void share_all(motion *self) {
  const plant_model *model = self->problem->model;
  self->scaling = model->scaling;
  self->rings = false;
  for (size_t k = 0; k < model->state_count; k++) {
    share_state(self, &model->scales[k].ringing, &self->elements[k]);
    self->rings |= self->elements[k].ring > 0;
  }
  for (size_t k = model->state_count; k < model->controlled_size; k++) {
    self->elements[k].share =
        k < model->battery_sums ? 1 : INTEGRAL_SHARE * self->problem->tolerance;
  }
}

// How many elements of the vector there are to follow.
static size_t count_of(const motion *self) {
  const plant_model *model = self->problem->model;
  return self->finest_now < 1 ? model->controlled_size : self->rings ? model->state_count : 0;
}

void motion_restart(motion *self, const double *y, double seconds) {
  if (self->scaling != self->problem->model->scaling) {
    share_all(self);
  }
  self->finest_now = seconds < LONG_SEGMENT ? self->finest : FINEST;
  for (size_t k = 0, count = count_of(self); k < count; k++) {
    followed *own = &self->elements[k];
    own->last = y[k];
    own->moved *= own->ring > 0 ? self->rule.restart : 1;
  }
}

// A ringing state all but stops at each end of its swing, so its motion is kept for a radian.
void motion_note(motion *self, const double *y, double length) {
  for (size_t k = 0, count = count_of(self); k < count; k++) {
    followed *own = &self->elements[k];
    const double turn = smaller(own->ring * length, 1);
    const double kept = own->ring > 0 ? larger(1 - turn, MEMORY) : MEMORY;
    own->moved = larger(larger(kept * own->moved, turn * own->least), fabs(y[k] - own->last));
    own->last = y[k];
  }
}

void motion_tighten(const motion *self, const double *y, double slack, double *weights) {
  for (size_t k = 0, count = count_of(self); k < count; k++) {
    const followed *own = &self->elements[k];
    const double least =
        own->ring > 0 ? own->share * own->least * LEAST_TURN : self->finest_now / weights[k];
    const double share = k < self->problem->model->state_count ? slack * own->share : own->share;
    const double allowed = share * larger(own->moved, fabs(y[k] - own->last));
    weights[k] = larger(weights[k], 1 / (larger(allowed, least) + ROUNDING * fabs(y[k])));
  }
}
