// The plant's equations, linearised.
//
// Through its bus every motor acts on every other, so the Jacobian itself is dense. It is given
// instead as a sparse system in the states and a few links: the voltages and currents that join
// the parts. A state's row gives its rate, and a link's row the link itself. A link that has a
// slope against itself is implicit: it is known only through all the others.
//
// With averaged PWM the slopes leave out most of the ripple's feedback. Both solvers allow for
// that.
#ifndef PLANT_JACOBIAN_H
#define PLANT_JACOBIAN_H

#include "plant/data.h"

// Mostly only a wheel's grip is stiff, and the slopes of the loads alone need no links.
typedef enum { JACOBIAN_WHOLE, JACOBIAN_OF_LOADS, JACOBIAN_SCOPES } jacobian_scope;

// The number of states and links.
size_t jacobian_size(const plant_model *model, jacobian_scope scope);

// No call writes more entries than this.
size_t jacobian_capacity(const plant_model *model);

// Returns the number of entries. Their places and order depend on the model alone.
// `work` must be that of `y`.
size_t plant_jacobian(const plant_model *model, const plant_mode *mode, const plant_work *work,
                      const double *y, jacobian_scope scope, jacobian_entry *entries);

// Estimates of the fastest rate of decay or oscillation, in 1/s, for far less than the Jacobian.
typedef struct {
  double whole;
  double beyond_loads; // of what JACOBIAN_OF_LOADS leaves out
} stiffness;

stiffness plant_stiffness(const plant_model *model, const plant_mode *mode, plant_work *work,
                          const double *y);

#endif
