// One fuse as the firmware believes it to be: its temperature, its time to trip and its limit.
//
// Heat is temperature on a scale from 0 at 25 C to 1 at the trip. Load is the square of the current
// over that of the hold current. With r(heat) the resistance over its value at the trip,
//
//     time_constant d(heat)/dt = load r(heat) - (heat - ambient) - soak
//                   d(soak)/dt = coupling d(heat)/dt - soak / coating_time
//
// where the constant-R observer takes r as 1, and only the coated one has a soak: the extra flow
// into a coating that lags behind the core. Load saturates at 45 times the hold current.
#ifndef PTC_FUSE_H
#define PTC_FUSE_H

#include "ptc_config.h"

// Under a guard, fuses take turns to have their time to trip and allowed current worked out.
#define PTC_TURNS 4 // a power of two

typedef struct {
  uint16_t residue; // 16 more fraction bits of heat, since a tick is a tiny part of the way
  bool limiting;    // its limit is in force
  bool engaged;     // the strategy's is, and not just the guard
  uint8_t rest;     // ticks until its next turn
  uint8_t stuck;    // beats for which its motor has stood still under a limit
  uint8_t retries;  // that its motor may still rest for
  int8_t way;       // the sign of its motor's request
  ptc_fixed heat;
  ptc_fixed ambient; // as a heat
  ptc_fixed ceiling; // the heat that counts as a trip
  ptc_fixed reach;   // spare load for each unit of spare heat: 1 / (e^(time / time_constant) - 1)
  int32_t per_hold;  // 1 / hold current, with 24 fraction bits
  ptc_fixed current; // A that heated it during the last interval
  ptc_fixed time_to_trip;      // s at the demand, or at `mean_load`; at most PTC_LONG_TIME
  int32_t soak;                // with 26 fraction bits
  ptc_fixed lasting;           // the share of the soak that a forecast counts on
  ptc_fixed allowed;           // A, as last worked out
  ptc_fixed time_constant;     // s, for a forecast
  ptc_fixed guard_reach;       // as `reach`, for the guard's time
  ptc_fixed mean_load;         // over `averaging`
  uint32_t pace, coating_pace; // the inverses of the two time constants
} ptc_fuse;

PTC_BEGIN_DECLARATIONS

void ptc_fuse_init(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse);

// Passes an RMS `current` for `elapsed_us`.
void ptc_fuse_heat(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                   ptc_fixed current, uint32_t elapsed_us);

// C.
ptc_fixed ptc_fuse_temperature(const ptc_fuse_config *part, const ptc_fuse *fuse);

// Ohm at the present temperature, whichever the observer.
ptc_fixed ptc_fuse_resistance(const ptc_fuse_config *part, const ptc_fuse *fuse);

// Seconds until a steady `current` brings it to the ceiling, at most PTC_LONG_TIME.
ptc_fixed ptc_fuse_time_to_trip(const ptc_config *config, const ptc_fuse_config *part,
                                const ptc_fuse *fuse, ptc_fixed current);

// Applies the strategy to the current that the request would draw, and returns the current to
// allow: PTC_MAX when there is no limit. Unless `may_release`, a limit in force stays so. The guard
// keeps a `reserve` of heat below the ceiling.
ptc_fixed ptc_fuse_allow(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                         ptc_fixed demand, bool may_release, ptc_fixed reserve);

// The same, with no reserve.
PTC_INLINE ptc_fixed ptc_fuse_judge(const ptc_config *config, const ptc_fuse_config *part,
                                    ptc_fuse *fuse, ptc_fixed demand, bool may_release) {
  return ptc_fuse_allow(config, part, fuse, demand, may_release, 0);
}

// The heat that a `current` adds as it dies away with a time constant of `time` seconds.
ptc_fixed ptc_fuse_reserve(const ptc_fuse_config *part, const ptc_fuse *fuse, ptc_fixed current,
                           ptc_fixed time);

PTC_END_DECLARATIONS

#endif
