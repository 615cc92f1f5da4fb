// The fuse that the firmware guards, worked out from the part, its tolerances and the belief.
#ifndef SIM_CONTROL_BELIEVED_FUSE_H
#define SIM_CONTROL_BELIEVED_FUSE_H

#include "sim/model/scenario.h"

// One fuse of a scenario.
typedef struct {
  const fuse_part *nominal, *lowest, *highest; // the last two at the ends of its tolerances
  const fuse_belief *told;
} fuse_range;

// The numbers are those of ptc_fuse_config.
typedef struct {
  double hold_current, time_constant, trip_temperature, resistance, growth;
  double warming, coupling, coating_time;
  bool curved;
  bool own;     // the scenario gave a constant itself
  bool bold;    // such a constant allows more than the weakest fuse within the tolerances bears
  bool unrated; // the belief is in a rating that the part lacks, so it is the weakest of those
} believed_fuse;

believed_fuse believe_fuse(const controller_spec *controller, const fuse_range *range);

#endif
