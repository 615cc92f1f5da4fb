// The time since the previous tick, in the forms that its users need.
#ifndef PTC_INTERVAL_H
#define PTC_INTERVAL_H

#include "ptc_fixed.h"

#define PTC_RATE_BITS 16 // of fraction in ptc_interval.rate

typedef struct {
  uint32_t microseconds;
  ptc_fixed seconds;
  uint32_t rate; // 1/s; 0 if the interval is too short or too long to measure a speed over
} ptc_interval;

static inline void ptc_interval_init(uint32_t microseconds, ptc_interval *interval) {
  const uint32_t second_us = 1000000, shortest_us = 100;
  interval->microseconds = microseconds;
  interval->seconds = ptc_ratio(microseconds, second_us, PTC_FRACTION_BITS);
  interval->rate = 0;
  if (microseconds >= shortest_us && microseconds <= second_us) {
    // Long division in two steps: near the free speed, the current hangs on the last bits.
    const int last_bits = 4;
    const uint32_t scaled = second_us << (PTC_RATE_BITS - last_bits);
    interval->rate = (scaled / microseconds) << last_bits |
                     ((scaled % microseconds) << last_bits) / microseconds;
  }
}

// Adds the interval to a timer, which stops at `most_us`.
static inline uint32_t ptc_timer_after(uint32_t timer_us, const ptc_interval *interval,
                                       uint32_t most_us) {
  return interval->microseconds < most_us - timer_us ? timer_us + interval->microseconds : most_us;
}

#endif
