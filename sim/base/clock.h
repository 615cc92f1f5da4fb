// Simulated time as a count of picoseconds, so that events meant to coincide do.
#ifndef SIM_BASE_CLOCK_H
#define SIM_BASE_CLOCK_H

#include <stdint.h>

typedef int64_t sim_time;

// Later than any run, and small enough that adding two times cannot overflow.
#define SIM_NEVER (INT64_MAX / 2)

// `seconds` must not be negative or NaN; anything huge becomes SIM_NEVER.
static inline sim_time time_from_seconds(double seconds) {
  return seconds < 4e6 ? (sim_time)(seconds * 1e12 + 0.5) : SIM_NEVER;
}

static inline double time_in_seconds(sim_time time) {
  return (double)time / 1e12;
}

static inline sim_time time_earlier(sim_time a, sim_time b) {
  return a < b ? a : b;
}

static inline sim_time time_later(sim_time a, sim_time b) {
  return a > b ? a : b;
}

#endif
