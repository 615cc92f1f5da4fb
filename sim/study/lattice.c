#include "sim/study/lattice.h"

#include <math.h>

// Steps are the powers of 1 / g, where g^(dimensions + 1) = g + 1: the golden ratio, generalised.
void lattice_point(size_t index, size_t dimensions, double *point) {
  double g = 2;
  for (int k = 0; k < 40; k++) {
    g = pow(1 + g, 1 / ((double)dimensions + 1));
  }
  double step = 1;
  for (size_t k = 0; k < dimensions; k++) {
    step /= g;
    point[k] = fmod(0.5 + (double)index * step, 1);
  }
}
