// What a motor does when it stalls under its limit: it pushes, rests and pushes again.
//
// A load may need more current to move than its fuse holds. Leaning on it keeps the fuse hot for
// nothing. A push spends what heat the fuse has to spare, with only the guard to hold it back. A
// rest at half the hold current, with which friction lets it keep its place, saves up for the next.
#ifndef PTC_REST_H
#define PTC_REST_H

#include "ptc_interval.h"
#include "ptc_speed.h"

// All resting motors try again together, this often, so that those on one load push as one.
#define PTC_RETRY_US 4200000

typedef struct {
  uint32_t still_us;   // for which it has stood still
  uint32_t pushing_us; // for which it has pushed
  int8_t direction;    // the sign of the last request
  uint8_t rests_left;  // none until it has turned
  bool holding;        // it is meant to stand still
  bool has_pushed;     // since it was last free, or last due to try again
  bool needs_grip;     // it has slipped in a rest, or nothing would show it if it did
  bool moving, pushing, resting;
} ptc_rest;

// What a motor is doing at one tick.
typedef struct {
  int32_t request;
  bool limited;      // its last command was lowered
  ptc_fixed emf_v;   // positive forward
  ptc_fixed noise_v; // the most that noise adds to that
  bool modelled;     // its speed comes from a model, which cannot show a slip
  bool retry;        // true once in each PTC_RETRY_US
} ptc_effort;

PTC_BEGIN_DECLARATIONS

void ptc_rest_update(const ptc_config *config, ptc_rest *rest, const ptc_effort *effort,
                     const ptc_interval *interval);

PTC_END_DECLARATIONS

#endif
