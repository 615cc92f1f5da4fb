#include "ptc_forecast.h"

#define LOOK_AHEAD_STEPS 200            // at most
#define LOOK_AHEAD_STRIDE (PTC_ONE / 8) // of the time in which the rate changes by e
#define NEARLY_STEADY 8 // a rate that changes by less than itself over this counts as steady

// The rate is linear in the rise, so the time is the distance over the logarithmic mean of the
// rates at the two ends. That one form covers settling, runaway and the boundary between them.
static ptc_fixed closed_form(ptc_fixed time_constant, ptc_fixed distance, ptc_fixed first_rate,
                             ptc_fixed last_rate) {
  ptc_fixed slower = ptc_min(first_rate, last_rate);
  ptc_fixed spread = ptc_abs(first_rate - last_rate);
  if (spread <= slower / NEARLY_STEADY) {
    return ptc_multiply(time_constant, ptc_divide(distance, slower + spread / 2));
  }
  ptc_fixed growth = ptc_log_growth(spread, slower);
  return ptc_multiply(time_constant, ptc_multiply(growth, ptc_divide(distance, spread)));
}

// A curved fuse's rate sags below a line, so the closed form comes out short. Two lines lie closer.
static ptc_fixed closed_form_in_halves(const ptc_config *config, const ptc_fuse_config *part,
                                       const ptc_fuse *fuse, ptc_fixed power, ptc_fixed first_rate,
                                       ptc_fixed last_rate) {
  ptc_fixed half = (fuse->ceiling_rise - fuse->rise) / 2;
  ptc_fixed rate = ptc_warming_rate(config, part, fuse, power, fuse->rise + half);
  if (rate <= 0) {
    return PTC_LONG_TIME;
  }
  ptc_fixed first = closed_form(fuse->forecast_time_constant_s, half, first_rate, rate);
  ptc_fixed second = closed_form(fuse->forecast_time_constant_s, half, rate, last_rate);
  return ptc_min(first, PTC_LONG_TIME) + ptc_min(second, PTC_LONG_TIME);
}

// Integrates forward by the midpoint rule, in steps that shrink in a runaway.
static ptc_fixed look_ahead(const ptc_config *config, const ptc_fuse_config *part,
                            const ptc_fuse *fuse, ptc_fixed power) {
  ptc_fixed stride =
      ptc_divide(LOOK_AHEAD_STRIDE, ptc_max(-ptc_damping(config, part, power), PTC_ONE));
  ptc_fixed rise = fuse->rise;
  for (int k = 0; k < LOOK_AHEAD_STEPS; k++) {
    ptc_fixed middle =
        rise + ptc_scale(ptc_warming_rate(config, part, fuse, power, rise), stride) / 2;
    ptc_fixed gain = ptc_scale(ptc_warming_rate(config, part, fuse, power, middle), stride);
    if (rise + gain >= fuse->ceiling_rise) {
      middle = (rise + fuse->ceiling_rise) / 2;
      ptc_fixed rate = ptc_max(ptc_warming_rate(config, part, fuse, power, middle), 1);
      ptc_fixed rest = ptc_min(ptc_divide(fuse->ceiling_rise - rise, rate), stride);
      return ptc_multiply(fuse->forecast_time_constant_s, k * stride + rest);
    }
    rise += gain;
  }
  return PTC_LONG_TIME;
}

static ptc_fixed time_at_power(const ptc_config *config, const ptc_fuse_config *part,
                               const ptc_fuse *fuse, ptc_fixed power) {
  ptc_fixed last_rate = ptc_warming_rate(config, part, fuse, power, fuse->ceiling_rise);
  if (part->hold_current == 0 || last_rate <= 0) {
    return PTC_LONG_TIME;
  }
  if (fuse->rise >= fuse->ceiling_rise) {
    return 0;
  }
  ptc_fixed first_rate = ptc_warming_rate(config, part, fuse, power, fuse->rise);
  if (first_rate <= 0) {
    return PTC_LONG_TIME;
  }
  ptc_fixed time;
  if (config->forecast == PTC_LOOK_AHEAD) {
    time = look_ahead(config, part, fuse, power);
  } else if (config->observer == PTC_COATED && part->curved) {
    time = closed_form_in_halves(config, part, fuse, power, first_rate, last_rate);
  } else {
    time = closed_form(fuse->forecast_time_constant_s, fuse->ceiling_rise - fuse->rise, first_rate,
                       last_rate);
  }
  return ptc_min(time, PTC_LONG_TIME);
}

ptc_fixed ptc_fuse_time_to_trip(const ptc_config *config, const ptc_fuse_config *part,
                                const ptc_fuse *fuse, ptc_fixed current) {
  return time_at_power(config, part, fuse, ptc_power_of(fuse, current));
}

void ptc_fuse_forecast(const ptc_config *config, const ptc_fuse_config *part, ptc_fuse *fuse,
                       ptc_fixed demand) {
  ptc_fixed power = config->averaging != 0 ? fuse->mean_power : ptc_power_of(fuse, demand);
  fuse->time_to_trip = time_at_power(config, part, fuse, power);
}
