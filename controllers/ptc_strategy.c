// How much current each strategy allows a fuse, and the guard behind them.
#include "ptc_thermal.h"

#define BISECTIONS 10           // of the current that lasts just the horizon
#define LINGER PTC_FIXED(0.875) // demand over allowance at which `limiting` clears

// A load with r = 1, and the heat at which the real r applies to it.
typedef struct {
  ptc_fixed load, heat;
} allowance;

static ptc_fixed current_of(const ptc_config *config, const ptc_fuse_config *part, ptc_fixed load,
                            ptc_fixed heat) {
  if (config->observer != PTC_CONSTANT_R) {
    load = ptc_divide(load, ptc_fuse_heating(config, part, heat));
  }
  return ptc_multiply(part->hold_current, ptc_root((ptc_wide)load * PTC_ONE));
}

// The load that holds a fuse `above` the air, and uses `spare` heat in the time behind `reach`.
PTC_APART ptc_fixed load_towards(ptc_fixed above, ptc_fixed spare, ptc_fixed reach) {
  return ptc_max(above + ptc_clamp(ptc_multiply(spare, reach), -MOST_LOAD, MOST_LOAD), 0);
}

// A current that settles below the trip, and no higher than the ceiling. With a taper, a fuse that
// is cooler than that gets more.
static allowance safe_allowance(const ptc_config *config, const ptc_fuse *fuse) {
  ptc_fixed share = ptc_scale(config->safe_fraction, config->safe_fraction);
  ptc_fixed settled = ptc_min(ptc_blend(fuse->ambient, PTC_ONE, share), fuse->ceiling);
  ptc_fixed air = fuse->reach != 0 ? air_of(fuse) : fuse->ambient;
  allowance safe = {load_towards(settled - air, ptc_max(settled - fuse->heat, 0), fuse->reach),
                    settled};
  if (config->observer == PTC_COATED && fuse->reach != 0) {
    safe.heat = (settled + fuse->heat) / 2;
  }
  return safe;
}

// The linear observer's current for the horizon. On the way, the resistance lies between its values
// now and at the ceiling.
PTC_INLINE ptc_fixed bisect(const ptc_config *config, const ptc_fuse_config *part,
                            const ptc_fuse *fuse, ptc_fixed load) {
  ptc_fixed low = current_of(config, part, load, ptc_max(fuse->heat, fuse->ceiling));
  ptc_fixed high = current_of(config, part, load, fuse->heat);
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

PTC_APART void latch(ptc_fuse *fuse, bool engage, bool release) {
  fuse->engaged = engage || (fuse->engaged && !release);
}

// Updates the time to trip, and the limit of the two strategies that go by thresholds.
PTC_INLINE void weigh(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                      ptc_fixed demand, bool may_release) {
  fuse->time_to_trip = ptc_fuse_forecast(
      config, part, fuse, config->averaging != 0 ? fuse->mean_load : ptc_fuse_load(fuse, demand));
  if (config->strategy == PTC_HYSTERESIS) {
    latch(fuse, fuse->time_to_trip < config->engage,
          may_release && fuse->time_to_trip >= config->release);
  } else if (config->strategy == PTC_THRESHOLD) {
    ptc_fixed below = part->trip_temperature - ptc_fuse_temperature(part, fuse);
    latch(fuse, below < 0, config->threshold_drop < below);
  }
}

// Above the ceiling, the horizon and the guard give the current that lets it cool back there.
static ptc_fixed most_current(const ptc_config *config, const ptc_fuse_config *part,
                              const ptc_fuse *fuse, ptc_fixed reserve) {
  const bool predictive = config->strategy == PTC_PREDICTIVE;
  if (config->guard == 0 && !fuse->engaged &&
      (!predictive || fuse->time_to_trip >= config->horizon)) {
    return PTC_MAX;
  }
  allowance most = {PTC_MAX, (fuse->heat + fuse->ceiling) / 2};
  ptc_fixed spare = fuse->ceiling - fuse->heat;
  if (predictive) {
    most.load = load_towards(fuse->ceiling - air_of(fuse), spare, fuse->reach);
  } else if (fuse->engaged) {
    most = safe_allowance(config, fuse);
  }
  if (config->guard != 0) {
    ptc_fixed above = fuse->ceiling - reserve - fuse->ambient + (fuse->soak >> SOAK_BITS);
    most.load = ptc_min(most.load, load_towards(above, spare - reserve, fuse->guard_reach));
  } else if (predictive && config->observer == PTC_LINEAR_R) {
    return bisect(config, part, fuse, most.load);
  }
  return current_of(config, part, most.load, most.heat);
}

ptc_fixed ptc_fuse_allow(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                         ptc_fixed demand, bool may_release, ptc_fixed reserve) {
  if (part->hold_current == 0) {
    return PTC_MAX;
  }
  if (fuse->rest == 0 || fuse->allowed == PTC_MAX) {
    weigh(config, part, fuse, demand, may_release);
    fuse->allowed = most_current(config, part, fuse, reserve);
  }
  if (config->guard != 0) {
    fuse->rest = (uint8_t)((fuse->rest != 0 ? fuse->rest : PTC_TURNS) - 1);
  }
  // An allowance does not depend on these flags, which linger only so that noise cannot toggle
  // them.
  bool binds = demand > (fuse->limiting ? ptc_scale(fuse->allowed, LINGER) : fuse->allowed);
  if (config->strategy == PTC_PREDICTIVE) {
    latch(fuse, binds, may_release);
  }
  fuse->limiting = fuse->engaged || binds;
  return fuse->allowed;
}

// The current dies away as e^(-t / time), so its square lasts half that time. No more than the
// hold current needs no reserve.
ptc_fixed ptc_fuse_reserve(const ptc_fuse_config *part, const ptc_fuse *fuse, ptc_fixed current,
                           ptc_fixed time) {
  ptc_fixed excess = ptc_max(ptc_fuse_load(fuse, current) - (PTC_ONE - fuse->ambient), 0);
  ptc_fixed heat = ptc_multiply(excess, ptc_divide(time / 2, part->time_constant));
  return ptc_min(heat, PTC_ONE);
}
