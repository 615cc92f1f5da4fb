#include "ptc_encoder.h"

#define FLUX_BITS 32         // of fraction in flux_per_count
#define PER_COUNT_BITS 28    // of fraction in the volts for each count
#define MOST_COUNTS 1048576U // in one tick
#define MOST_EMF_V PTC_FIXED(200)
#define OVERSPEED 2 // back-EMF over supply beyond which a reading is a fault

// Times under drive without a count.
#define QUIET_US 15000      // after which it may be stalled or unplugged
#define STILL_US 50000      // after which its direction is no longer in question
#define UNPLUGGED_US 150000 // each way, after which it is taken to be unplugged

#define REVERSED_V (PTC_ONE / 2)      // gained against the drive, beyond which it seems reversed
#define ROUNDING_COUNTS 2             // by which two readings of one speed may differ
#define NOISE_DEVIATIONS 5            // of the smoothed speed's noise, which it hardly ever exceeds
#define JUMP_DEVIATIONS 12            // of a count's noise, likewise for a change from tick to tick
#define LEASH_DEVIATIONS 4            // of a count's noise
#define TRACKER_SHARE PTC_FIXED(0.42) // of the window, in which `prompt_v` responds
#define REFUTED_V PTC_FIXED(2) // of expected gain that fails to show, after which none is expected

void ptc_encoder_init(const ptc_config *config, const ptc_motor_config *part,
                      ptc_encoder *encoder) {
  ptc_clear(encoder, sizeof *encoder);
  encoder->broken = part->flux_per_count == 0;
  encoder->wary = config->guard != 0;
  encoder->freedom = PTC_ONE;
  encoder->window_s = ptc_max(config->speed_window, part->speed_window);
  if (part->count_noise != 0) {
    uint64_t deviation_vs =
        (uint64_t)part->flux_per_count * (uint32_t)part->count_noise >> FLUX_BITS;
    ptc_fixed deviation_v = ptc_divide((ptc_fixed)deviation_vs, encoder->window_s);
    encoder->noise_v = ptc_min(deviation_v, MOST_EMF_V / NOISE_DEVIATIONS) * NOISE_DEVIATIONS;
  }
}

// A difference of counts the shorter way round, on a counter that wraps.
static int32_t unwrapped(const ptc_motor_config *part, uint32_t difference) {
  int unused_bits = 32 - part->encoder_bits;
  return (int32_t)(difference << unused_bits) >> unused_bits;
}

// The back-EMF that gives `counts` in one interval.
static ptc_fixed emf_of(const ptc_motor_config *part, const ptc_interval *interval,
                        int32_t counts) {
  uint64_t per_count = (uint64_t)part->flux_per_count * interval->rate >>
                       (FLUX_BITS + PTC_RATE_BITS - PER_COUNT_BITS);
  uint32_t size = counts < 0 ? 0 - (uint32_t)counts : (uint32_t)counts;
  uint64_t exact =
      per_count * (size < MOST_COUNTS ? size : MOST_COUNTS) >> (PER_COUNT_BITS - PTC_FRACTION_BITS);
  ptc_fixed emf_v = exact < MOST_EMF_V ? (ptc_fixed)exact : MOST_EMF_V;
  return counts < 0 ? -emf_v : emf_v;
}

static bool is_suspect(const ptc_encoder *encoder) {
  return encoder->contrary_v > REVERSED_V + encoder->noise_v;
}

// A speed that is mostly noise has no direction to be wrong about.
bool ptc_encoder_seems_reversed(const ptc_encoder *encoder) {
  return is_suspect(encoder) && ptc_abs(encoder->emf_v) > encoder->noise_v / 2;
}

// A motor that is driven against its motion slows down. If its count says that it speeds up
// instead, either its load is the stronger or its encoder is reversed. It stays under suspicion
// until it stands still, or has sped up without a pause the way that it is driven. Slowing proves
// nothing, since a low duty can brake.
static void weigh_direction(ptc_encoder *encoder, ptc_fixed duty, ptc_fixed before_v,
                            ptc_fixed most_v) {
  ptc_fixed along_v = duty < 0 ? -encoder->emf_v : encoder->emf_v;
  ptc_fixed gain_v = along_v - (duty < 0 ? -before_v : before_v);
  ptc_fixed contrary_v = ptc_clamp(encoder->contrary_v - gain_v, 0, most_v);
  if (is_suspect(encoder)) {
    encoder->contrary_v = duty == 0 || along_v < 0 ? most_v : contrary_v;
  } else if (duty != 0 && (along_v < 0 || gain_v > 0)) {
    encoder->contrary_v = contrary_v;
  }
}

// Whether it seems to have turned round at once, to a fair speed. The few loads that can do so soon
// clear themselves. A speed that noise could explain had no direction to turn round from.
static bool has_flipped(const ptc_encoder *encoder, ptc_fixed to_v, ptc_fixed scatter_v,
                        ptc_fixed supply_v) {
  const ptc_fixed from_v = encoder->last_seen_v;
  return (ptc_wide)from_v * to_v < 0 && ptc_abs(from_v) > ptc_min(encoder->noise_v, supply_v / 8) &&
         2 * ptc_abs(to_v) > ptc_max(ptc_abs(from_v), supply_v / 2) + scatter_v;
}

static void shift_trend(ptc_encoder *encoder, ptc_fixed gain_v) {
  encoder->trend_v = ptc_clamp(encoder->trend_v + gain_v, -MOST_EMF_V, MOST_EMF_V);
}

// A jammed load that is rocked to and fro never gains the speed that its model expects, yet the
// filter is never far from the count. So expect less whenever the count lags what was expected.
// Expect more when it leads, but only as far as the load is seen to move.
static void weigh_freedom(ptc_encoder *encoder, ptc_fixed lead_v, ptc_fixed leash_v) {
  const bool lags = (ptc_wide)lead_v * encoder->expected_v < 0;
  ptc_fixed change = ptc_scale(ptc_fraction(ptc_abs(encoder->expected_v), REFUTED_V),
                               ptc_fraction(ptc_abs(lead_v), leash_v));
  const bool moving = ptc_abs(encoder->emf_v) > encoder->noise_v / 2;
  if (lags) {
    encoder->freedom = ptc_max(encoder->freedom - change, 0);
  } else if (moving) {
    encoder->freedom = ptc_min(encoder->freedom + change, PTC_ONE);
  }
  encoder->expected_v = 0;
}

// A long window lags, and would overstate the current of every start. This alpha-beta filter
// follows the position, so whatever it misses of a change in speed, it makes up soon after.
//
// It never strays further from the count than noise explains, so it sees a jam at once.
static void track(const ptc_motor_config *part, ptc_encoder *encoder, const ptc_interval *interval,
                  ptc_fixed reading_v) {
  ptc_fixed alpha = ptc_fraction(interval->seconds, ptc_scale(encoder->window_s, TRACKER_SHARE));
  ptc_fixed beta = ptc_fraction(ptc_scale(alpha, alpha), 2 * PTC_ONE - alpha);
  ptc_fixed leash_v = ptc_min(
      ptc_multiply(emf_of(part, interval, LEASH_DEVIATIONS), part->count_noise), MOST_EMF_V);
  ptc_fixed behind_v = encoder->behind_v + reading_v - encoder->trend_v;
  ptc_fixed within_v = ptc_clamp(behind_v, -leash_v, leash_v);
  ptc_fixed beyond_v = behind_v - within_v;
  encoder->behind_v = ptc_approach(within_v, 0, alpha);
  encoder->prompt_v =
      ptc_clamp(encoder->trend_v + behind_v - encoder->behind_v, -MOST_EMF_V, MOST_EMF_V);
  shift_trend(encoder, ptc_approach(0, within_v, beta) + ptc_approach(0, beyond_v, alpha));
  weigh_freedom(encoder, within_v, leash_v);
}

// `scatter_v` is how far two readings of one speed may differ.
static void accept_reading(const ptc_motor_config *part, ptc_encoder *encoder,
                           const ptc_applied *applied, ptc_fixed emf_v, ptc_fixed scatter_v) {
  const ptc_fixed before_v = encoder->emf_v;
  // Neither rounding nor noise may be enough to clear a suspicion.
  const ptc_fixed most_contrary_v =
      2 * (REVERSED_V + encoder->noise_v) + emf_of(part, applied->interval, ROUNDING_COUNTS);
  if (encoder->wary && has_flipped(encoder, emf_v, scatter_v, applied->supply_v)) {
    encoder->emf_v = emf_v;
    encoder->contrary_v = most_contrary_v;
  } else {
    encoder->emf_v =
        ptc_approach(before_v, emf_v, ptc_fraction(applied->interval->seconds, encoder->window_s));
    if (encoder->wary) {
      weigh_direction(encoder, applied->duty, before_v, most_contrary_v);
    }
  }
  encoder->prompt_v = encoder->emf_v;
  if (part->count_noise != 0) {
    track(part, encoder, applied->interval, emf_v);
  }
  // The first reading beyond zero is passed over: a flip between two readings can give any speed.
  if (encoder->moved && (ptc_wide)encoder->emf_v * before_v >= 0) {
    encoder->last_seen_v = encoder->emf_v;
  }
}

// An unbelievable reading keeps the previous speed. A second in a row marks the encoder as broken.
static void take_reading(const ptc_motor_config *part, ptc_encoder *encoder,
                         const ptc_applied *applied, uint32_t count) {
  const ptc_interval *interval = applied->interval;
  ptc_fixed emf_v = emf_of(part, interval, unwrapped(part, count - encoder->count));
  ptc_fixed scatter_v =
      emf_of(part, interval, ROUNDING_COUNTS + ptc_scale(JUMP_DEVIATIONS, part->count_noise));
  ptc_fixed fastest_v = OVERSPEED * applied->supply_v + scatter_v;
  bool too_fast = ptc_abs(emf_v) > fastest_v;

  // Zeroing a small count gives a possible speed, but a sudden one that ends close to zero.
  bool sudden = ptc_abs(emf_v - encoder->emf_v) > applied->supply_v / 4 + scatter_v;
  bool zeroed = sudden && !encoder->skipped && encoder->count != 0 &&
                ptc_abs(emf_of(part, interval, unwrapped(part, count))) <= fastest_v;

  encoder->broken = too_fast && encoder->skipped;
  encoder->skipped = too_fast || zeroed;
  encoder->quiet = encoder->wary && zeroed && !too_fast; // it may have hit a stop instead
  if (!encoder->skipped) {
    accept_reading(part, encoder, applied, emf_v, scatter_v);
  }
}

// A stalled motor is silent too, but seldom when it is driven both ways.
static void time_silence(ptc_encoder *encoder, const ptc_applied *applied) {
  uint32_t *silent_us = encoder->silent_us;
  if (encoder->moved) {
    silent_us[0] = silent_us[1] = 0;
  } else if (applied->duty != 0) {
    int way = applied->duty < 0;
    silent_us[way] = ptc_timer_after(silent_us[way], applied->interval, UNPLUGGED_US);
  }
  encoder->broken |= silent_us[0] == UNPLUGGED_US && silent_us[1] == UNPLUGGED_US;
  const uint32_t quiet_us =
      encoder->noise_v != 0 ? STILL_US : QUIET_US; // noise repeats a count by chance
  encoder->quiet |= encoder->wary && silent_us[0] + silent_us[1] >= quiet_us;
  if (silent_us[0] + silent_us[1] >= STILL_US) {
    encoder->contrary_v = 0;
  }
}

void ptc_encoder_read(const ptc_motor_config *part, ptc_encoder *encoder,
                      const ptc_applied *applied, uint32_t count) {
  count = part->count_reversed ? 0 - count : count;
  encoder->moved = count != encoder->count;
  if (part->flux_per_count != 0 && applied->interval->rate != 0) {
    take_reading(part, encoder, applied, count);
    time_silence(encoder, applied);
  }
  encoder->count = count;
}

void ptc_encoder_expect(ptc_encoder *encoder, ptc_fixed gain_v) {
  encoder->expected_v = gain_v;
  shift_trend(encoder, ptc_approach(0, gain_v, encoder->freedom));
}
