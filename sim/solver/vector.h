// The vector that CVODE works on: SUNDIALS' serial one, with its busiest operations replaced.
// Debian builds the library without optimisation, and they would otherwise take most of a run.
#ifndef SIM_SOLVER_VECTOR_H
#define SIM_SOLVER_VECTOR_H

#include "sim/solver/sundials.h"

// Its weighted norm is the largest element's, not the root mean square, so that one motor's
// accuracy does not depend on how many others there are. NULL on failure.
N_Vector vector_create(size_t size, SUNContext context);

#endif
