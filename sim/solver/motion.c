#include "sim/solver/motion.h"

#include <stdlib.h>

#include "sim/base/memory.h"

#define MEMORY 0.7         // of a state's motion, from one step to the next
#define ROUNDING 1e-14     // of a state: no error is asked to be less
#define STILL 1e-100       // keeps a fading motion from the denormal numbers, which are slow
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
#define LONG_FINEST 4e-4     // in place of FINEST, for such a segment of a dear run

// Noise looks like a small motion, and following it would never end. So steps are paid for from a
// credit, which each segment and each radian of a ringing add to. If that runs out, nothing is
// followed until a debt has been paid off, which doubles each time.
#define MOST_CREDIT 2000.0
#define SEGMENT_CREDIT 100.0
#define RADIAN_CREDIT 12.0    // times the cube root of its life
#define PRICED_TOLERANCE 1e-3 // at which a step costs 1; the steps of a tighter run cost less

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
  double finest;       // of the usual error, in this run
  double finest_now;   // in this segment
  double income;       // credit in a second; 0 if no state rings
  double price;        // of a step
  double credit, debt; // the debt is that of the next time
  uint64_t scaling;    // the model's, when the shares were worked out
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
                   .price = sqrt(problem->tolerance / PRICED_TOLERANCE),
                   .credit = MOST_CREDIT,
                   .debt = MOST_CREDIT,
                   .elements = allocate(problem->model->controlled_size, sizeof(followed))};
  return self;
}

void motion_free(motion *self) {
  free(self->elements);
  free(self);
}

static void share_state(motion *self, const state_ringing *ring, followed *own) {
  const double share = self->rule.share * self->problem->tolerance;
  const double life = ring->frequency / larger(ring->decay, 1 / self->problem->duration);
  const bool rings = life > SHORT_LIFE;
  own->ring = rings ? ring->frequency : 0;
  const double log_life = quick_log(rings ? smaller(life, LONG_LIFE) : NO_LIFE);
  own->share = share * quick_exp(-self->rule.power * log_life);
  self->income = larger(self->income, RADIAN_CREDIT * quick_exp(log_life / 3) * own->ring);
  own->least = larger(ring->least, STICKING_SHARE * ring->sticking * share / own->share);
}

// The totals of energy are held closely enough already.
static void share_all(motion *self) {
  const plant_model *model = self->problem->model;
  self->scaling = model->scaling;
  self->income = 0;
  for (size_t k = 0; k < model->state_count; k++) {
    share_state(self, &model->scales[k].ringing, &self->elements[k]);
  }
  for (size_t k = model->state_count; k < model->controlled_size; k++) {
    self->elements[k].share =
        k < model->battery_sums ? 1 : INTEGRAL_SHARE * self->problem->tolerance;
  }
}

// How many elements of the vector there are to follow.
static size_t count_of(const motion *self) {
  const plant_model *model = self->problem->model;
  return self->finest_now < 1 ? model->controlled_size : self->income > 0 ? model->state_count : 0;
}

void motion_restart(motion *self, const double *y, double seconds) {
  if (self->scaling != self->problem->model->scaling) {
    share_all(self);
  }
  self->credit = smaller(self->credit + SEGMENT_CREDIT, MOST_CREDIT);
  self->finest_now = seconds < LONG_SEGMENT ? self->finest : smaller(self->finest, LONG_FINEST);
  for (size_t k = 0, count = count_of(self); k < count; k++) {
    followed *own = &self->elements[k];
    own->last = y[k];
    own->moved *= own->ring > 0 ? self->rule.restart : 1;
  }
}

static void pay_for_step(motion *self, double length) {
  const bool in_credit = self->credit > 0;
  self->credit =
      smaller(self->credit + self->income * length - in_credit * self->price, MOST_CREDIT);
  if (in_credit && self->credit <= 0) {
    self->credit = -self->debt;
    self->debt *= 2;
  }
}

// A ringing state all but stops at each end of its swing, so its motion is kept for a radian.
void motion_note(motion *self, const double *y, double length) {
  const size_t count = count_of(self);
  if (count > 0) {
    pay_for_step(self, length);
  }
  for (size_t k = 0; k < count; k++) {
    followed *own = &self->elements[k];
    const double turn = smaller(own->ring * length, 1);
    const double kept = own->ring > 0 ? larger(1 - turn, MEMORY) : MEMORY;
    own->moved =
        larger(larger(kept * own->moved, turn * own->least), fabs(y[k] - own->last) + STILL);
    own->last = y[k];
  }
}

void motion_tighten(const motion *self, const double *y, double slack, double *weights) {
  for (size_t k = 0, count = self->credit > 0 ? count_of(self) : 0; k < count; k++) {
    const followed *own = &self->elements[k];
    const double least =
        own->ring > 0 ? own->share * own->least * LEAST_TURN : self->finest_now / weights[k];
    const double share = k < self->problem->model->state_count ? slack * own->share : own->share;
    const double allowed = share * larger(own->moved, fabs(y[k] - own->last));
    weights[k] = larger(weights[k], 1 / (larger(allowed, least) + ROUNDING * fabs(y[k])));
  }
}
