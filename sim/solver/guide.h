// Switched PWM: between two edges the circuit is nearly linear, and the same few circuits recur.
//
// A guide remembers each circuit's Jacobian J, and gives the exponential that solves the linear
// part of a step: y(s h) = y + sum of terms[m] s^(m + 1), where terms[m] = h^(m + 1) J^m f / (m +
// 1)!. A Runge-Kutta method then has only the departure from it to follow, as in Encke's method for
// orbits. So a J that is stale, or another circuit's, costs steps but no accuracy.
#ifndef SIM_SOLVER_GUIDE_H
#define SIM_SOLVER_GUIDE_H

#include "sim/solver/methods.h"
#include "sim/solver/solver.h"

#define GUIDED_REACH 2.5 // the most step times stiffness; 2.8 is unstable
enum {
  MOST_TERMS = 14, // enough for that reach
  GUIDE_WIDTH = 8, // states that are worked on together
};

// How much of each term a weighted sum of stages misses.
typedef struct {
  double missed[MOST_TERMS];
} guide_row;

// For `weights` that are to integrate over the first `fraction` of a step.
guide_row guide_row_of(const one_step_method *method, const double *weights, double fraction);

typedef struct guide guide;

guide *guide_create(const plant_model *model);
void guide_free(guide *self);

// Turns to the circuit at `y`, whose `rate` is given, and returns whether its Jacobian is known. It
// finds one, from the plant's own rates, once the lack has cost as much as finding it does.
bool guide_turn_to(guide *self, const solver_problem *problem, const double *y, const double *rate);

// Notes evaluations that a better Jacobian of the present circuit might have saved.
void guide_note_waste(guide *self, size_t evaluations);

// Works out the terms for a step of `length` seconds, which is `reach` over the stiffness.
void guide_expand(guide *self, const double *rate, double length, double reach);

// Adds what `row` misses to the states in `y`, which must have room for GUIDE_WIDTH more.
void guide_correct(const guide *self, const guide_row *row, double *y);

#endif
