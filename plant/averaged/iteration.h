// Solves x = g(x) from a nearby start. Plain repetition serves while g contracts quickly; where it
// does not, Newton's method takes over, and keeps its matrix for as long as that works.
#ifndef PLANT_AVERAGED_ITERATION_H
#define PLANT_AVERAGED_ITERATION_H

#include "plant/model.h"

typedef void iteration_map(void *context, const double *x, double *g);

typedef struct {
  size_t size;
  double *x;       // the start; on return, where `map` was last called
  double *g;       // on return, what it gave
  double *step;    // the last one taken
  double *probe;   // scratch
  double *inverse; // of I - dg/dx, in the right half of a matrix twice as wide
  size_t uses;     // solutions for which `inverse` may still be used
} iteration;

iteration iteration_create(size_t size, plant_allocator *allocate);
void iteration_free(iteration *solver);

// Stops once no element of g - x exceeds `tolerance`. Returns false if it gave up.
bool iteration_solve(iteration *solver, iteration_map *map, void *context, double tolerance);

// The same, slowly, for a map whose kinks defeat Newton's method. It goes by the sign of each
// element of g - x alone, and also stops where that sign jumps.
bool iteration_creep(iteration *solver, iteration_map *map, void *context, double first_step,
                     double tolerance);

#endif
