#include "ptc_fuse.h"

#define STEP_BITS 30 // of a tick's length in time constants
#define RESIDUE_BITS 16
#define PER_HOLD_BITS 24
#define MOST_MULTIPLE PTC_FIXED(45) // of the hold current: its square leaves room to add heats
#define MOST_LOAD (2025 * PTC_ONE)
#define MOST_HEAT PTC_FIXED(4)          // a real fuse has long since opened
#define LEAST_RESISTANCE (PTC_ONE / 16) // over that at 25 C: a line would reach zero in the cold
#define LOOK_AHEAD_STEPS 200            // at most
#define LOOK_AHEAD_STRIDE (PTC_ONE / 8) // of the time in which the rate changes by e
#define LONGEST_PAUSE (16 * PTC_ONE)    // time constants; by then it has settled
#define MOST_RUNAWAY (6 * PTC_ONE)      // powers of e in one tick
#define BISECTIONS 10                   // of the current that lasts just the horizon
#define PREDICTIVE_RELEASE PTC_FIXED(0.875) // demand over allowance at which `limiting` clears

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

PTC_INLINE ptc_fixed load_of(const ptc_fuse *fuse, ptc_fixed current) {
  int64_t exact = (int64_t)current * fuse->per_hold >> PER_HOLD_BITS;
  ptc_fixed multiple = exact < MOST_MULTIPLE ? (ptc_fixed)exact : MOST_MULTIPLE;
  return ptc_scale(multiple, multiple);
}

static ptc_fixed current_of(const ptc_fuse_config *part, ptc_fixed load) {
  return ptc_multiply(part->hold_current, ptc_root((ptc_wide)load * PTC_ONE));
}

// Resistance over that at 25 C.
PTC_INLINE ptc_fixed grown(const ptc_fuse_config *part, ptc_fixed heat) {
  return ptc_max(PTC_ONE + ptc_scale(part->growth, heat), LEAST_RESISTANCE);
}

// r(heat) of the header's equation.
static ptc_fixed heating(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed heat) {
  if (config->observer == PTC_CONSTANT_R) {
    return PTC_ONE;
  }
  return ptc_divide(grown(part, heat), PTC_ONE + part->growth);
}

static ptc_fixed linear_load(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed load,
                             ptc_fixed heat) {
  return ptc_min(ptc_multiply(load, heating(config, part, heat)), MOST_LOAD);
}

// Heat gained in one time constant, at the present rate.
PTC_INLINE ptc_fixed rate(const ptc_config *config, const ptc_fuse_config *part,
                          const ptc_fuse *fuse, ptc_fixed load, ptc_fixed heat) {
  if (config->observer == PTC_LINEAR_R) {
    load = linear_load(config, part, load, heat);
  }
  return load + (fuse->ambient - heat);
}

// How much the rate falls for each unit of heat gained: negative in a runaway.
static ptc_fixed damping(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed load) {
  return PTC_ONE - ptc_scale(load, PTC_ONE - heating(config, part, 0));
}

// The mean rate over `time` time constants, as a fraction of the first: (1 - e^-u) / u.
static ptc_fixed fading(ptc_fixed damping, ptc_fixed time) {
  ptc_fixed u = ptc_max(ptc_multiply(damping, time), -MOST_RUNAWAY);
  ptc_fixed size = ptc_abs(u);
  return ptc_divide(PTC_ONE, PTC_ONE + u / 2 + ptc_scale(size, ptc_arc_bulge(size)));
}

// Predictive spends a fuse's spare heat over `horizon`, a taper over `release`, the others never.
static ptc_fixed reach_of(const ptc_config *config, const ptc_fuse_config *part) {
  bool predictive = config->strategy == PTC_PREDICTIVE;
  if (!predictive && (config->strategy == PTC_THRESHOLD || !config->taper)) {
    return 0;
  }
  ptc_fixed time = ptc_divide(predictive ? config->horizon : config->release, part->time_constant);
  return ptc_divide(PTC_ONE, ptc_rise(time)) - PTC_ONE;
}

void ptc_fuse_init(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse) {
  ptc_fixed margin = config->strategy == PTC_THRESHOLD ? 0 : config->margin;
  fuse->heat = heat_at(part, config->start_temperature);
  fuse->ambient = heat_at(part, config->ambient);
  fuse->ceiling = heat_at(part, part->trip_temperature - margin);
  fuse->reach = reach_of(config, part);
  fuse->per_hold = ptc_ratio(PTC_ONE, (uint32_t)part->hold_current, PER_HOLD_BITS);
  fuse->current = 0;
  fuse->time_to_trip = PTC_LONG_TIME;
  fuse->residue = 0;
  fuse->limiting = false;
}

void ptc_fuse_heat(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                   ptc_fixed current, uint32_t elapsed_us) {
  fuse->current = current;
  if (part->hold_current == 0) {
    return;
  }
  ptc_fixed load = load_of(fuse, current);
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
  int64_t gain = ((int64_t)slope * step >> (STEP_BITS - RESIDUE_BITS)) + fuse->residue;
  fuse->residue = (uint16_t)gain;
  // The lower bound is for the linear R, which followed far enough would cool it below the air.
  fuse->heat = ptc_clamp(fuse->heat + (ptc_fixed)(gain >> RESIDUE_BITS),
                         ptc_min(fuse->ambient, fuse->heat), MOST_HEAT);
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
    ptc_fixed middle = heat + ptc_scale(rate(config, part, fuse, load, heat), stride) / 2;
    ptc_fixed slope = rate(config, part, fuse, load, middle);
    ptc_fixed gain = ptc_scale(slope, stride);
    if (heat + gain >= fuse->ceiling) {
      middle = (heat + fuse->ceiling) / 2;
      slope = ptc_max(rate(config, part, fuse, load, middle), 1);
      ptc_fixed rest = ptc_min(ptc_divide(fuse->ceiling - heat, slope), stride);
      return ptc_multiply(part->time_constant, k * stride + rest);
    }
    heat += gain;
  }
  return PTC_LONG_TIME;
}

ptc_fixed ptc_fuse_time_to_trip(const ptc_config *config, const ptc_fuse_config *part,
                                const ptc_fuse *fuse, ptc_fixed current) {
  if (part->hold_current == 0) {
    return PTC_LONG_TIME;
  }
  ptc_fixed load = load_of(fuse, current);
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
          : closed_form(part->time_constant, fuse->ceiling - heat, first_rate, last_rate);
  return ptc_min(time, PTC_LONG_TIME);
}

// With constant R, the load that brings the fuse to `target` in the time behind its reach.
static ptc_fixed load_towards(const ptc_fuse *fuse, ptc_fixed target, ptc_fixed spare) {
  ptc_fixed extra = ptc_clamp(ptc_multiply(spare, fuse->reach), -MOST_LOAD, MOST_LOAD);
  return ptc_max(target - fuse->ambient + extra, 0);
}

// The largest current that the fuse bears for the horizon. Above the ceiling, it is the current
// that lets it cool back there in that time.
static ptc_fixed horizon_current(const ptc_config *config, const ptc_fuse_config *part,
                                 const ptc_fuse *fuse) {
  ptc_fixed heat = fuse->heat;
  ptc_fixed load = load_towards(fuse, fuse->ceiling, fuse->ceiling - heat);
  if (config->observer == PTC_CONSTANT_R) {
    return current_of(part, load);
  }
  // On the way, the resistance lies between its values now and at the ceiling.
  ptc_fixed hotter = heating(config, part, ptc_max(heat, fuse->ceiling));
  ptc_fixed low = current_of(part, ptc_divide(load, hotter));
  ptc_fixed high = current_of(part, ptc_divide(load, heating(config, part, heat)));
  for (int k = 0; k < BISECTIONS && low < high; k++) {
    ptc_fixed middle = low + (high - low) / 2;
    if (ptc_fuse_time_to_trip(config, part, fuse, middle) >= config->horizon) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return low;
}

// A current that settles below the trip, and no higher than the ceiling. With a taper, a fuse that
// is cooler than that gets more.
static ptc_fixed safe_current(const ptc_config *config, const ptc_fuse_config *part,
                              const ptc_fuse *fuse) {
  ptc_fixed share = ptc_scale(config->safe_fraction, config->safe_fraction);
  ptc_fixed settled = ptc_min(ptc_blend(fuse->ambient, PTC_ONE, share), fuse->ceiling);
  ptc_fixed load = load_towards(fuse, settled, ptc_max(settled - fuse->heat, 0));
  if (config->observer == PTC_LINEAR_R) {
    load = ptc_divide(load, heating(config, part, settled));
  }
  return current_of(part, load);
}

static void latch(ptc_fuse *fuse, bool engage, bool release) {
  fuse->limiting = engage || (fuse->limiting && !release);
}

static ptc_fixed judge_hysteresis(const ptc_config *config, const ptc_fuse_config *part,
                                  ptc_fuse *fuse, bool may_release) {
  latch(fuse, fuse->time_to_trip < config->engage,
        may_release && fuse->time_to_trip >= config->release);
  return fuse->limiting ? safe_current(config, part, fuse) : PTC_MAX;
}

static ptc_fixed judge_threshold(const ptc_config *config, const ptc_fuse_config *part,
                                 ptc_fuse *fuse) {
  ptc_fixed below = part->trip_temperature - ptc_fuse_temperature(part, fuse);
  latch(fuse, below < 0, config->threshold_drop < below);
  return fuse->limiting ? safe_current(config, part, fuse) : PTC_MAX;
}

// The allowance does not depend on the flag, which lingers only so that noise cannot toggle it.
static ptc_fixed judge_predictive(const ptc_config *config, const ptc_fuse_config *part,
                                  ptc_fuse *fuse, ptc_fixed demand, bool may_release) {
  if (!fuse->limiting && fuse->time_to_trip >= config->horizon) {
    return PTC_MAX;
  }
  ptc_fixed allowed = horizon_current(config, part, fuse);
  latch(fuse, demand > allowed, may_release && demand <= ptc_scale(allowed, PREDICTIVE_RELEASE));
  return allowed;
}

ptc_fixed ptc_fuse_judge(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                         ptc_fixed demand, bool may_release) {
  if (part->hold_current == 0) {
    return PTC_MAX;
  }
  fuse->time_to_trip = ptc_fuse_time_to_trip(config, part, fuse, demand);
  if (config->strategy == PTC_PREDICTIVE) {
    return judge_predictive(config, part, fuse, demand, may_release);
  }
  if (config->strategy == PTC_THRESHOLD) {
    return judge_threshold(config, part, fuse);
  }
  return judge_hysteresis(config, part, fuse, may_release);
}
