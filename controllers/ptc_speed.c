#include "ptc_speed.h"

#define SHORTEST_US 100      // between ticks that measure speed
#define LONGEST_US 1000000   // likewise
#define MOST_COUNTS 1048576U // in one tick
#define MOST_EMF PTC_FIXED(200)
#define OVERSPEED 2    // back-EMF over supply beyond which a reading is a fault
#define SILENCE_MS 150 // of drive each way without a count, after which the encoder seems unplugged
#define QUIET_MS 15    // of drive without a count, after which it may be
#define TRUST_BITS 8   // that ptc_speed.trust drops from a ptc_fixed
#define STILL_MS 50    // of drive without a count, which ends any doubt of its direction
#define MOST_TRUST 2048 // 0.5 V: little current

void ptc_interval_init(const ptc_config *config, uint32_t microseconds, ptc_interval *interval) {
  interval->microseconds = microseconds;
  interval->seconds = ptc_ratio(microseconds, 1000000, PTC_FRACTION_BITS);
  interval->smoothing = ptc_fraction(interval->seconds, config->speed_window);
  interval->guarded = config->guard != 0;
  interval->rate = 0;
  if (microseconds >= SHORTEST_US && microseconds <= LONGEST_US) {
    // Long division in two steps: near the free speed, the current hangs on the last bits.
    const uint32_t second = 1000000U << 12;
    interval->rate = (second / microseconds) << 4 | ((second % microseconds) << 4) / microseconds;
  }
}

void ptc_speed_init(const ptc_motor_config *motor, ptc_speed *speed) {
  ptc_clear(speed, sizeof *speed);
  speed->synchronous = motor->synchronous;
  speed->blind = motor->flux_per_count == 0;
}

// A difference of counts the shorter way round, on a counter that wraps.
PTC_INLINE int32_t unwrapped(const ptc_motor_config *motor, uint32_t difference) {
  int unused = 32 - motor->encoder_bits;
  return (int32_t)(difference << unused) >> unused;
}

// The size of the back-EMF that gives `counts` in one tick.
PTC_APART ptc_fixed emf_of(uint64_t volts_per_count, int32_t counts) {
  uint32_t size = counts < 0 ? 0 - (uint32_t)counts : (uint32_t)counts;
  uint64_t emf = volts_per_count * (size < MOST_COUNTS ? size : MOST_COUNTS) >> 8;
  return emf < MOST_EMF ? (ptc_fixed)emf : MOST_EMF;
}

// Rounds towards `from` under a guard, so that both directions are alike to the last bit.
PTC_APART ptc_fixed approach(const ptc_interval *interval, ptc_fixed from, ptc_fixed to,
                             ptc_fixed fraction) {
  return interval->guarded && to < from ? from - ptc_scale(from - to, fraction)
                                        : ptc_blend(from, to, fraction);
}

// A motor that is driven against its motion slows down. If its count says that it speeds up
// instead, either its load is the stronger or its encoder is reversed. The doubt lasts until it
// stands still, or has sped up without a pause the way that it is driven. Slowing proves nothing,
// since a low duty can brake. `none` is the least trust.
PTC_INLINE void weigh_direction(ptc_speed *speed, ptc_fixed before, ptc_fixed duty, int32_t none) {
  ptc_fixed emf = duty < 0 ? -speed->emf : speed->emf;
  ptc_fixed gain = emf - (duty < 0 ? -before : before);
  int32_t trust = ptc_clamp(speed->trust + (gain >> TRUST_BITS), none, 0);
  if (speed->trust < -MOST_TRUST) {
    speed->trust = (int16_t)(duty == 0 || emf < 0 ? none : trust);
  } else if (duty != 0 && (emf < 0 || gain > 0)) {
    speed->trust = (int16_t)trust;
  }
}

// Whether it seems to have turned round at once, to a fair speed. The few loads that can do so soon
// lift the doubt.
PTC_INLINE bool has_flipped(ptc_fixed from, ptc_fixed to, ptc_fixed grain, ptc_fixed supply) {
  return (ptc_wide)from * to < 0 && 2 * ptc_abs(to) > ptc_max(ptc_abs(from), supply >> 1) + grain;
}

// Returns true for the second unbelievable reading in a row. The first keeps the previous speed.
PTC_APART bool read_encoder(const ptc_motor_config *motor, ptc_speed *speed,
                            const ptc_interval *interval, uint32_t count, ptc_fixed supply,
                            ptc_fixed duty) {
  uint64_t per_count = (uint64_t)motor->flux_per_count * interval->rate >> 20; // V, times 2^28
  int32_t counts = unwrapped(motor, count - speed->count);
  ptc_fixed emf = emf_of(per_count, counts);
  ptc_fixed grain = ptc_min((ptc_fixed)(per_count >> 12), MOST_EMF >> 5) << 5; // two counts
  ptc_fixed fastest = OVERSPEED * supply + grain;
  bool too_fast = emf > fastest;
  emf = counts < 0 ? -emf : emf;

  // Zeroing a small count gives a possible speed, but a sudden one that ends close to zero.
  bool zeroed = !speed->skipped && ptc_abs(emf - speed->emf) > (supply >> 2) + grain &&
                speed->count != 0 && emf_of(per_count, unwrapped(motor, count)) <= fastest;
  bool broken = too_fast && speed->skipped;
  speed->skipped = too_fast || zeroed;
  speed->quiet = interval->guarded && zeroed && !too_fast; // or it may have hit a stop
  if (speed->skipped) {
    return broken;
  }
  ptc_fixed before = speed->emf;
  // The noise of the counts must not lift a doubt.
  int32_t none = ptc_max(-2 * MOST_TRUST - (grain >> TRUST_BITS), INT16_MIN);
  if (interval->guarded && has_flipped(speed->unseen_emf, emf, grain, supply)) {
    speed->trust = (int16_t)none;
    speed->emf = emf;
  } else {
    speed->emf = approach(interval, before, emf, interval->smoothing);
    if (interval->guarded) {
      weigh_direction(speed, before, duty, none);
    }
  }
  return false;
}

// A stalled motor is silent too, but seldom when driven both ways.
static bool seems_unplugged(ptc_speed *speed, const ptc_interval *interval, uint32_t count,
                            ptc_fixed duty) {
  if (count != speed->count) {
    speed->silent_ms[0] = speed->silent_ms[1] = 0;
    return false;
  }
  uint8_t *silent = &speed->silent_ms[duty < 0];
  if (duty != 0) {
    *silent =
        (uint8_t)ptc_min(*silent + (int32_t)((interval->microseconds + 999) / 1000), SILENCE_MS);
  }
  return speed->silent_ms[0] >= SILENCE_MS && speed->silent_ms[1] >= SILENCE_MS;
}

// The motor may reach its free speed at once, and lose it only slowly. Behind a diode, a free motor
// runs at up to twice the speed that its duty suggests.
PTC_INLINE void follow_unseen(const ptc_motor_config *motor, ptc_speed *speed,
                              const ptc_interval *interval, ptc_fixed supply, ptc_fixed duty) {
  ptc_fixed reach = motor->synchronous ? duty : ptc_clamp(2 * duty, -PTC_ONE, PTC_ONE);
  ptc_fixed free_emf = approach(interval, 0, reach < 0 ? -supply : supply, ptc_abs(reach));
  ptc_fixed emf = speed->unseen_emf;
  if ((emf >= 0 && free_emf > emf) || (emf <= 0 && free_emf < emf)) {
    speed->unseen_emf = free_emf;
  } else {
    // The bridge slows it too if it drives against it, or holds it to a speed.
    bool forced = duty == 0 ? motor->brakes : motor->synchronous || (duty < 0) != (emf < 0);
    ptc_fixed time = forced && motor->brake_time != 0 ? 2 * motor->brake_time : motor->coast_time;
    ptc_fixed step = ptc_fraction(interval->seconds, time + interval->seconds / 2);
    speed->unseen_emf = approach(interval, emf, free_emf, step);
  }
}

void ptc_speed_update(const ptc_motor_config *motor, ptc_speed *speed, const ptc_interval *interval,
                      uint32_t count, ptc_fixed supply, ptc_fixed duty) {
  const ptc_fixed before = speed->emf;
  if (motor->flux_per_count != 0 && interval->rate != 0) {
    speed->blind = read_encoder(motor, speed, interval, count, supply, duty);
    if (seems_unplugged(speed, interval, count, duty)) {
      speed->blind = true;
    }
    int32_t silent_ms = speed->silent_ms[0] + speed->silent_ms[1];
    if (interval->guarded && silent_ms >= QUIET_MS) {
      speed->quiet = true;
      if (silent_ms >= STILL_MS) {
        speed->trust = 0;
      }
    }
  }
  if (speed->blind || count == speed->count) {
    follow_unseen(motor, speed, interval, supply, duty);
  } else if (!interval->guarded || (ptc_wide)speed->emf * before >= 0) {
    // A guard passes over the first reading beyond zero: a flip between two readings can give any.
    speed->unseen_emf = speed->emf;
  }
  speed->count = count;
}

ptc_fixed ptc_speed_emf(const ptc_speed *speed, ptc_fixed supply, ptc_fixed duty) {
  bool unseen = ptc_speed_unseen(speed);
  ptc_fixed emf = unseen ? speed->unseen_emf : speed->emf;
  if (duty < 0) {
    emf = -emf;
  }
  if (!unseen) {
    return speed->trust < -MOST_TRUST ? -ptc_abs(emf) : emf;
  }
  // Behind a diode, turning the way that it is driven only ever draws less than a stall.
  bool braking = (speed->synchronous || duty == 0) && emf > 2 * ptc_scale(supply, ptc_abs(duty));
  return emf < 0 || braking ? emf : 0;
}
