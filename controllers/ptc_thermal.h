// The arithmetic of heat and load that ptc_fuse.c and ptc_strategy.c share. Not for callers.
#ifndef PTC_THERMAL_H
#define PTC_THERMAL_H

#include "ptc_fuse.h"

#define SOAK_BITS 6 // of fraction in ptc_fuse.soak, beyond those of a ptc_fixed
#define MOST_LOAD (2025 * PTC_ONE)
#define LEAST_RESISTANCE (PTC_ONE / 16) // over that at 25 C: a line would reach zero in the cold

ptc_fixed ptc_fuse_load(const ptc_fuse *fuse, ptc_fixed current);

// The ambient for a forecast, which is cooler by what lasts of the soak.
PTC_INLINE ptc_fixed air_of(const ptc_fuse *fuse) {
  return fuse->ambient - ptc_scale(fuse->soak >> SOAK_BITS, fuse->lasting);
}

// Resistance over that at 25 C.
PTC_INLINE ptc_fixed grown(const ptc_fuse_config *part, ptc_fixed heat) {
  return ptc_max(PTC_ONE + ptc_scale(part->growth, heat), LEAST_RESISTANCE);
}

// r(heat) for PTC_COATED. Outside 25 C to the trip it keeps the value at the nearer end.
PTC_INLINE ptc_fixed coated_heating(const ptc_fuse_config *part, ptc_fixed heat) {
  return PTC_ONE - ptc_scale(part->warming, ptc_clamp(PTC_ONE - heat, 0, PTC_ONE));
}

// r(heat) of ptc_fuse.h.
ptc_fixed ptc_fuse_heating(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed heat);

// As ptc_fuse_time_to_trip, for a load.
ptc_fixed ptc_fuse_forecast(const ptc_config *config, const ptc_fuse_config *part,
                            const ptc_fuse *fuse, ptc_fixed load);

#endif
