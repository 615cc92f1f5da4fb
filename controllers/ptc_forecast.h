// A fuse's time to trip: how long a steady current takes to bring it to its ceiling.
#ifndef PTC_FORECAST_H
#define PTC_FORECAST_H

#include "ptc_fuse.h"

PTC_BEGIN_DECLARATIONS

// Seconds at a steady `current`, at most PTC_LONG_TIME.
ptc_fixed ptc_fuse_time_to_trip(const ptc_config *config, const ptc_fuse_config *part,
                                const ptc_fuse *fuse, ptc_fixed current);

// Updates `time_to_trip`. With `averaging` it is that of the recent mean-square current, and
// otherwise that of `demand`, the current that the request would draw.
void ptc_fuse_forecast(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                       ptc_fixed demand);

PTC_END_DECLARATIONS

#endif
