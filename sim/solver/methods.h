// The fast solver's methods. Each has an error estimate and an interpolant of lower order, and
// the form
//
//   (I - h gamma J) k[i] = f(y + h sum a[i][j] k[j]) + h J sum c[i][j] k[j],   j < i
//   y(t + s h) = y + h sum k[i] (dense[i][0] s + ... + dense[i][3] s^4)
#ifndef SIM_SOLVER_METHODS_H
#define SIM_SOLVER_METHODS_H

#include <stddef.h>

enum { MOST_STAGES = 5 };

typedef struct {
  size_t stages;
  double order;
  // The step times stiffness beyond which an explicit method gives way to the implicit one. That
  // costs less well before the explicit one becomes unstable, at about 2.5.
  double reach;
  double gamma; // 0 for an explicit method
  double a[MOST_STAGES][MOST_STAGES];
  double c[MOST_STAGES][MOST_STAGES];
  double b[MOST_STAGES];        // the solution's weights
  double embedded[MOST_STAGES]; // those of the one that estimates its error
  double dense[MOST_STAGES][4];
} one_step_method;

// The fraction of the step at which a stage lies.
static inline double method_node(const one_step_method *method, size_t stage) {
  double node = 0;
  for (size_t j = 0; j < stage; j++) {
    node += method->a[stage][j];
  }
  return node;
}

// A stage's weight in the vector at a `fraction` of the step.
static inline double method_dense(const one_step_method *method, size_t stage, double fraction) {
  const double *dense = method->dense[stage];
  return fraction *
         (dense[0] + fraction * (dense[1] + fraction * (dense[2] + fraction * dense[3])));
}

extern const one_step_method third_order_method;
extern const one_step_method fourth_order_method;
extern const one_step_method lobatto_method;
extern const one_step_method stiff_method;

#endif
