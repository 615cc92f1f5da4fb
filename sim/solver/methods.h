// The fast solver's methods. Each has an error estimate and an interpolant of one order lower, and
// the form
//
//   (I - h gamma J) k[i] = f(y + h sum a[i][j] k[j]) + h J sum c[i][j] k[j],   j < i
//   y(t + s h) = y + h sum k[i] (dense[i][0] s + dense[i][1] s^2 + dense[i][2] s^3)
#ifndef SIM_SOLVER_METHODS_H
#define SIM_SOLVER_METHODS_H

#include <stddef.h>

enum { MOST_STAGES = 5 };

typedef struct {
  size_t stages;
  double order;
  double gamma; // 0 for an explicit method
  double a[MOST_STAGES][MOST_STAGES];
  double c[MOST_STAGES][MOST_STAGES];
  double b[MOST_STAGES];        // the solution's weights
  double embedded[MOST_STAGES]; // those of the one that estimates its error
  double dense[MOST_STAGES][3];
} one_step_method;

extern const one_step_method third_order_method;
extern const one_step_method fourth_order_method;
extern const one_step_method stiff_method;

#endif
