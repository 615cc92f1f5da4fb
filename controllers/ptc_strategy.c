#include "ptc_strategy.h"

// `limiting` clears once the demand is below this share of the allowance, so that noise cannot
// toggle it.
#define CLEARING_SHARE PTC_FIXED(0.875)

#define BISECTIONS 10 // of the current that lasts just the horizon

// A power that assumes the resistance at the trip, and the rise at which the real resistance
// applies.
typedef struct {
  ptc_fixed power, rise;
} allowance;

// The power that would hold a fuse `above_air`, and enough more to use up `spare` rise.
static ptc_fixed boosted_power(ptc_fixed above_air, ptc_fixed spare, ptc_fixed boost) {
  ptc_fixed extra = ptc_clamp(ptc_multiply(spare, boost), -PTC_MOST_POWER, PTC_MOST_POWER);
  return ptc_max(above_air + extra, 0);
}

// The safe current settles below the trip, and no higher than the ceiling. With a taper, a fuse
// that is cooler than that gets more. Without one, a curved fuse that is hotter could run away, so
// its current is the one for its resistance at the trip.
static allowance safe_allowance(const ptc_config *config, const ptc_fuse_config *part,
                                const ptc_fuse *fuse) {
  ptc_fixed share = ptc_scale(config->safe_fraction, config->safe_fraction);
  ptc_fixed settled = ptc_min(ptc_blend(fuse->air_rise, PTC_ONE, share), fuse->ceiling_rise);
  const bool tapers = fuse->strategy_boost != 0;
  ptc_fixed air = tapers ? ptc_forecast_air_rise(fuse) : fuse->air_rise;
  allowance safe = {
      boosted_power(settled - air, ptc_max(settled - fuse->rise, 0), fuse->strategy_boost),
      settled};
  if (config->observer == PTC_COATED && tapers) {
    safe.rise = (settled + fuse->rise) / 2;
  } else if (config->observer == PTC_COATED && part->curved) {
    safe.rise = PTC_ONE;
  }
  return safe;
}

// The power that reaches the ceiling just at the horizon. Above the ceiling, it cools back there.
static ptc_fixed horizon_power(const ptc_fuse *fuse) {
  return boosted_power(fuse->ceiling_rise - ptc_forecast_air_rise(fuse),
                       fuse->ceiling_rise - fuse->rise, fuse->strategy_boost);
}

// Likewise for the guard's time, which is so short that all of the coating's flow lasts.
static ptc_fixed guard_power(const ptc_fuse *fuse, ptc_fixed reserve_rise) {
  ptc_fixed ceiling = fuse->ceiling_rise - reserve_rise;
  return boosted_power(ceiling - fuse->air_rise + ptc_coating_flow(fuse), ceiling - fuse->rise,
                       fuse->guard_boost);
}

static ptc_fixed current_of(const ptc_config *config, const ptc_fuse_config *part,
                            const ptc_fuse *fuse, ptc_fixed power, ptc_fixed rise) {
  power = ptc_divide(power, ptc_relative_resistance(config, part, rise));
  return ptc_multiply(fuse->current_at_trip, ptc_root((ptc_wide)power * PTC_ONE));
}

// A linear resistance can change too much over a long horizon for one value of it to serve. The
// current lies between those for its values now and at the ceiling.
static ptc_fixed search_horizon_current(const ptc_config *config, const ptc_fuse_config *part,
                                        const ptc_fuse *fuse, ptc_fixed power) {
  ptc_fixed low = current_of(config, part, fuse, power, ptc_max(fuse->rise, fuse->ceiling_rise));
  ptc_fixed high = current_of(config, part, fuse, power, fuse->rise);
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

static ptc_fixed most_current(const ptc_config *config, const ptc_fuse_config *part,
                              const ptc_fuse *fuse, const ptc_demand *demand) {
  const bool guard_alone = demand->pushing && config->guard != 0;
  allowance most = {PTC_MAX, (fuse->rise + fuse->ceiling_rise) / 2};
  if (config->strategy == PTC_PREDICTIVE && !guard_alone) {
    most.power = horizon_power(fuse);
  } else if (fuse->engaged && !guard_alone) {
    most = safe_allowance(config, part, fuse);
  }
  if (config->guard != 0) {
    most.power = ptc_min(most.power, guard_power(fuse, demand->reserve_rise));
  } else if (config->strategy == PTC_PREDICTIVE && config->observer == PTC_LINEAR_R) {
    return search_horizon_current(config, part, fuse, most.power);
  }
  return most.power == PTC_MAX ? PTC_MAX : current_of(config, part, fuse, most.power, most.rise);
}

static void latch(ptc_fuse *fuse, bool engage, bool release) {
  fuse->engaged = engage || (fuse->engaged && !release);
}

ptc_fixed ptc_allowed_current(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                              const ptc_demand *demand) {
  if (part->hold_current == 0) {
    return PTC_MAX;
  }
  if (config->strategy == PTC_HYSTERESIS) {
    latch(fuse, fuse->time_to_trip < config->engage,
          !demand->ramping && fuse->time_to_trip >= config->release);
  } else if (config->strategy == PTC_THRESHOLD) {
    ptc_fixed below_k = part->trip_temperature - ptc_fuse_temperature(part, fuse);
    latch(fuse, below_k < 0, config->threshold_drop < below_k);
  }
  ptc_fixed allowed = most_current(config, part, fuse, demand);
  bool binds = demand->current > (fuse->limiting ? ptc_scale(allowed, CLEARING_SHARE) : allowed);
  if (config->strategy == PTC_PREDICTIVE) {
    latch(fuse, binds, !demand->ramping);
  }
  fuse->limiting = fuse->engaged || binds;
  return allowed;
}

ptc_fixed ptc_fuse_allow(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                         ptc_fixed current, bool may_release, ptc_fixed reserve_rise) {
  const ptc_demand demand = {current, !may_release, reserve_rise, false};
  ptc_fuse_forecast(config, part, fuse, current);
  return ptc_allowed_current(config, part, fuse, &demand);
}

// The current dies away as e^(-t / seconds), so its square lasts half that time. No more than the
// hold current needs no reserve.
ptc_fixed ptc_fuse_reserve(const ptc_fuse_config *part, const ptc_fuse *fuse, ptc_fixed current,
                           ptc_fixed seconds) {
  ptc_fixed excess = ptc_max(ptc_power_of(fuse, current) - (PTC_ONE - fuse->air_rise), 0);
  return ptc_min(ptc_multiply(excess, ptc_divide(seconds / 2, part->time_constant)), PTC_ONE);
}

ptc_fixed ptc_stall_safe_duty(const ptc_fuse_config *part, const ptc_fuse *fuse) {
  ptc_fixed needed_rise = part->stall_room * (PTC_ONE / PTC_STALL_ROOM_SCALE);
  ptc_fixed lacking_rise = ptc_clamp(needed_rise - (PTC_ONE - fuse->rise), 0, PTC_ONE);
  ptc_fixed slope = part->stall_slope * (PTC_ONE / PTC_STALL_SLOPE_SCALE);
  return ptc_max(PTC_ONE - ptc_scale(lacking_rise, slope), 0);
}
