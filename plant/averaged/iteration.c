#include "plant/averaged/iteration.h"

#include <math.h>
#include <stdlib.h>

enum {
  MOST_PASSES = 60,
  MOST_CREEPS = 2000,
  MOST_HALVINGS = 6,
  INVERSE_USES = 500, // after which plain repetition, being cheaper, gets another chance
};
#define SLOW_RATIO 0.45 // a residual that shrinks less than this calls for a new matrix

iteration iteration_create(size_t size, plant_allocator *allocate) {
  return (iteration){.size = size,
                     .x = allocate(size, sizeof(double)),
                     .g = allocate(size, sizeof(double)),
                     .step = allocate(size, sizeof(double)),
                     .probe = allocate(size, sizeof(double)),
                     .inverse = allocate(2 * size * size, sizeof(double))};
}

void iteration_free(iteration *solver) {
  free(solver->x);
  free(solver->g);
  free(solver->step);
  free(solver->probe);
  free(solver->inverse);
}

// Gauss-Jordan elimination with row pivoting, from [A | I] to [I | inverse of A].
static bool invert(double *rows, size_t size) {
  size_t width = 2 * size;
  for (size_t k = 0; k < size; k++) {
    size_t best = k;
    for (size_t i = k + 1; i < size; i++) {
      best = fabs(rows[i * width + k]) > fabs(rows[best * width + k]) ? i : best;
    }
    double pivot = rows[best * width + k];
    if (!(fabs(pivot) > 1e-12)) {
      return false;
    }
    for (size_t j = k; j < width; j++) {
      double scaled = rows[best * width + j] / pivot;
      rows[best * width + j] = rows[k * width + j];
      rows[k * width + j] = scaled;
    }
    for (size_t i = 0; i < size; i++) {
      double factor = rows[i * width + k];
      for (size_t j = k; j < width && i != k && factor != 0; j++) {
        rows[i * width + j] -= factor * rows[k * width + j];
      }
    }
  }
  return true;
}

static void renew_inverse(iteration *solver, iteration_map *map, void *context, double probe) {
  size_t size = solver->size;
  for (size_t j = 0; j < size; j++) {
    double kept = solver->x[j];
    solver->x[j] += probe;
    map(context, solver->x, solver->probe);
    solver->x[j] = kept;
    for (size_t i = 0; i < size; i++) {
      solver->inverse[2 * size * i + j] = (i == j) - (solver->probe[i] - solver->g[i]) / probe;
      solver->inverse[2 * size * i + size + j] = i == j;
    }
  }
  solver->uses = invert(solver->inverse, size) ? INVERSE_USES : 0;
}

static void choose_step(iteration *solver) {
  size_t size = solver->size;
  for (size_t i = 0; i < size; i++) {
    solver->step[i] = solver->uses ? 0 : solver->g[i] - solver->x[i];
    for (size_t j = 0; j < size && solver->uses; j++) {
      solver->step[i] += solver->inverse[2 * size * i + size + j] * (solver->g[j] - solver->x[j]);
    }
  }
}

static double residual_of(const iteration *solver) {
  double residual = 0;
  for (size_t i = 0; i < solver->size; i++) {
    residual = larger(residual, smaller(fabs(solver->g[i] - solver->x[i]), INFINITY)); // NaN too
  }
  return residual;
}

bool iteration_solve(iteration *solver, iteration_map *map, void *context, double tolerance) {
  double previous = INFINITY;
  size_t halvings = 0;
  solver->uses -= solver->uses > 0;
  for (size_t pass = 1;; pass++) {
    map(context, solver->x, solver->g);
    double residual = residual_of(solver);
    if (residual <= tolerance || pass == MOST_PASSES || residual == INFINITY) {
      return residual <= tolerance;
    }
    double direction = 1;
    if (residual >= previous && halvings < MOST_HALVINGS) {
      halvings++;
      direction = -1;
      for (size_t i = 0; i < solver->size; i++) {
        solver->step[i] /= 2;
      }
    } else {
      if (residual > SLOW_RATIO * previous) {
        renew_inverse(solver, map, context, tolerance);
      }
      choose_step(solver);
      previous = residual;
      halvings = 0;
    }
    for (size_t i = 0; i < solver->size; i++) {
      solver->x[i] += direction * solver->step[i];
    }
  }
}

bool iteration_creep(iteration *solver, iteration_map *map, void *context, double first_step,
                     double tolerance) {
  for (size_t i = 0; i < solver->size; i++) {
    solver->step[i] = first_step;
  }
  for (size_t pass = 1;; pass++) {
    map(context, solver->x, solver->g);
    if (residual_of(solver) == INFINITY) {
      return false;
    }
    double longest = 0;
    for (size_t i = 0; i < solver->size; i++) {
      // Each element's step halves when it turns round, and otherwise grows a little.
      double residual = solver->g[i] - solver->x[i];
      double length = fabs(solver->step[i]) * (residual * solver->step[i] < 0 ? 0.5 : 1.2);
      length = smaller(length, larger(fabs(residual), tolerance / 100));
      solver->step[i] = copysign(length, residual);
      longest = larger(longest, smaller(fabs(residual), 100 * length));
    }
    if (longest <= tolerance || pass == MOST_CREEPS) {
      return longest <= tolerance;
    }
    for (size_t i = 0; i < solver->size; i++) {
      solver->x[i] += solver->step[i];
    }
  }
}
