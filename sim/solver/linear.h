// Solves (I - gamma J) x = b for the plant's Jacobian J, in time proportional to its parts.
//
// Motors meet only at their bus and their load, so the sparse form in plant/jacobian.h factors
// with little fill. Its pattern is fixed and the circuit is passive, so one order of elimination,
// chosen at the start, serves the whole run without pivoting.
#ifndef SIM_SOLVER_LINEAR_H
#define SIM_SOLVER_LINEAR_H

#include "plant/jacobian.h"
#include "sim/solver/solver.h"

typedef struct linear_system linear_system;

linear_system *linear_create(const plant_model *model, jacobian_scope scope);
void linear_free(linear_system *system);

// How many of the states, from the first, have slopes in it.
size_t linear_state_count(const linear_system *system);

// Takes the Jacobian at `y`.
void linear_update(linear_system *system, const solver_problem *problem, const double *y);

// Returns false if the matrix is singular for this `gamma`.
bool linear_factor(linear_system *system, double gamma);

// Replaces b by x in the states. The integrals feed nothing back and count as having no slopes.
void linear_solve(linear_system *system, double *vector);

#endif
