// Rough estimates of how far each bus of an averaged run swings about its mean. They only rank
// moments, and need a supply that does not ring.
#ifndef SIM_ENGINE_BUS_SWING_H
#define SIM_ENGINE_BUS_SWING_H

#include "sim/engine/world.h"

typedef struct {
  double least, most;
} range;

typedef struct {
  double (*currents)[2];    // per motor: the ends of its ripple, as last seen
  range *motors;            // A beyond its mean that each bridge draws, past the capacitors
  range *batteries, *banks; // their sums
} bus_swing;

bus_swing bus_swing_create(const plant_model *model);
void bus_swing_free(bus_swing *swing);

// From the world's last evaluation. If an input has just `changed`, the currents that were last
// seen flow in the new circuit too.
void bus_swing_update(bus_swing *swing, const world *w, bool changed);

// V, as if all the pulses came together.
range bus_swing_bounds(const bus_swing *swing, const world *w, size_t bank);

typedef struct {
  double voltage;
  sim_time time;
} bus_dip;

// The lowest between two times, where the pulses really lie.
bus_dip bus_swing_dip(const bus_swing *swing, const world *w, size_t bank, sim_time from,
                      sim_time to);

#endif
