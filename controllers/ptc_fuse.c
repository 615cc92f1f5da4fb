#include "ptc_fuse.h"

// Fraction bits of the quantities that need more than a ptc_fixed has.
#define PER_HOLD_BITS 24 // per_hold_current
#define STEP_BITS 30     // a tick's length in time constants
#define PER_US_BITS 46   // core_per_us and coating_per_us
#define RESIDUE_BITS 16  // rise_residue, beyond those of rise
#define FINE_FLOW 64     // fine_coating_flow over the flow

#define US_PER_SECOND 1000000
#define MOST_MULTIPLE PTC_FIXED(45) // of the hold current; its square is PTC_MOST_POWER
#define MOST_RISE PTC_FIXED(4)      // a real fuse has long since opened
#define MOST_FINE_FLOW (15 * PTC_ONE * FINE_FLOW)
#define MOST_COUPLING 20
#define LEAST_RESISTANCE (PTC_ONE / 16) // over that at 25 C: a line would reach zero in the cold
#define LONGEST_PAUSE (16 * PTC_ONE)    // time constants; by then it has settled
#define MOST_RUNAWAY (6 * PTC_ONE)      // powers of e in one tick
#define MOST_STEPS 4096                 // of a coated fuse in one pause; by then it has settled
#define STEPS_PER_TIME_CONSTANT 4       // of a coated fuse, at the least
// Above its runaway, a fuse that is hotter than its estimate gets ever more so, and a margin in
// kelvin covers no error in the current. Assumed: 1 %, which 3 K cover where R doubles on a line.
#define RUNAWAY_SHARE PTC_FIXED(0.99)

// A second division refines the first, since a short time to trip is a small difference of rises.
static ptc_fixed rise_at(const ptc_fuse_config *part, ptc_fixed temperature) {
  ptc_fixed span_k = part->trip_temperature - PTC_RATED_TEMPERATURE;
  ptc_fixed rise = 0;
  for (int pass = 0; pass < 2; pass++) {
    ptc_fixed rest_k = temperature - PTC_RATED_TEMPERATURE - ptc_scale(span_k, rise);
    ptc_fixed more = ptc_divide(ptc_abs(rest_k), span_k);
    rise += rest_k < 0 ? -more : more;
  }
  return ptc_min(rise, MOST_RISE);
}

ptc_fixed ptc_fuse_temperature(const ptc_fuse_config *part, const ptc_fuse *fuse) {
  return PTC_RATED_TEMPERATURE +
         ptc_scale(part->trip_temperature - PTC_RATED_TEMPERATURE, fuse->rise);
}

static ptc_fixed resistance_over_cold(const ptc_fuse_config *part, ptc_fixed rise) {
  return ptc_max(PTC_ONE + ptc_scale(part->growth, rise), LEAST_RESISTANCE);
}

ptc_fixed ptc_fuse_resistance(const ptc_fuse_config *part, const ptc_fuse *fuse) {
  ptc_fixed rise = ptc_min(fuse->rise, PTC_ONE);
  ptc_fixed over_cold = part->curved ? ptc_divide(PTC_ONE + part->growth,
                                                  PTC_ONE + ptc_scale(part->growth, PTC_ONE - rise))
                                     : resistance_over_cold(part, rise);
  return ptc_scale(part->resistance, over_cold);
}

// On a curve, the conductance over that at 25 C. It stays as it is above the trip.
static ptc_fixed conductance_over_cold(const ptc_fuse_config *part, ptc_fixed rise) {
  return PTC_ONE - ptc_scale(part->warming, ptc_min(rise, PTC_ONE));
}

ptc_fixed ptc_relative_resistance(const ptc_config *config, const ptc_fuse_config *part,
                                  ptc_fixed rise) {
  if (config->observer == PTC_COATED && part->curved) {
    return ptc_divide(PTC_ONE - part->warming, conductance_over_cold(part, rise));
  }
  if (config->observer == PTC_COATED) {
    return PTC_ONE - ptc_scale(part->warming, ptc_clamp(PTC_ONE - rise, 0, PTC_ONE));
  }
  if (config->observer == PTC_LINEAR_R) {
    return ptc_divide(resistance_over_cold(part, rise), PTC_ONE + part->growth);
  }
  return PTC_ONE;
}

// On a curve the steady current's square goes as rise (1 - warming rise). That peaks before the
// trip if warming is over a half, and the hold current is the peak.
ptc_fixed ptc_current_at_trip(const ptc_config *config, const ptc_fuse_config *part) {
  if (config->observer != PTC_COATED || !part->curved || part->warming <= PTC_ONE / 2) {
    return part->hold_current;
  }
  ptc_fixed share = 2 * ptc_root((ptc_wide)part->warming * (PTC_ONE - part->warming));
  return ptc_scale(part->hold_current, ptc_scale(share, RUNAWAY_SHARE));
}

ptc_fixed ptc_power_of(const ptc_fuse *fuse, ptc_fixed current) {
  int64_t exact = (int64_t)current * fuse->per_hold_current >> PER_HOLD_BITS;
  ptc_fixed multiple = exact < MOST_MULTIPLE ? (ptc_fixed)exact : MOST_MULTIPLE;
  return ptc_scale(multiple, multiple);
}

ptc_fixed ptc_coating_flow(const ptc_fuse *fuse) {
  return fuse->fine_coating_flow / FINE_FLOW;
}

ptc_fixed ptc_forecast_air_rise(const ptc_fuse *fuse) {
  return fuse->air_rise - ptc_scale(ptc_coating_flow(fuse), fuse->lasting_flow);
}

ptc_fixed ptc_warming_rate(const ptc_config *config, const ptc_fuse_config *part,
                           const ptc_fuse *fuse, ptc_fixed power, ptc_fixed rise) {
  ptc_fixed heating = ptc_multiply(power, ptc_relative_resistance(config, part, rise));
  return ptc_min(heating, PTC_MOST_POWER) + (ptc_forecast_air_rise(fuse) - rise);
}

ptc_fixed ptc_damping(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed power) {
  return PTC_ONE - ptc_scale(power, PTC_ONE - ptc_relative_resistance(config, part, 0));
}

// The mean of a rate that decays over `time` time constants, over its first value: (1 - e^-u) / u.
static ptc_fixed mean_of_decay(ptc_fixed damping, ptc_fixed time) {
  ptc_fixed u = ptc_max(ptc_multiply(damping, time), -MOST_RUNAWAY);
  ptc_fixed size = ptc_abs(u);
  return ptc_divide(PTC_ONE, PTC_ONE + u / 2 + ptc_scale(size, ptc_arc_bulge(size)));
}

// The extra power that uses up one unit of rise in `seconds`: 1 / (e^(seconds / time_constant) -
// 1).
static ptc_fixed boost_for(ptc_fixed seconds, ptc_fixed time_constant) {
  return ptc_divide(PTC_ONE, ptc_step_response(ptc_divide(seconds, time_constant))) - PTC_ONE;
}

static uint32_t in_microseconds(ptc_fixed seconds) {
  return (uint32_t)ptc_scale(seconds, US_PER_SECOND);
}

static uint32_t per_microsecond(ptc_fixed seconds) {
  return (uint32_t)ptc_ratio(1 << (PER_US_BITS - 32), in_microseconds(seconds), 32);
}

// Over a span of `seconds` a coated fuse acts much like one node. Some of the coating's heat
// capacity adds to the core's, and some of the present flow into the coating lasts.
static void init_coating(const ptc_fuse_config *part, ptc_fixed seconds, ptc_fuse *fuse) {
  fuse->coating_per_us = per_microsecond(part->coating_time);
  fuse->lasting_flow = mean_of_decay(PTC_ONE, ptc_divide(seconds, part->coating_time));
  ptc_fixed filled_s = ptc_scale(part->coating_time, ptc_max(PTC_ONE - fuse->lasting_flow, 0));
  fuse->forecast_time_constant_s +=
      ptc_min(ptc_multiply(filled_s, part->coupling), PTC_MAX - fuse->forecast_time_constant_s);
  fuse->fine_coating_flow = (fuse->air_rise - fuse->rise) * FINE_FLOW; // it starts warm throughout
}

void ptc_fuse_init(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse) {
  const bool predictive = config->strategy == PTC_PREDICTIVE;
  const bool tapers = config->strategy == PTC_HYSTERESIS && config->taper;
  const ptc_fixed margin_k = config->strategy == PTC_THRESHOLD ? 0 : config->margin;
  ptc_clear(fuse, sizeof *fuse);
  fuse->time_to_trip = PTC_LONG_TIME;
  fuse->rise = rise_at(part, config->start_temperature);
  fuse->air_rise = rise_at(part, config->ambient);
  fuse->ceiling_rise = rise_at(part, part->trip_temperature - margin_k);
  fuse->current_at_trip = ptc_current_at_trip(config, part);
  fuse->per_hold_current = ptc_ratio(PTC_ONE, (uint32_t)fuse->current_at_trip, PER_HOLD_BITS);
  fuse->core_per_us = per_microsecond(part->time_constant);
  fuse->forecast_time_constant_s = part->time_constant;
  if (config->observer == PTC_COATED && part->coupling != 0) {
    init_coating(part, predictive ? config->horizon : config->engage, fuse);
  }
  if (predictive || tapers) {
    fuse->strategy_boost =
        boost_for(predictive ? config->horizon : config->release, fuse->forecast_time_constant_s);
  }
  fuse->guard_boost = boost_for(config->guard, part->time_constant);
}

// Adds `rate` times a `step` of time constants to the rise.
static void advance(ptc_fuse *fuse, ptc_fixed rate, int32_t step) {
  int64_t gain = ((int64_t)rate * step >> (STEP_BITS - RESIDUE_BITS)) + fuse->rise_residue;
  fuse->rise_residue = (uint16_t)gain;
  // The lower bound is for the linear R, which followed far enough would cool it below the air.
  fuse->rise = ptc_clamp(fuse->rise + (ptc_fixed)(gain >> RESIDUE_BITS),
                         ptc_min(fuse->air_rise, fuse->rise), MOST_RISE);
}

// One node has a closed form, for a step of any length.
static void heat_one_node(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                          ptc_fixed power, uint32_t elapsed_us) {
  uint32_t constant_us = in_microseconds(part->time_constant);
  ptc_fixed time = ptc_min(ptc_ratio(elapsed_us, constant_us, PTC_FRACTION_BITS), LONGEST_PAUSE);
  ptc_fixed rate = ptc_multiply(ptc_warming_rate(config, part, fuse, power, fuse->rise),
                                mean_of_decay(ptc_damping(config, part, power), time));
  // A step holds at most one time constant, so the rate takes the rest of a long pause.
  rate = ptc_clamp(ptc_multiply(rate, ptc_max(time, PTC_ONE)), -PTC_MOST_POWER, PTC_MOST_POWER);
  advance(fuse, rate, ptc_min(ptc_ratio(elapsed_us, constant_us, STEP_BITS), 1 << STEP_BITS));
}

// Halves a time until it is a small part of both of a coated fuse's time constants. `stiffness` is
// how many times quicker than its own time constant the core responds.
static uint32_t short_enough_us(const ptc_fuse *fuse, ptc_fixed stiffness, uint32_t elapsed_us) {
  uint64_t quickest_per_us =
      (uint64_t)fuse->core_per_us * ((uint32_t)ptc_abs(stiffness) / PTC_ONE + 1) +
      (uint64_t)fuse->coating_per_us * STEPS_PER_TIME_CONSTANT;
  const int coarse_bits = 10; // are dropped, so that the product fits
  const uint64_t longest = (1ULL << (PER_US_BITS - coarse_bits)) / STEPS_PER_TIME_CONSTANT;
  while ((quickest_per_us >> coarse_bits) * elapsed_us >= longest) {
    elapsed_us /= 2;
  }
  return elapsed_us;
}

// Takes one explicit step, and returns its length. One is enough for the usual tick.
static uint32_t heat_coated(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                            ptc_fixed power, uint32_t elapsed_us) {
  ptc_fixed resistance = ptc_relative_resistance(config, part, fuse->rise);
  ptc_fixed slope = part->curved ? ptc_divide(ptc_scale(resistance, part->warming),
                                              conductance_over_cold(part, fuse->rise))
                                 : part->warming; // of that resistance against the rise
  ptc_fixed stiffness = PTC_ONE + part->coupling - ptc_multiply(power, slope);
  elapsed_us = short_enough_us(fuse, stiffness, elapsed_us);
  int32_t step = (int32_t)((uint64_t)fuse->core_per_us * elapsed_us >> (PER_US_BITS - STEP_BITS));
  step -= (int32_t)((int64_t)step * ptc_scale(step, stiffness) >> STEP_BITS) / 2; // second order
  ptc_fixed rate =
      ptc_scale(power, resistance) + (fuse->air_rise - fuse->rise - ptc_coating_flow(fuse));
  ptc_fixed before = fuse->rise;
  advance(fuse, rate, step);

  int32_t coating_step =
      (int32_t)((uint64_t)fuse->coating_per_us * elapsed_us >> (PER_US_BITS - STEP_BITS));
  int32_t drained = (int32_t)((int64_t)fuse->fine_coating_flow * coating_step >> STEP_BITS);
  int32_t gained = ptc_min((fuse->rise - before) * FINE_FLOW, MOST_FINE_FLOW / MOST_COUPLING);
  fuse->fine_coating_flow =
      ptc_clamp(fuse->fine_coating_flow - drained + ptc_scale(gained, part->coupling),
                -MOST_FINE_FLOW, MOST_FINE_FLOW);
  return elapsed_us;
}

void ptc_fuse_heat(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                   ptc_fixed current, uint32_t elapsed_us) {
  fuse->current = current;
  if (part->hold_current == 0) {
    return;
  }
  ptc_fixed power = ptc_power_of(fuse, current);
  if (config->averaging != 0) {
    ptc_fixed weight = ptc_ratio(elapsed_us, in_microseconds(config->averaging), PTC_FRACTION_BITS);
    fuse->mean_power = ptc_blend(fuse->mean_power, power, ptc_min(weight, PTC_ONE));
  }
  if (config->observer != PTC_COATED) {
    heat_one_node(config, part, fuse, power, elapsed_us);
    return;
  }
  for (int k = 0; k < MOST_STEPS && elapsed_us != 0; k++) {
    elapsed_us -= heat_coated(config, part, fuse, power, elapsed_us);
  }
}
