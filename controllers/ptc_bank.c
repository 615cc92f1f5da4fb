#include "ptc_bank.h"

#define VOLTS_PER_MV 4294967 // with 32 fraction bits
#define MOST_SQUARE_A2 ((ptc_wide)PTC_MOST_CURRENT * PTC_MOST_CURRENT)
#define DEVIATIONS PTC_FIXED(2.15) // of a root-sum-square of even spreads: 3.7 standard deviations
#define LEAST_GAIN (PTC_ONE / 128)
#define MOST_GAIN (128 * PTC_ONE)

void ptc_bank_init(const ptc_config *config, int index, ptc_bank *bank) {
  ptc_clear(bank, sizeof *bank);
  ptc_fuse_init(config, &config->banks[index].fuse, &bank->fuse);
  bank->first_gain = MOST_GAIN;
  for (int m = 0; m < config->motor_count; m++) {
    if (config->motors[m].bank == index) {
      ptc_fixed neutral = ptc_inverse(config->motors[m].priority);
      bank->first_gain = ptc_min(bank->first_gain, neutral);
      bank->most_gain = ptc_max(bank->most_gain, neutral);
    }
  }
  // Start low, so that the first shares fall short of the budget rather than over it.
  bank->gain = bank->first_gain / 2;
  // A guard's budget can fall within one tick, so its gain may never favour every motor. Any other
  // budget falls slowly enough for the gain to follow.
  if (config->guard == 0) {
    bank->first_gain = bank->most_gain = MOST_GAIN;
  }
}

static void clear_total(ptc_total *total, const ptc_bank_config *part) {
  total->drifting_a2 = 0;
  total->locked_a = 0;
  total->mean_a = part->auxiliary_current;
}

// A motor's own fuse may be far cooler than believed, and a curved one then passes much more. This
// is what would flow in place of `current_a` if that fuse were at 25 C.
static ptc_fixed through_cold_fuse(const ptc_circuit *circuit, ptc_fixed current_a) {
  const ptc_motor_config *motor = circuit->motor;
  if (!motor->fuse.curved) {
    return current_a;
  }
  ptc_fixed cold = motor->resistance + motor->fuse.resistance + 2 * motor->switch_resistance;
  return ptc_clamp(ptc_multiply(current_a, ptc_divide(circuit->resistance, cold)),
                   -PTC_MOST_CURRENT, PTC_MOST_CURRENT);
}

static void add_to_total(ptc_total *total, const ptc_circuit *circuit, const ptc_draw *draw) {
  ptc_fixed supply_a = through_cold_fuse(circuit, draw->supply);
  ptc_fixed ripple_a = through_cold_fuse(circuit, draw->ripple);
  total->mean_a = ptc_clamp(total->mean_a + supply_a, -PTC_MOST_CURRENT, PTC_MOST_CURRENT);
  if (!circuit->motor->free_running) {
    total->locked_a = ptc_min(total->locked_a + ripple_a, PTC_MOST_CURRENT);
  } else if (total->drifting_a2 < MOST_SQUARE_A2) {
    total->drifting_a2 += (ptc_wide)ripple_a * ripple_a;
  }
}

// A RMS through the bank's fuse. The capacitor takes the rest of the ripple.
static ptc_fixed rms_of(const ptc_total *total, const ptc_bank_config *part) {
  ptc_wide ripple = total->drifting_a2 + (ptc_wide)total->locked_a * total->locked_a;
  ptc_wide square =
      (ptc_wide)total->mean_a * total->mean_a + (ripple >> PTC_FRACTION_BITS) * part->ripple_share;
  return square < MOST_SQUARE_A2 ? ptc_root(square) : PTC_MOST_CURRENT;
}

void ptc_bank_begin(const ptc_bank_config *part, ptc_bank *bank, uint16_t battery_mv) {
  ptc_fixed battery_v =
      (ptc_fixed)((uint64_t)battery_mv * VOLTS_PER_MV >> (32 - PTC_FRACTION_BITS));
  ptc_fixed drop_v = ptc_multiply(bank->flow.mean_a, ptc_fuse_resistance(&part->fuse, &bank->fuse));
  bank->voltage_v = battery_v - ptc_clamp(drop_v, 0, battery_v / 2);
  bank->stall_safe_duty = ptc_stall_safe_duty(&part->fuse, &bank->fuse);
  bank->ramping = bank->pushing = false;
  bank->excess.square_a2 = bank->excess.sum_a = 0;
  clear_total(&bank->flow, part);
  clear_total(&bank->demand, part);
}

void ptc_bank_add_flow(ptc_bank *bank, const ptc_circuit *circuit, const ptc_draw *draw) {
  const ptc_motor_config *motor = circuit->motor;
  add_to_total(&bank->flow, circuit, draw);
  if (draw->supply <= 0 || bank->excess.sum_a >= PTC_MOST_CURRENT) {
    return;
  }
  ptc_fixed tolerance_v = ptc_scale(ptc_abs(circuit->emf), motor->emf_doubt);
  ptc_fixed by_resistance_a = ptc_scale(draw->supply, motor->resistance_doubt);
  ptc_fixed by_emf_a =
      ptc_scale(draw->supply - by_resistance_a,
                ptc_fraction(tolerance_v, ptc_max(circuit->supply - circuit->emf, 1)));
  bank->excess.sum_a += by_resistance_a + by_emf_a;
  bank->excess.square_a2 +=
      (ptc_wide)by_resistance_a * by_resistance_a + (ptc_wide)by_emf_a * by_emf_a;
}

void ptc_bank_add_demand(ptc_bank *bank, const ptc_circuit *circuit, const ptc_draw *draw) {
  add_to_total(&bank->demand, circuit, draw);
}

// Motors that stray independently are not all at their worst at once. This is the share of the
// worst case that the bank is likely never to exceed.
static ptc_fixed likely_share(const ptc_bank_config *part, const ptc_bank *bank) {
  const ptc_excess *excess = &bank->excess;
  if (part->slack == 0 || bank->flow.mean_a <= excess->sum_a) {
    return PTC_ONE;
  }
  ptc_fixed likely_a = ptc_multiply(ptc_root(excess->square_a2), DEVIATIONS);
  if (likely_a >= excess->sum_a) {
    return PTC_ONE;
  }
  likely_a = ptc_max(likely_a - ptc_scale(bank->flow.mean_a, part->slack), 0);
  return PTC_ONE - ptc_fraction(excess->sum_a - likely_a, bank->flow.mean_a);
}

// Ripple and priorities keep the bank's current from scaling exactly with its motors' shares. So
// once those have taken effect, this moves the gain a quarter of the way to filling the budget.
static void learn_gain(ptc_bank *bank, ptc_fixed demand_a) {
  if (bank->sharing_ticks <= PTC_MOST_DELAY) {
    bank->sharing_ticks++;
    return;
  }
  ptc_fixed given = ptc_fraction(bank->fuse.current, demand_a);
  ptc_fixed raise = ptc_scale(bank->share, PTC_ONE - given);
  ptc_fixed cut = ptc_scale(given, PTC_ONE - bank->share);
  ptc_fixed factor = PTC_ONE / 2 + ptc_fraction(raise, raise + cut + 1);
  bank->gain = ptc_clamp(ptc_scale(bank->gain, factor), LEAST_GAIN, bank->most_gain);
}

static void set_share(ptc_bank *bank, ptc_fixed allowed_a, ptc_fixed demand_a) {
  // Lowering a command cannot relieve a bank that is charging its battery.
  bank->share = bank->demand.mean_a > 0 ? ptc_fraction(allowed_a, demand_a) : PTC_ONE;
  if (bank->share < PTC_ONE) {
    learn_gain(bank, demand_a);
  } else {
    bank->sharing_ticks = 0;
    bank->gain = ptc_min(bank->gain, bank->first_gain);
  }
}

void ptc_bank_tick(const ptc_config *config, const ptc_bank_config *part, ptc_bank *bank,
                   const ptc_interval *interval) {
  const ptc_fixed likely = likely_share(part, bank);
  const ptc_fixed current_a = ptc_scale(rms_of(&bank->flow, part), likely);
  const ptc_demand demand = {ptc_scale(rms_of(&bank->demand, part), likely), bank->ramping, 0,
                             bank->pushing};
  ptc_fuse_heat(config, &part->fuse, &bank->fuse, current_a, interval->microseconds);
  ptc_fuse_forecast(config, &part->fuse, &bank->fuse, demand.current);
  set_share(bank, ptc_allowed_current(config, &part->fuse, &bank->fuse, &demand), demand.current);
}

// Motors of equal priority keep equal fractions. Priority multiplies the odds: what a motor keeps
// over what it gives up.
ptc_fixed ptc_bank_share_for(const ptc_bank *bank, ptc_fixed priority) {
  ptc_fixed keep = ptc_scale(ptc_scale(bank->gain, priority), bank->share);
  return ptc_fraction(keep, keep + PTC_ONE - bank->share);
}
