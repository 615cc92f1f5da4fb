// One moment of an averaged world, from which another world can go on, averaged or switched.
#ifndef SIM_ENGINE_SNAPSHOT_H
#define SIM_ENGINE_SNAPSHOT_H

#include "sim/engine/world.h"

typedef struct {
  winding_circuit winding;
  double ripple_duty; // that has shaped its current; NAN if its bridge was off
  double duty;        // from now on
} motor_snapshot;

// {0} holds nothing, and may be freed.
typedef struct {
  scenario spec;
  sim_time time;
  double *states;  // those that never come or go
  double *circuit; // as settled_note writes them
  motor_snapshot *motors;
  fuse_mode *fuses;
  supply_mode *supplies;
} snapshot;

// At a time within the present segment. `work` must be that of `y`.
snapshot snapshot_at(const world *w, sim_time time, const double *y, const plant_work *work);

// Of a world that has just settled. Its inputs are the new ones, but its windings and capacitors
// are as they were before this instant, so that a switched world follows their whole transient.
snapshot snapshot_of_change(const world *w);

void snapshot_free(snapshot *moment);

// Into a world that has just been opened from its `spec`, at that world's own time. A switched
// winding starts from where its ripple stands then. The bridges hold their duties.
void snapshot_restore(const snapshot *moment, world *w);

#endif
