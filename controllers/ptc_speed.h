// A motor's back-EMF: from its encoder while that is believable, and otherwise the worst case.
#ifndef PTC_SPEED_H
#define PTC_SPEED_H

#include "ptc_config.h"

// The time since the previous tick, in the forms that its users need.
typedef struct {
  uint32_t microseconds;
  ptc_fixed seconds;
  uint32_t rate;       // 1/s with 16 fraction bits; 0 if the interval says nothing about speed
  ptc_fixed smoothing; // the weight of a new speed reading
  bool guarded;        // the limiter has a guard, so it doubts an encoder more
} ptc_interval;

typedef struct {
  uint32_t count;       // the last reading
  ptc_fixed emf;        // V, as the encoder has it
  ptc_fixed unseen_emf; // V that the motor may have if the encoder is wrong
  uint8_t silent_ms[2]; // driven forward, and backward, since the count last changed
  bool skipped;         // the last reading was not believed
  bool blind;           // there is no encoder, or it seems broken
  bool quiet;           // the count stands still under drive, or has jumped: a stall or a fault
  bool synchronous;     // of its bridge
  int16_t trust;        // in 1/4096 V: below 0, the count has grown against the drive
} ptc_speed;

PTC_INLINE bool ptc_speed_unseen(const ptc_speed *speed) {
  return speed->blind | speed->quiet;
}

PTC_BEGIN_DECLARATIONS

void ptc_interval_init(const ptc_config *config, uint32_t microseconds, ptc_interval *interval);

void ptc_speed_init(const ptc_motor_config *motor, ptc_speed *speed);

// `supply` and the signed `duty` are those of the interval that has just ended.
void ptc_speed_update(const ptc_motor_config *motor, ptc_speed *speed, const ptc_interval *interval,
                      uint32_t count, ptc_fixed supply, ptc_fixed duty);

// The back-EMF to assume under a signed `duty`, positive if it turns the way that it is driven.
// A blind or quiet motor is taken to be stalled or still turning, whichever draws more, and one
// whose encoder may be reversed to be turning against its drive.
ptc_fixed ptc_speed_emf(const ptc_speed *speed, ptc_fixed supply, ptc_fixed duty);

PTC_END_DECLARATIONS

#endif
