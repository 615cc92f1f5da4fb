// Holds each state's error to a share of how far that state is moving.
//
// A state's scale suits the largest motions, so a small one could be lost within the tolerance. And
// a solver takes a little from every cycle of a ringing, which adds up over its life. So a state
// that can ring is always followed, and more closely the longer it rings. The others are followed
// where the run is cheap.
#ifndef SIM_SOLVER_MOTION_H
#define SIM_SOLVER_MOTION_H

#include "sim/solver/solver.h"

// How a solver's estimate of its error bears on the true one.
typedef struct {
  double share;   // of a step's motion that may be error, over the tolerance
  double power;   // of a ringing's life, by which that share has to fall
  double restart; // share of a ringing's motion that outlasts a restart
} motion_rule;

typedef struct motion motion;

motion *motion_create(const solver_problem *problem, motion_rule rule);
void motion_free(motion *self);

// Starts a segment at `y`, whose first stop is so many `seconds` away.
void motion_restart(motion *self, const double *y, double seconds);

// Notes a step of `length` seconds that has ended at `y`.
void motion_note(motion *self, const double *y, double length);

// Raises the `weights` that solver_weigh gave, for a step that starts at `y` or is to end there.
// Its method may have `slack` times the usual share of each state's motion.
void motion_tighten(const motion *self, const double *y, double slack, double *weights);

#endif
