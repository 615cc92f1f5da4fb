// How much current a fuse is allowed: by the strategy, and by the guard that stands behind it.
#ifndef PTC_STRATEGY_H
#define PTC_STRATEGY_H

#include "ptc_forecast.h"

// What is asked of a fuse at one tick.
typedef struct {
  ptc_fixed current; // A that the request would draw
  bool ramping;      // slew limiting makes that less than it will be, so no limit may be lifted
  ptc_fixed reserve_rise; // that the guard keeps free below the ceiling
  bool pushing;           // a stalled motor is trying again, so only the guard applies
} ptc_demand;

PTC_BEGIN_DECLARATIONS

// Engages or lifts the limit, and returns the current to allow: PTC_MAX when there is no limit. The
// fuse's time to trip must be up to date.
ptc_fixed ptc_allowed_current(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                              const ptc_demand *demand);

// The forecast and the allowance together, for a fuse that is followed without a limiter.
ptc_fixed ptc_fuse_allow(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                         ptc_fixed current, bool may_release, ptc_fixed reserve_rise);

// The same, with no reserve.
static inline ptc_fixed ptc_fuse_judge(const ptc_config *config, const ptc_fuse_config *part,
                                       ptc_fuse *fuse, ptc_fixed current, bool may_release) {
  return ptc_fuse_allow(config, part, fuse, current, may_release, 0);
}

// The rise that a `current` causes as it dies away with a time constant of `seconds`.
ptc_fixed ptc_fuse_reserve(const ptc_fuse_config *part, const ptc_fuse *fuse, ptc_fixed current,
                           ptc_fixed seconds);

// The largest duty at which the fuse has room for a sudden stall.
ptc_fixed ptc_stall_safe_duty(const ptc_fuse_config *part, const ptc_fuse *fuse);

PTC_END_DECLARATIONS

#endif
