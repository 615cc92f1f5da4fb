// One fuse as the firmware believes it to be: its temperature, its time to trip and its limit.
//
// Heat is temperature on a scale from 0 at 25 C to 1 at the trip. Load is the square of the current
// over that of the hold current. With r(heat) the resistance over its value at the trip,
//
//     time_constant d(heat)/dt = load r(heat) - (heat - ambient)
//
// where the constant-R observer takes r as 1. Load saturates at 45 times the hold current.
#ifndef PTC_FUSE_H
#define PTC_FUSE_H

#include "ptc_config.h"

typedef struct {
  ptc_fixed heat;
  ptc_fixed ambient; // as a heat
  ptc_fixed ceiling; // the heat that counts as a trip
  ptc_fixed reach;   // spare load for each unit of spare heat: 1 / (e^(time / time_constant) - 1)
  int32_t per_hold;  // 1 / hold current, with 24 fraction bits
  ptc_fixed current; // A that heated it during the last interval
  ptc_fixed time_to_trip; // s at the current last asked for, at most PTC_LONG_TIME
  uint16_t residue;       // 16 more fraction bits of heat, since a tick is a tiny part of the way
  bool limiting;          // its limit is in force
} ptc_fuse;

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
// allow: PTC_MAX when there is no limit. Unless `may_release`, a limit in force stays so.
ptc_fixed ptc_fuse_judge(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                         ptc_fixed demand, bool may_release);

#endif
