// Initialisers for ptc_fuse_config, by the rule and with the figures of Chris Siegert's PTC
// thermal model (vamfun.wordpress.com). Every argument must be a constant.
#ifndef PTC_PRESETS_H
#define PTC_PRESETS_H

#include "ptc_config.h"

// The time constant of a fuse that holds `hold` amperes and trips within `time` seconds at
// `current` amperes. A datasheet gives the longest time, so `factor` is usually 0.5.
#define PTC_TIME_CONSTANT(factor, hold, current, time)                                             \
  ((factor) * ((current) / (hold)) * ((current) / (hold)) * (time))

// A fuse of `ohms` at 25 C, whose resistance doubles on the way to a trip at 100 C.
#define PTC_DATASHEET_FUSE(factor, hold, current, time, ohms)                                      \
  {                                                                                                \
    .hold_current = PTC_FIXED(hold),                                                               \
    .time_constant = PTC_FIXED(PTC_TIME_CONSTANT(factor, (double)(hold), current, time)),          \
    .trip_temperature = 100 * PTC_ONE, .resistance = PTC_FIXED(ohms), .growth = PTC_ONE,           \
    .warming = 0, .coupling = 0, .coating_time = 0, .stall_room = 0, .stall_slope = 0,             \
    .curved = false,                                                                               \
  }

// In a Cortex bank and the power expander. It is rated for 4 A, but held only 3 A in tests.
#define PTC_HR16_400(factor) PTC_DATASHEET_FUSE(factor, 3.0, 15.0, 1.7, 0.018)
// In the 393 motor.
#define PTC_HR30_090(factor) PTC_DATASHEET_FUSE(factor, 0.9, 4.5, 7.1, 0.14)
// In the 269 motor.
#define PTC_HR16_075(factor) PTC_DATASHEET_FUSE(factor, 0.75, 3.75, 2.0, 0.11)
// In the 3-wire motor.
#define PTC_MINISMDC075F(factor) PTC_DATASHEET_FUSE(factor, 0.75, 8.0, 0.2, 0.11)

#endif
