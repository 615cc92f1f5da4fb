// From commands to bridges: each bridge's frame, latency and curve, and with switched PWM its
// edges.
#ifndef SIM_ENGINE_DRIVE_H
#define SIM_ENGINE_DRIVE_H

#include "plant/plant.h"
#include "sim/base/clock.h"

typedef struct {
  sim_time due;
  double duty;
} pending_duty;

typedef struct {
  sim_time frame, latency;
  pending_duty *queue; // those from `head` to `tail` are on their way
  size_t head, tail, capacity;
  double latest;          // the duty that the last command asked for
  double arrived;         // the duty that the bridge has been told
  double lowest, highest; // the duties that its current loop allows
  double duty;            // what it does: 0 while disabled
  bool enabled;
  double earlier_duty; // before `changed_at`; NAN if it was disabled
  sim_time changed_at;
  size_t prompt, late;    // commands that came just as a frame began, and those that did not
  bridge_pattern pattern; // switched PWM
  int64_t cycle;          // switched PWM: the period and the slot that come next
  size_t slot;
  sim_time next_edge;
  bool commanded;    // set when a command changes `latest`, for whoever wants to clear it
  bool began_period; // set when one begins, likewise
} motor_drive;

typedef struct {
  const plant_model *model;
  motor_drive *motors;
  sim_time next; // when drive_update is next due
} drive;

drive drive_create(const plant_model *model);
void drive_free(drive *bridges);

// The seconds by which a loop's commands take effect late, on average.
double drive_delay(const drive *bridges, size_t index);

void drive_command(drive *bridges, size_t index, double command, sim_time now);

// Brings the bridges in `mode` up to `now`. Returns true if any changed.
bool drive_update(drive *bridges, sim_time now, plant_mode *mode);

#endif
