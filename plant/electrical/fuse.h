// A resettable fuse: resistance against temperature, and the flow of heat.
#ifndef PLANT_ELECTRICAL_FUSE_H
#define PLANT_ELECTRICAL_FUSE_H

#include <math.h>

#include "plant/maths.h"
#include "plant/parts.h"

#define OPEN_OHMS 1e9 // of a breaker that has tripped

// A tripped fuse resets on falling through this, which may be -INFINITY.
static inline double fuse_reset_temperature(const fuse_part *fuse) {
  const double usual_drop = 5; // K
  if (fuse->model == FUSE_BREAKER && !fuse->resets) {
    return -INFINITY;
  }
  bool stated = fuse->model == FUSE_BREAKER && !isnan(fuse->reset_temperature);
  return stated ? fuse->reset_temperature : fuse->trip_temperature - usual_drop;
}

// K from 25 C over which it reaches its resistance_ratio.
static inline double fuse_rise_to_trip(const fuse_part *fuse) {
  return larger(fuse->trip_temperature - 25, 1);
}

typedef struct {
  double value; // ohm
  double slope; // ohm/K
} fuse_ohms;

// `has_tripped`: it has tripped at least once, which leaves a polymer's resistance raised. A
// breaker's is that of its closed contacts.
fuse_ohms fuse_resistance(const fuse_part *fuse, double temperature, bool has_tripped);

// The thermal circuit of one sample, with its hold and time factors applied.
typedef struct {
  size_t nodes;       // 1, or 2 with a coating
  double per_core;    // K/J
  double per_coating; // K/J
  double inner;       // W/K from the core to the coating, or to the air with one node
  double outer;       // W/K from the coating to the air
} fuse_thermal;

fuse_thermal fuse_thermal_of(const fuse_part *fuse);

// A winding in its case is the same circuit as a core in its coating. An absent one has no nodes.
fuse_thermal winding_thermal_of(const winding_part *winding);

// Writes K/s for each node. `temperature` and `rate` hold the core first.
static inline void fuse_heat(const fuse_thermal *thermal, double power, double ambient,
                             const double *temperature, double *rate) {
  if (thermal->nodes == 1) {
    rate[0] = (power - thermal->inner * (temperature[0] - ambient)) * thermal->per_core;
    return;
  }
  double flow = thermal->inner * (temperature[0] - temperature[1]);
  rate[0] = (power - flow) * thermal->per_core;
  rate[1] = (flow - thermal->outer * (temperature[1] - ambient)) * thermal->per_coating;
}

// The current that keeps the core at `temperature`; 0 if the air is as hot.
double fuse_steady_current(const fuse_part *fuse, double temperature, double ambient);

// The largest steady current. A curved fuse runs away before its trip, and any other is taken to be
// stable up to it.
double fuse_hold_current(const fuse_part *fuse, double ambient);

#endif
