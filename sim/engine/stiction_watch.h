// Finds a load that has barely moved, and that friction holds only because its torque is averaged.
// The little that ripple would move it by is then all of its motion, though too little for a spot
// check. It is found ahead of time, since a run that goes over to switched PWM does not go back.
#ifndef SIM_ENGINE_STICTION_WATCH_H
#define SIM_ENGINE_STICTION_WATCH_H

#include "sim/engine/world.h"

typedef struct {
  bool has_moved;
  bool shaken;    // ripple is near to moving it
  sim_time since; // when that began
} stiction_watch;

// Takes one watch for each axis, zeroed at first. Returns the index of such a load, or PLANT_NONE.
size_t stiction_watch_update(stiction_watch *watches, const world *w);

#endif
