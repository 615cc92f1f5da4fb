// One fuse as the firmware believes it to be, and its temperature.
//
// So that one number format serves every size of fuse, two quantities are kept as ratios:
//
//     rise  = (temperature - 25 C) / (trip temperature - 25 C), so 0 when cold and 1 at the trip
//     power = (current / hold current)^2, so a steady 1 just brings it to the trip in air at 25 C
//
// A curved fuse runs away before its trip, so there `current_at_trip` stands for the hold current.
// With r(rise) its resistance over that at the trip, the fuse follows
//
//     time_constant d(rise)/dt = power r(rise) - (rise - air_rise) - coating_flow
//           d(coating_flow)/dt = coupling d(rise)/dt - coating_flow / coating_time
//
// PTC_CONSTANT_R takes r as 1. Only PTC_COATED has a coating_flow: the extra power that goes into a
// coating which lags behind the core. Its r is 1 - warming (1 - rise), or for a curved fuse
// (1 - warming) / (1 - warming rise).
#ifndef PTC_FUSE_H
#define PTC_FUSE_H

#include "ptc_config.h"

#define PTC_MOST_POWER (2025 * PTC_ONE) // that of 45 times the hold current

typedef struct {
  // For logging.
  ptc_fixed current;      // A RMS that heated it during the last interval
  ptc_fixed time_to_trip; // s, at most PTC_LONG_TIME
  bool limiting;          // its limit is in force

  bool engaged;          // the strategy's limit is in force, and not just the guard's
  uint16_t rise_residue; // more fraction bits of `rise`, since one tick changes it very little
  ptc_fixed rise;
  int32_t fine_coating_flow; // see ptc_coating_flow
  ptc_fixed mean_power;      // over `averaging`

  // Worked out once.
  ptc_fixed air_rise;
  ptc_fixed ceiling_rise;    // `margin` below the trip; the limiter counts this as a trip
  ptc_fixed current_at_trip; // A; see ptc_current_at_trip
  int32_t per_hold_current;  // 1/A: its inverse
  uint32_t core_per_us, coating_per_us; // the inverses of the two time constants
  ptc_fixed forecast_time_constant_s;   // the core's, lengthened by its coating
  ptc_fixed lasting_flow;               // the share of the coating's flow that a forecast counts on
  ptc_fixed strategy_boost; // the extra power allowed for each unit of rise that is to spare
  ptc_fixed guard_boost;    // the same, for the guard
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

// A that keep it at its trip, in air at 25 C: the hold current, or less for a fuse that runs away.
ptc_fixed ptc_current_at_trip(const ptc_config *config, const ptc_fuse_config *part);

// The terms of the equations above, for the forecast and the strategies.
ptc_fixed ptc_power_of(const ptc_fuse *fuse, ptc_fixed current);
ptc_fixed ptc_relative_resistance(const ptc_config *config, const ptc_fuse_config *part,
                                  ptc_fixed rise);
ptc_fixed ptc_coating_flow(const ptc_fuse *fuse);

// The air's rise as a forecast sees it: lower by the part of the coating's flow that will last.
ptc_fixed ptc_forecast_air_rise(const ptc_fuse *fuse);

// What it would gain in one time constant, at the rate that it has at `rise`.
ptc_fixed ptc_warming_rate(const ptc_config *config, const ptc_fuse_config *part,
                           const ptc_fuse *fuse, ptc_fixed power, ptc_fixed rise);

// How much that rate falls for each unit of rise. It is negative in a thermal runaway. For a
// curved fuse it is the mean from 25 C to the trip.
ptc_fixed ptc_damping(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed power);

PTC_END_DECLARATIONS

#endif
