// Finds where the limiter held a motor back although the fuse stayed cool, and says why.
#ifndef SIM_ENGINE_HOLDBACK_H
#define SIM_ENGINE_HOLDBACK_H

#include "sim/control/control.h"
#include "sim/engine/world.h"

// One for each motor. Starts as {0}.
typedef struct {
  double held[2];         // s by its own fuse, and by its bank's
  double believed_square; // A^2 s that the limiter took it to carry
  bool encoder_failed;
} holdback;

// After each of the controller's ticks, which took the place of one `seconds` ago.
void holdback_note(holdback *motors, const world *w, const control *computer, double seconds);

// Adds the warnings to a result whose fuses are complete.
void holdback_warn(const holdback *motors, const world *w, const prepared_run *run,
                   run_result *result);

#endif
