#include "ptc_limiter.h"

#define VOLTS_PER_MV 4294967 // times 2^32
#define RAMP_PER_COMMAND 128 // ptc_motor.ramp keeps fractions of a command
#define MOST_SQUARE ((ptc_wide)1000000 << 2 * PTC_FRACTION_BITS) // of PTC_MOST_CURRENT
#define LEAST_TRIM (PTC_ONE / 128)
#define MOST_TRIM (128 * PTC_ONE)

static void total_clear(ptc_total *total) {
  total->drifting = 0;
  total->locked = 0;
  total->mean = 0;
}

static void total_add(ptc_total *total, const ptc_motor_config *motor, const ptc_draw *draw) {
  total->mean = ptc_add(total->mean, draw->supply);
  if (!motor->free_running) {
    total->locked = ptc_add(total->locked, draw->ripple);
  } else if (total->drifting < MOST_SQUARE) {
    total->drifting += (ptc_wide)draw->ripple * draw->ripple;
  }
}

// A RMS through the bank's fuse. The capacitor takes the rest of the ripple.
static ptc_fixed total_rms(const ptc_total *total, const ptc_bank_config *bank) {
  ptc_fixed mean = ptc_min(ptc_abs(total->mean), PTC_MOST_CURRENT);
  ptc_fixed locked = ptc_min(total->locked, PTC_MOST_CURRENT);
  ptc_wide ripple = total->drifting + (ptc_wide)locked * locked;
  return ptc_root((ptc_wide)mean * mean + (ripple >> PTC_FRACTION_BITS) * bank->ripple_share);
}

void ptc_limiter_init(ptc_limiter *limiter, const ptc_config *config, ptc_motor *motors,
                      ptc_bank *banks) {
  limiter->config = config;
  limiter->motors = motors;
  limiter->banks = banks;
  limiter->time_us = 0;
  limiter->started = false;
  for (int b = 0; b < config->bank_count; b++) {
    ptc_fuse_init(config, &config->banks[b].fuse, &banks[b].fuse);
    banks[b].voltage = 0;
    banks[b].trim = MOST_TRIM;
    total_clear(&banks[b].flow);
  }
  for (int m = 0; m < config->motor_count; m++) {
    const ptc_motor_config *part = &config->motors[m];
    ptc_motor *motor = &motors[m];
    ptc_fuse_init(config, &part->fuse, &motor->fuse);
    ptc_speed_init(part, &motor->speed);
    motor->ramp = 0;
    motor->binding = PTC_UNBOUND;
    for (int k = 0; k <= PTC_MOST_DELAY; k++) {
      motor->sent[k] = 0;
    }
    // Start low, so that the first shares fall short of the budget rather than over it.
    ptc_bank *bank = &banks[part->bank];
    bank->trim = ptc_min(bank->trim, ptc_divide(PTC_ONE / 2, part->priority));
  }
}

static ptc_fixed signed_duty(const ptc_motor_config *part, int32_t command) {
  ptc_fixed duty = ptc_duty_of(part, ptc_abs(command));
  return command < 0 ? -duty : duty;
}

static void circuit_of(const ptc_limiter *limiter, int m, ptc_circuit *circuit) {
  const ptc_motor_config *part = &limiter->config->motors[m];
  ptc_circuit_init(circuit, part, ptc_fuse_resistance(&part->fuse, &limiter->motors[m].fuse));
  circuit->supply = limiter->banks[part->bank].voltage;
  circuit->mean_only = limiter->config->strategy == PTC_THRESHOLD;
}

static void estimate(ptc_circuit *circuit, ptc_motor *motor, ptc_fixed duty) {
  circuit->emf = ptc_speed_emf(&motor->speed, circuit->supply, duty);
  ptc_draw_at(circuit, ptc_abs(duty), &motor->draw);
}

// Only growth is slowed, so the result never exceeds the request or opposes it.
static int32_t slewed(const ptc_config *config, ptc_motor *motor, const ptc_interval *interval,
                      int32_t request) {
  if (config->slew == 0) {
    return request;
  }
  ptc_fixed fraction = ptc_min(ptc_multiply(config->slew, interval->seconds), PTC_ONE);
  int32_t step = PTC_SCALE(PTC_FULL_COMMAND * RAMP_PER_COMMAND, fraction);
  motor->ramp = ptc_clamp(request * RAMP_PER_COMMAND, ptc_min(motor->ramp, 0) - step,
                          ptc_max(motor->ramp, 0) + step);
  return motor->ramp / RAMP_PER_COMMAND;
}

// Lowers the motor's draw to `allowed`, and its command to match.
static void restrain(const ptc_circuit *circuit, ptc_motor *motor, ptc_measure measure,
                     ptc_fixed allowed, int16_t *command) {
  ptc_fixed before = motor->draw.duty;
  ptc_draw_limit(circuit, measure, allowed, &motor->draw);
  if (motor->draw.duty < before) {
    int32_t size = ptc_min(ptc_command_of(circuit->motor, motor->draw.duty), ptc_abs(*command));
    *command = (int16_t)(*command < 0 ? -size : size);
    motor->binding = measure == PTC_WINDING ? PTC_BOUND_BY_MOTOR : PTC_BOUND_BY_BANK;
  }
}

static void measure_bus(const ptc_bank_config *part, ptc_bank *bank, uint16_t battery_mv) {
  ptc_fixed battery = (ptc_fixed)((uint64_t)battery_mv * VOLTS_PER_MV >> 12);
  ptc_fixed drop = ptc_multiply(bank->flow.mean, ptc_fuse_resistance(&part->fuse, &bank->fuse));
  bank->voltage = battery - ptc_clamp(drop, 0, battery / 2);
  bank->ramping = false;
  total_clear(&bank->flow);
  total_clear(&bank->demand);
}

// Accounts for the interval that has ended, then holds the request within the motor's own fuse.
static void limit_motor(ptc_limiter *limiter, int m, const ptc_interval *interval,
                        const ptc_inputs *inputs, int16_t *command) {
  const ptc_config *config = limiter->config;
  const ptc_motor_config *part = &config->motors[m];
  ptc_motor *motor = &limiter->motors[m];
  ptc_bank *bank = &limiter->banks[part->bank];
  ptc_circuit circuit;
  circuit_of(limiter, m, &circuit);

  ptc_fixed applied = signed_duty(part, motor->sent[part->delay]);
  ptc_speed_update(part, &motor->speed, interval, inputs->count[m], circuit.supply, applied);
  estimate(&circuit, motor, applied);
  ptc_fuse_heat(config, &part->fuse, &motor->fuse, motor->draw.winding, interval->microseconds);
  total_add(&bank->flow, part, &motor->draw);

  int32_t request = ptc_clamp(inputs->request[m], -PTC_FULL_COMMAND, PTC_FULL_COMMAND);
  *command = (int16_t)slewed(config, motor, interval, request);
  ptc_fixed wanted = signed_duty(part, *command);
  if (wanted != applied) {
    estimate(&circuit, motor, wanted);
  }
  // A ramp understates the request, so it must not lift a limit.
  bool ramping = *command != request;
  bank->ramping |= ramping;
  ptc_fixed allowed =
      ptc_fuse_judge(config, &part->fuse, &motor->fuse, motor->draw.winding, !ramping);
  motor->binding = PTC_UNBOUND;
  restrain(&circuit, motor, PTC_WINDING, allowed, command);
  total_add(&bank->demand, part, &motor->draw);
}

static void budget_bank(const ptc_config *config, const ptc_bank_config *part, ptc_bank *bank,
                        const ptc_interval *interval) {
  ptc_fuse_heat(config, &part->fuse, &bank->fuse, total_rms(&bank->flow, part),
                interval->microseconds);
  bank->wanted = total_rms(&bank->demand, part);
  ptc_fixed allowed =
      ptc_fuse_judge(config, &part->fuse, &bank->fuse, bank->wanted, !bank->ramping);
  // Lowering a command cannot relieve a bank that is charging its battery.
  bool over = bank->wanted > allowed && bank->demand.mean > 0;
  bank->share = over ? ptc_min(ptc_divide(allowed, bank->wanted), PTC_ONE) : PTC_ONE;
  if (bank->share < PTC_ONE) {
    total_clear(&bank->flow);
  }
}

// Motors of equal priority keep equal fractions of their supply currents. Priority multiplies the
// odds: what a motor keeps over what it gives up.
static void share_budget(ptc_limiter *limiter, int m, int16_t *command) {
  const ptc_motor_config *part = &limiter->config->motors[m];
  ptc_motor *motor = &limiter->motors[m];
  ptc_bank *bank = &limiter->banks[part->bank];
  if (bank->share == PTC_ONE) {
    return;
  }
  if (motor->draw.supply > 0) {
    ptc_fixed keep = PTC_SCALE(PTC_SCALE(bank->trim, part->priority), bank->share);
    ptc_fixed fraction = ptc_divide(keep, keep + PTC_ONE - bank->share);
    ptc_circuit circuit;
    circuit_of(limiter, m, &circuit);
    circuit.emf = ptc_speed_emf(&motor->speed, circuit.supply, signed_duty(part, *command));
    restrain(&circuit, motor, PTC_SUPPLY, PTC_SCALE(motor->draw.supply, fraction), command);
  }
  total_add(&bank->flow, part, &motor->draw);
}

// Ripple and priorities keep the bank's RMS current from scaling with its motors' shares. Rather
// than search within a tick, move the odds halfway to those that would have filled the budget.
static void learn_trim(const ptc_bank_config *part, ptc_bank *bank) {
  if (bank->share == PTC_ONE || bank->share == 0) {
    return;
  }
  ptc_fixed given = ptc_min(ptc_divide(total_rms(&bank->flow, part), bank->wanted), PTC_ONE);
  ptc_fixed raise = PTC_SCALE(bank->share, PTC_ONE - given);
  ptc_fixed lower = PTC_SCALE(given, PTC_ONE - bank->share);
  ptc_fixed factor = ptc_clamp(ptc_divide(2 * raise, raise + lower), PTC_ONE / 4, 2 * PTC_ONE);
  bank->trim = ptc_clamp(PTC_SCALE(bank->trim, factor), LEAST_TRIM, MOST_TRIM);
}

static void remember(ptc_motor *motor, int16_t command) {
  for (int k = 0; k <= PTC_MOST_DELAY; k++) {
    int16_t older = motor->sent[k];
    motor->sent[k] = command;
    command = older;
  }
}

void ptc_limiter_tick(ptc_limiter *limiter, const ptc_inputs *inputs, int16_t *command) {
  const ptc_config *config = limiter->config;
  ptc_interval interval;
  ptc_interval_init(config, limiter->started ? inputs->time_us - limiter->time_us : 0, &interval);
  limiter->time_us = inputs->time_us;
  limiter->started = true;

  for (int b = 0; b < config->bank_count; b++) {
    measure_bus(&config->banks[b], &limiter->banks[b], inputs->battery_mv[b]);
  }
  for (int m = 0; m < config->motor_count; m++) {
    limit_motor(limiter, m, &interval, inputs, &command[m]);
  }
  for (int b = 0; b < config->bank_count; b++) {
    budget_bank(config, &config->banks[b], &limiter->banks[b], &interval);
  }
  for (int m = 0; m < config->motor_count; m++) {
    share_budget(limiter, m, &command[m]);
    remember(&limiter->motors[m], command[m]);
  }
  for (int b = 0; b < config->bank_count; b++) {
    learn_trim(&config->banks[b], &limiter->banks[b]);
  }
}
