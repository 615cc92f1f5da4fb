#include "sim/solver/vector.h"

#include <string.h>

#include "sim/solver/solver.h"

static size_t size_of(N_Vector vector) {
  return (size_t)NV_LENGTH_S(vector);
}

ALSO_FOR_AVX2 static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  const double *xs = NV_DATA_S(x);
  const double *ys = NV_DATA_S(y);
  double *zs = NV_DATA_S(z);
  for (size_t k = 0, size = size_of(z); k < size; k++) {
    zs[k] = a * xs[k] + b * ys[k];
  }
}

ALSO_FOR_AVX2 static void scale(double a, N_Vector x, N_Vector z) {
  const double *xs = NV_DATA_S(x);
  double *zs = NV_DATA_S(z);
  if (a == 1) {
    memmove(zs, xs, size_of(z) * sizeof *zs);
    return;
  }
  for (size_t k = 0, size = size_of(z); k < size; k++) {
    zs[k] = a * xs[k];
  }
}

static void constant(double a, N_Vector z) {
  double *zs = NV_DATA_S(z);
  for (size_t k = 0, size = size_of(z); k < size; k++) {
    zs[k] = a;
  }
}

ALSO_FOR_AVX2 static double weighted_norm(N_Vector x, N_Vector weights) {
  return solver_norm(NV_DATA_S(x), NV_DATA_S(weights), size_of(x));
}

// z = sum of a[k] x[k]; z may be x[0].
ALSO_FOR_AVX2 static int combine(int count, double *a, N_Vector *x, N_Vector z) {
  scale(a[0], x[0], z);
  for (int k = 1; k < count; k++) {
    linear_sum(a[k], x[k], 1, z, z);
  }
  return 0;
}

ALSO_FOR_AVX2 static int add_to_each(int count, double *a, N_Vector x, N_Vector *y, N_Vector *z) {
  for (int k = 0; k < count; k++) {
    linear_sum(a[k], x, 1, y[k], z[k]);
  }
  return 0;
}

N_Vector vector_create(size_t size, SUNContext context) {
  N_Vector vector = N_VNew_Serial((sunindextype)size, context);
  if (vector) {
    vector->ops->nvlinearsum = linear_sum;
    vector->ops->nvscale = scale;
    vector->ops->nvconst = constant;
    vector->ops->nvwrmsnorm = weighted_norm;
    vector->ops->nvlinearcombination = combine;
    vector->ops->nvscaleaddmulti = add_to_each;
  }
  return vector;
}
