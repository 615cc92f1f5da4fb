// A fuse's temperature, and its time to trip.
#include "ptc_thermal.h"

#define PER_HOLD_BITS 24
#define MOST_MULTIPLE PTC_FIXED(45) // of the hold current: its square leaves room to add heats
#define STEP_BITS 30                // of a tick's length in time constants
#define RESIDUE_BITS 16
#define MOST_HEAT PTC_FIXED(4) // a real fuse has long since opened
#define MOST_SOAK (15 * PTC_ONE << SOAK_BITS)
#define LOOK_AHEAD_STEPS 200            // at most
#define LOOK_AHEAD_STRIDE (PTC_ONE / 8) // of the time in which the rate changes by e
#define LONGEST_PAUSE (16 * PTC_ONE)    // time constants; by then it has settled
#define MOST_RUNAWAY (6 * PTC_ONE)      // powers of e in one tick
#define MOST_STEPS 4096                 // of a coated fuse in one pause; by then it has settled
#define PACE_BITS 46

// A second division refines the first, since a short time to trip is a small difference of heats.
static ptc_fixed heat_at(const ptc_fuse_config *part, ptc_fixed temperature) {
  ptc_fixed span = part->trip_temperature - PTC_RATED_TEMPERATURE;
  ptc_fixed rise = temperature - PTC_RATED_TEMPERATURE;
  ptc_fixed heat = 0;
  for (int pass = 0; pass < 2; pass++) {
    ptc_fixed rest = rise - ptc_scale(span, heat);
    ptc_fixed more = ptc_divide(ptc_abs(rest), span);
    heat += rest < 0 ? -more : more;
  }
  return ptc_min(heat, MOST_HEAT);
}

ptc_fixed ptc_fuse_load(const ptc_fuse *fuse, ptc_fixed current) {
  int64_t exact = (int64_t)current * fuse->per_hold >> PER_HOLD_BITS;
  ptc_fixed multiple = exact < MOST_MULTIPLE ? (ptc_fixed)exact : MOST_MULTIPLE;
  return ptc_scale(multiple, multiple);
}

ptc_fixed ptc_fuse_heating(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed heat) {
  if (config->observer == PTC_COATED) {
    return coated_heating(part, heat);
  }
  return config->observer == PTC_CONSTANT_R ? PTC_ONE
                                            : ptc_divide(grown(part, heat), PTC_ONE + part->growth);
}

// Heat gained in one time constant, at the present rate.
static ptc_fixed any_rate(const ptc_config *config, const ptc_fuse_config *part,
                          const ptc_fuse *fuse, ptc_fixed load, ptc_fixed heat) {
  load = ptc_min(ptc_multiply(load, ptc_fuse_heating(config, part, heat)), MOST_LOAD);
  return load + (air_of(fuse) - heat);
}

// The same, at less cost for a constant resistance.
PTC_APART ptc_fixed rate(const ptc_config *config, const ptc_fuse_config *part,
                         const ptc_fuse *fuse, ptc_fixed load, ptc_fixed heat) {
  return config->observer == PTC_CONSTANT_R ? load + (fuse->ambient - heat)
                                            : any_rate(config, part, fuse, load, heat);
}

// How much the rate falls for each unit of heat gained: negative in a runaway.
PTC_APART ptc_fixed damping(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed load) {
  return PTC_ONE - ptc_scale(load, PTC_ONE - ptc_fuse_heating(config, part, 0));
}

// The mean rate over `time` time constants, as a fraction of the first: (1 - e^-u) / u.
static ptc_fixed fading(ptc_fixed damping, ptc_fixed time) {
  ptc_fixed u = ptc_max(ptc_multiply(damping, time), -MOST_RUNAWAY);
  ptc_fixed size = ptc_abs(u);
  return ptc_divide(PTC_ONE, PTC_ONE + u / 2 + ptc_scale(size, ptc_arc_bulge(size)));
}

static ptc_fixed reach_of(ptc_fixed seconds, ptc_fixed time_constant) {
  return ptc_divide(PTC_ONE, ptc_rise(ptc_divide(seconds, time_constant))) - PTC_ONE;
}

// Time constants in a microsecond, with PACE_BITS of fraction.
PTC_APART uint32_t pace_of(ptc_fixed seconds) {
  return (uint32_t)ptc_ratio(1 << (PACE_BITS - 32), (uint32_t)ptc_scale(seconds, 1000000), 32);
}

// Over a span of `seconds` a coated fuse acts much like one node, with some of the coating's heat
// capacity added to the core's, and in air that is cooler by what lasts of the present soak.
static void lump(const ptc_fuse_config *part, ptc_fixed seconds, ptc_fuse *fuse) {
  fuse->coating_pace = pace_of(part->coating_time);
  fuse->lasting = fading(PTC_ONE, ptc_divide(seconds, part->coating_time));
  ptc_fixed filled = ptc_scale(part->coating_time, ptc_max(PTC_ONE - fuse->lasting, 0));
  fuse->time_constant +=
      ptc_min(ptc_multiply(filled, part->coupling), PTC_MAX - fuse->time_constant);
}

void ptc_fuse_init(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse) {
  bool predictive = config->strategy == PTC_PREDICTIVE;
  ptc_fixed margin = config->strategy == PTC_THRESHOLD ? 0 : config->margin;
  ptc_clear(fuse, sizeof *fuse);
  fuse->heat = heat_at(part, config->start_temperature);
  fuse->ambient = heat_at(part, config->ambient);
  fuse->ceiling = heat_at(part, part->trip_temperature - margin);
  fuse->time_constant = part->time_constant;
  fuse->pace = pace_of(part->time_constant);
  if (config->observer == PTC_COATED && part->coupling != 0) {
    lump(part, predictive ? config->horizon : config->engage, fuse);
    fuse->soak = (fuse->ambient - fuse->heat) * (1 << SOAK_BITS); // it is warm throughout
  }
  // Predictive spends a fuse's spare heat over `horizon`, a taper over `release`, the others never.
  bool spends = predictive || (config->strategy == PTC_HYSTERESIS && config->taper);
  fuse->reach =
      spends ? reach_of(predictive ? config->horizon : config->release, fuse->time_constant) : 0;
  fuse->guard_reach = reach_of(config->guard, part->time_constant);
  fuse->per_hold = ptc_ratio(PTC_ONE, (uint32_t)part->hold_current, PER_HOLD_BITS);
  fuse->time_to_trip = PTC_LONG_TIME;
  fuse->allowed = PTC_MAX;
}

// Adds `slope` times a `step` of time constants.
PTC_APART void advance(ptc_fuse *fuse, ptc_fixed slope, int32_t step) {
  int64_t gain = ((int64_t)slope * step >> (STEP_BITS - RESIDUE_BITS)) + fuse->residue;
  fuse->residue = (uint16_t)gain;
  // The lower bound is for the linear R, which followed far enough would cool it below the air.
  fuse->heat = ptc_clamp(fuse->heat + (ptc_fixed)(gain >> RESIDUE_BITS),
                         ptc_min(fuse->ambient, fuse->heat), MOST_HEAT);
}

static void heat_one_node(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                          ptc_fixed load, uint32_t elapsed_us) {
  ptc_fixed slope = rate(config, part, fuse, load, fuse->heat);
  uint32_t constant_us = (uint32_t)ptc_scale(part->time_constant, 1000000);
  int32_t step;
  if (config->observer == PTC_CONSTANT_R && elapsed_us < constant_us / 16) {
    // The usual tick, for which one Pade term gives the exponential.
    step = ptc_ratio(elapsed_us, constant_us + elapsed_us / 2, STEP_BITS);
  } else {
    ptc_fixed time = ptc_min(ptc_ratio(elapsed_us, constant_us, PTC_FRACTION_BITS), LONGEST_PAUSE);
    slope = ptc_multiply(slope, fading(damping(config, part, load), time));
    slope = ptc_clamp(ptc_multiply(slope, ptc_max(time, PTC_ONE)), -MOST_LOAD, MOST_LOAD);
    step = ptc_min(ptc_ratio(elapsed_us, constant_us, STEP_BITS), 1 << STEP_BITS);
  }
  advance(fuse, slope, step);
}

// Takes one explicit step, short enough to be accurate, and returns its length. The usual tick is.
static uint32_t heat_coated(const ptc_fuse_config *part, ptc_fuse *fuse, ptc_fixed load,
                            uint32_t elapsed_us) {
  ptc_fixed stiffness = PTC_ONE + part->coupling - ptc_scale(load, part->warming);
  uint32_t quickest =
      (fuse->pace >> 10) * ((uint32_t)ptc_abs(stiffness) / PTC_ONE + 1) + (fuse->coating_pace >> 8);
  while ((uint64_t)quickest * elapsed_us >> (PACE_BITS - 12) != 0) {
    elapsed_us /= 2;
  }
  int32_t step = (int32_t)((uint64_t)fuse->pace * elapsed_us >> (PACE_BITS - STEP_BITS));
  int32_t drain = (int32_t)((uint64_t)fuse->coating_pace * elapsed_us >> (PACE_BITS - 32));
  step -= (int32_t)((int64_t)step * ptc_scale(step, stiffness) >> (STEP_BITS + 1));
  ptc_fixed slope = ptc_scale(load, coated_heating(part, fuse->heat)) +
                    (fuse->ambient - fuse->heat - (fuse->soak >> SOAK_BITS));
  ptc_fixed before = fuse->heat;
  advance(fuse, slope, step);
  int32_t gain = (fuse->heat - before) * (1 << SOAK_BITS);
  int32_t soak = fuse->soak - (int32_t)((int64_t)fuse->soak * drain >> 32);
  fuse->soak = ptc_clamp(soak + ptc_scale(ptc_min(gain, MOST_SOAK / 20), part->coupling),
                         -MOST_SOAK, MOST_SOAK);
  return elapsed_us;
}

void ptc_fuse_heat(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                   ptc_fixed current, uint32_t elapsed_us) {
  fuse->current = current;
  if (part->hold_current == 0) {
    return;
  }
  ptc_fixed load = ptc_fuse_load(fuse, current);
  if (config->averaging != 0) {
    // A microsecond is near enough to the least step of a time in seconds.
    uint32_t lately =
        elapsed_us < (uint32_t)config->averaging ? elapsed_us : (uint32_t)config->averaging;
    ptc_fixed weight = (ptc_fixed)((lately << 8) / (((uint32_t)config->averaging >> 12) + 1));
    fuse->mean_load = ptc_blend(fuse->mean_load, load, weight);
  }
  if (config->observer != PTC_COATED) {
    heat_one_node(config, part, fuse, load, elapsed_us);
    return;
  }
  for (int k = 0; k < MOST_STEPS && elapsed_us != 0; k++) {
    elapsed_us -= heat_coated(part, fuse, load, elapsed_us);
  }
}

ptc_fixed ptc_fuse_temperature(const ptc_fuse_config *part, const ptc_fuse *fuse) {
  return PTC_RATED_TEMPERATURE +
         ptc_scale(part->trip_temperature - PTC_RATED_TEMPERATURE, fuse->heat);
}

ptc_fixed ptc_fuse_resistance(const ptc_fuse_config *part, const ptc_fuse *fuse) {
  return ptc_scale(part->resistance, grown(part, ptc_min(fuse->heat, PTC_ONE)));
}

// The rate is linear in heat, so the time is the distance over the logarithmic mean of the rates at
// the two ends. That one form covers settling, runaway and the boundary between them.
static ptc_fixed closed_form(ptc_fixed time_constant, ptc_fixed distance, ptc_fixed first_rate,
                             ptc_fixed last_rate) {
  ptc_fixed slower = ptc_min(first_rate, last_rate);
  ptc_fixed spread = ptc_abs(first_rate - last_rate);
  if (spread <= slower / 8) {
    return ptc_multiply(time_constant, ptc_divide(distance, slower + spread / 2));
  }
  ptc_fixed growth = ptc_log_growth(spread, slower);
  return ptc_multiply(time_constant, ptc_multiply(growth, ptc_divide(distance, spread)));
}

// Integrates forward by the midpoint rule, in steps that shrink in a runaway.
static ptc_fixed look_ahead(const ptc_config *config, const ptc_fuse_config *part,
                            const ptc_fuse *fuse, ptc_fixed load) {
  ptc_fixed stride = ptc_divide(LOOK_AHEAD_STRIDE, ptc_max(-damping(config, part, load), PTC_ONE));
  ptc_fixed heat = fuse->heat;
  for (int k = 0; k < LOOK_AHEAD_STEPS; k++) {
    ptc_fixed middle = heat + ptc_scale(any_rate(config, part, fuse, load, heat), stride) / 2;
    ptc_fixed slope = any_rate(config, part, fuse, load, middle);
    ptc_fixed gain = ptc_scale(slope, stride);
    if (heat + gain >= fuse->ceiling) {
      middle = (heat + fuse->ceiling) / 2;
      slope = ptc_max(any_rate(config, part, fuse, load, middle), 1);
      ptc_fixed rest = ptc_min(ptc_divide(fuse->ceiling - heat, slope), stride);
      return ptc_multiply(fuse->time_constant, k * stride + rest);
    }
    heat += gain;
  }
  return PTC_LONG_TIME;
}

ptc_fixed ptc_fuse_forecast(const ptc_config *config, const ptc_fuse_config *part,
                            const ptc_fuse *fuse, ptc_fixed load) {
  ptc_fixed last_rate = rate(config, part, fuse, load, fuse->ceiling);
  if (last_rate <= 0) {
    return PTC_LONG_TIME;
  }
  ptc_fixed heat = fuse->heat;
  if (heat >= fuse->ceiling) {
    return 0;
  }
  ptc_fixed first_rate = rate(config, part, fuse, load, heat);
  if (first_rate <= 0) {
    return PTC_LONG_TIME;
  }
  ptc_fixed time =
      config->forecast == PTC_LOOK_AHEAD
          ? look_ahead(config, part, fuse, load)
          : closed_form(fuse->time_constant, fuse->ceiling - heat, first_rate, last_rate);
  return ptc_min(time, PTC_LONG_TIME);
}

ptc_fixed ptc_fuse_time_to_trip(const ptc_config *config, const ptc_fuse_config *part,
                                const ptc_fuse *fuse, ptc_fixed current) {
  return part->hold_current == 0
             ? PTC_LONG_TIME
             : ptc_fuse_forecast(config, part, fuse, ptc_fuse_load(fuse, current));
}
