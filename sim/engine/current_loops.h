// The loops with which bridges hold their windings to a `current_limit`.
//
// A loop sleeps until the plant finds its current at the limit. Then, every millisecond or so, it
// works out from the winding's periodic solution which duty would give that current, and trims
// that by the mean that it measures. It sleeps again once the command asks for less.
#ifndef SIM_ENGINE_CURRENT_LOOPS_H
#define SIM_ENGINE_CURRENT_LOOPS_H

#include "sim/engine/world.h"

typedef struct {
  bool awake;
  sim_time due;
  current_meter meter;
  double measured; // A, over the last interval
  double trim;     // A added to the limit
  double asked;    // the command's duty when the loop last acted
  int passes;      // made at this instant
} current_loop;

// `loops` has one for each motor, and starts zeroed.
sim_time current_loops_next(const world *w, const current_loop *loops);

// Does what is due, on a settled world. Returns true if the world must settle again.
bool current_loops_update(world *w, current_loop *loops);

#endif
