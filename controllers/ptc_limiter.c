#include "ptc_limiter.h"

#define SLOTS (PTC_MOST_DELAY + 1U)
#define VOLTS_PER_MV 4294967 // times 2^32
#define RAMP_PER_COMMAND 128 // ptc_motor.ramp keeps fractions of a command
#define MOST_SQUARE ((ptc_wide)PTC_MOST_CURRENT * PTC_MOST_CURRENT)
#define DEVIATIONS PTC_FIXED(2.15) // of a root-sum-square of even spreads: 3.7 standard deviations
#define LEAST_TRIM (PTC_ONE / 128)
#define MOST_TRIM (128 * PTC_ONE)

// Rests go by bits of the clock, so that motors on one load try again together.
#define BEAT_BIT 17                 // 0.13 s
#define RETRY_BIT 22                // 4.2 s
#define STUCK_BEATS 3               // after which a motor rests
#define MOVING_EMF (PTC_ONE / 2)    // V
#define SLIPPING_EMF (PTC_ONE / 64) // V backward, which ends a rest

static void total_clear(ptc_total *total, const ptc_bank_config *bank) {
  total->drifting = 0;
  total->locked = 0;
  total->mean = bank->auxiliary_current;
}

static void total_add(ptc_total *total, const ptc_motor_config *motor, const ptc_draw *draw) {
  total->mean = ptc_clamp(total->mean + draw->supply, -PTC_MOST_CURRENT, PTC_MOST_CURRENT);
  if (!motor->free_running) {
    total->locked = ptc_min(total->locked + draw->ripple, PTC_MOST_CURRENT);
  } else if (total->drifting < MOST_SQUARE) {
    total->drifting += (ptc_wide)draw->ripple * draw->ripple;
  }
}

// A RMS through the bank's fuse. The capacitor takes the rest of the ripple.
static ptc_fixed total_rms(const ptc_total *total, const ptc_bank_config *bank) {
  ptc_wide ripple = total->drifting + (ptc_wide)total->locked * total->locked;
  ptc_wide square =
      (ptc_wide)total->mean * total->mean + (ripple >> PTC_FRACTION_BITS) * bank->ripple_share;
  return square < MOST_SQUARE ? ptc_root(square) : PTC_MOST_CURRENT;
}

// The estimate of a motor's current has its resistance and its back-EMF at their worst.
static void note_doubt(ptc_bank *bank, const ptc_circuit *circuit, ptc_fixed supply) {
  const ptc_motor_config *part = circuit->motor;
  ptc_fixed volts = ptc_scale(ptc_abs(circuit->emf), part->emf_doubt);
  ptc_fixed by_resistance = ptc_scale(supply, part->resistance_doubt);
  ptc_fixed by_emf = ptc_scale(supply - by_resistance,
                               ptc_fraction(volts, ptc_max(circuit->supply - circuit->emf, 1)));
  if (bank->doubt < PTC_MOST_CURRENT) {
    bank->doubt += by_resistance + by_emf;
    bank->doubt_square += (ptc_wide)by_resistance * by_resistance + (ptc_wide)by_emf * by_emf;
  }
}

// The share of the worst-case current that a bank is likely never to exceed.
static ptc_fixed likely_share(const ptc_bank *bank, const ptc_bank_config *part) {
  if (bank->flow.mean <= bank->doubt) {
    return PTC_ONE;
  }
  ptc_fixed needed = ptc_multiply(ptc_root(bank->doubt_square), DEVIATIONS);
  if (needed >= bank->doubt) {
    return PTC_ONE;
  }
  needed = ptc_max(needed - ptc_scale(bank->flow.mean, part->slack), 0);
  return PTC_ONE - ptc_fraction(bank->doubt - needed, bank->flow.mean);
}

void ptc_limiter_init(ptc_limiter *limiter, const ptc_config *config, ptc_motor *motors,
                      ptc_bank *banks) {
  ptc_clear(limiter, sizeof *limiter);
  ptc_clear(motors, config->motor_count * (uint32_t)sizeof *motors);
  ptc_clear(banks, config->bank_count * (uint32_t)sizeof *banks);
  limiter->config = config;
  limiter->motors = motors;
  limiter->banks = banks;
  const int last_turn = config->guard != 0 ? PTC_TURNS - 1 : 0;
  for (int b = 0; b < config->bank_count; b++) {
    ptc_fuse_init(config, &config->banks[b].fuse, &banks[b].fuse);
    banks[b].fuse.rest = (uint8_t)(~b & last_turn); // the turns with the fewest motors first
    banks[b].likely = PTC_ONE;
    banks[b].trim = banks[b].fresh_trim = MOST_TRIM;
  }
  for (int m = 0; m < config->motor_count; m++) {
    const ptc_motor_config *part = &config->motors[m];
    ptc_motor *motor = &motors[m];
    ptc_fuse_init(config, &part->fuse, &motor->fuse);
    motor->fuse.rest = (uint8_t)(m & last_turn);
    ptc_speed_init(part, &motor->speed);
    // Start low, so that the first shares fall short of the budget rather than over it.
    ptc_bank *bank = &banks[part->bank];
    ptc_fixed half = ptc_divide(PTC_ONE / 2, part->priority);
    bank->trim = ptc_min(bank->trim, half);
    // A guard's budget can fall within a tick, so its trim may never favour every motor.
    if (config->guard != 0) {
      bank->fresh_trim = 2 * bank->trim;
      bank->most_trim = ptc_max(bank->most_trim, 2 * half);
    } else {
      bank->most_trim = MOST_TRIM;
    }
  }
}

PTC_APART ptc_fixed signed_duty(const ptc_motor_config *part, int32_t command) {
  ptc_fixed duty = ptc_duty_of(part, ptc_abs(command));
  return command < 0 ? -duty : duty;
}

PTC_INLINE void circuit_of(const ptc_config *config, const ptc_motor_config *part,
                           const ptc_motor *motor, const ptc_bank *bank, ptc_circuit *circuit) {
  ptc_circuit_init(circuit, part, ptc_fuse_resistance(&part->fuse, &motor->fuse));
  circuit->supply = bank->voltage;
  circuit->mean_only = config->strategy == PTC_THRESHOLD;
}

// Sets the back-EMF for a signed `duty`. The doubt goes the way that draws more; behind a diode,
// only an overrun drives current back.
static void assume_emf(ptc_circuit *circuit, const ptc_motor *motor, ptc_fixed duty) {
  ptc_fixed emf = ptc_speed_emf(&motor->speed, circuit->supply, duty);
  ptc_fixed doubt = ptc_scale(ptc_abs(emf), circuit->motor->emf_doubt);
  bool chopped = circuit->motor->synchronous || duty == 0;
  ptc_fixed opposing = chopped ? ptc_scale(circuit->supply, ptc_abs(duty)) : circuit->supply;
  circuit->emf = emf > opposing ? emf + doubt : emf - doubt;
}

// No command can hold back the current of a bridge that brakes, so its fuse keeps room for a stop.
static ptc_fixed braking_reserve(const ptc_circuit *circuit, const ptc_motor *motor) {
  const ptc_motor_config *part = circuit->motor;
  const ptc_speed *speed = &motor->speed;
  ptc_fixed emf = ptc_abs(ptc_speed_unseen(speed) ? speed->unseen_emf : speed->emf);
  ptc_fixed current = ptc_multiply(emf + ptc_scale(emf, part->emf_doubt), circuit->conductance);
  return ptc_fuse_reserve(&part->fuse, &motor->fuse, current, part->brake_time);
}

// The duty at which the fuse has room for a sudden stall. It may be negative.
PTC_APART ptc_fixed most_duty(const ptc_fuse_config *part, const ptc_fuse *fuse) {
  ptc_fixed lack = fuse->heat - PTC_ONE + part->stall_room * 16;
  return lack > 0 ? PTC_ONE - (ptc_min(lack, PTC_ONE) >> 8) * part->stall_slope : PTC_ONE;
}

// The command that the bridge had in the last interval. One that reads its command once a frame
// stretches a pulse or cuts it short, unseen, so every pulse counts as stretched.
PTC_INLINE int32_t applied_command(const ptc_motor_config *part, ptc_motor *motor, unsigned slot) {
  int32_t command = motor->sent[(slot + SLOTS - 1 - part->delay) % SLOTS];
  int32_t size = ptc_abs(command);
  if (motor->kept_for < part->linger && size < ptc_abs(motor->kept) &&
      (size < part->deadband || command * motor->kept >= 0)) {
    motor->kept_for++;
  } else {
    motor->kept = (int16_t)command;
    motor->kept_for = 0;
  }
  return motor->kept;
}

// Only growth is slowed, so the result never exceeds the request or opposes it.
static int32_t slewed(const ptc_config *config, ptc_motor *motor, const ptc_interval *interval,
                      int32_t request) {
  if (config->slew == 0) {
    return request;
  }
  ptc_fixed fraction = ptc_min(ptc_multiply(config->slew, interval->seconds), PTC_ONE);
  int32_t step = ptc_scale(PTC_FULL_COMMAND * RAMP_PER_COMMAND, fraction);
  motor->ramp = ptc_clamp(request * RAMP_PER_COMMAND, ptc_min(motor->ramp, 0) - step,
                          ptc_max(motor->ramp, 0) + step);
  return motor->ramp / RAMP_PER_COMMAND;
}

// A load may need more current to move than its fuse holds. Leaning on it keeps the fuse hot for
// nothing, while a rest at less current, which friction lets it hold with, saves up for a push.
// `turned` has the bits of the clock that changed.
PTC_INLINE void watch_stall(const ptc_config *config, ptc_motor *motor, uint32_t turned,
                            int32_t request) {
  ptc_fuse *fuse = &motor->fuse;
  int32_t way = ptc_clamp(request, -1, 1);
  ptc_fixed emf = way * motor->speed.emf;
  int stuck = 0;
  if (emf > MOVING_EMF) {
    fuse->retries = config->retries;
  } else if (emf >= -SLIPPING_EMF && motor->binding != PTC_UNBOUND && way == fuse->way) {
    stuck = fuse->stuck;
    if (stuck == STUCK_BEATS) {
      stuck = turned >> RETRY_BIT != 0 ? 0 : stuck;
    } else if (fuse->retries != 0 && turned >> BEAT_BIT != 0 && ++stuck == STUCK_BEATS) {
      fuse->retries--;
    }
  }
  fuse->stuck = (uint8_t)stuck;
  fuse->way = (int8_t)way;
}

PTC_APART void measure_bus(const ptc_bank_config *part, ptc_bank *bank, uint16_t battery_mv) {
  ptc_fixed battery = (ptc_fixed)((uint64_t)battery_mv * VOLTS_PER_MV >> 12);
  ptc_fixed drop = ptc_multiply(bank->flow.mean, ptc_fuse_resistance(&part->fuse, &bank->fuse));
  bank->voltage = battery - ptc_clamp(drop, 0, battery / 2);
  bank->most_duty = most_duty(&part->fuse, &bank->fuse);
  bank->ramping = false;
  bank->pooling = part->slack != 0 && bank->fuse.rest == 0;
  bank->doubt_square = bank->doubt = 0;
  total_clear(&bank->flow, part);
  total_clear(&bank->demand, part);
}

// Accounts for the interval that has ended, then holds the request within the motor's own fuse.
static void limit_motor(ptc_limiter *limiter, int m, const ptc_interval *interval,
                        const ptc_inputs *inputs, int16_t *command) {
  const ptc_config *config = limiter->config;
  const ptc_motor_config *part = &config->motors[m];
  ptc_motor *motor = &limiter->motors[m];
  ptc_bank *bank = &limiter->banks[part->bank];
  ptc_circuit circuit;
  circuit_of(config, part, motor, bank, &circuit);

  ptc_draw flowing;
  ptc_fixed applied = signed_duty(part, applied_command(part, motor, limiter->slot));
  uint32_t count = inputs->count[part->count_of != 0 ? part->count_of - 1 : m];
  ptc_speed_update(part, &motor->speed, interval, part->count_reversed ? 0 - count : count,
                   circuit.supply, applied);
  if (part->twin != 0 && ptc_speed_unseen(&motor->speed)) {
    const ptc_speed *twin = &limiter->motors[part->twin - 1].speed;
    if (!ptc_speed_unseen(twin)) { // it can turn the shaft while this motor rests
      motor->speed.unseen_emf = twin->emf;
    }
  }
  assume_emf(&circuit, motor, applied);
  ptc_draw_at(&circuit, ptc_abs(applied), &flowing);
  ptc_fuse_heat(config, &part->fuse, &motor->fuse, flowing.winding, interval->microseconds);
  total_add(&bank->flow, part, &flowing);
  if (bank->pooling && flowing.supply > 0) {
    note_doubt(bank, &circuit, flowing.supply);
  }

  int32_t request = ptc_clamp(inputs->request[m], -PTC_FULL_COMMAND, PTC_FULL_COMMAND);
  *command = (int16_t)slewed(config, motor, interval, request);
  ptc_fixed wanted = signed_duty(part, *command);
  ptc_fixed most = ptc_max(ptc_min(most_duty(&part->fuse, &motor->fuse), bank->most_duty), 0);
  watch_stall(config, motor, limiter->time_us ^ inputs->time_us, request);
  motor->binding = PTC_UNBOUND;
  if (ptc_abs(wanted) > most) {
    wanted = wanted < 0 ? -most : most;
    motor->binding = most == bank->most_duty ? PTC_BOUND_BY_BANK : PTC_BOUND_BY_MOTOR;
  }
  ptc_draw draw = flowing;
  if (wanted != applied) {
    if ((wanted < 0) != (applied < 0)) {
      flowing.duty = 0; // it says nothing about the other direction
    }
    if (flowing.duty == 0 || wanted == 0 || part->synchronous) {
      assume_emf(&circuit, motor, wanted);
    }
    // A guard acts on the heat, which is exact, so it needs only a rough idea of the request.
    if (interval->guarded) {
      ptc_draw_near(&circuit, ptc_abs(wanted), &flowing, &draw);
    } else {
      ptc_draw_at(&circuit, ptc_abs(wanted), &draw);
    }
  }
  // A ramp understates the request, so it must not lift a limit.
  bool ramping = *command != request;
  bank->ramping |= ramping;
  ptc_fixed allowed = ptc_fuse_allow(config, &part->fuse, &motor->fuse, draw.winding, !ramping,
                                     part->brakes ? braking_reserve(&circuit, motor) : 0);
  if (motor->fuse.stuck == STUCK_BEATS) {
    allowed = ptc_min(allowed, part->fuse.hold_current >> 1);
  }
  if (draw.winding > allowed) {
    // Braking cannot be limited, but an unseen motor may as well be stalled.
    if (part->brakes && circuit.emf > 0 && ptc_speed_unseen(&motor->speed)) {
      circuit.emf = flowing.duty = 0;
      ptc_draw_at(&circuit, draw.duty, &draw);
    }
    ptc_draw_limit(&circuit, allowed, &flowing, &draw);
    if (draw.duty < ptc_abs(wanted)) {
      motor->binding = PTC_BOUND_BY_MOTOR;
    }
  }
  total_add(&bank->demand, part, &draw);
  motor->duty = draw.duty;
  motor->knee = draw.supply > 0 ? ptc_supply_knee(&circuit, draw.duty) : draw.duty;
}

// Ripple, priorities and the knee's roughness keep the bank's current from scaling with its motors'
// shares. So once those have taken effect, move the odds a quarter of the way to filling the
// budget.
static void learn_trim(ptc_bank *bank, ptc_fixed demand) {
  if (bank->sharing <= PTC_MOST_DELAY) {
    bank->sharing++;
    return;
  }
  ptc_fixed given = ptc_fraction(bank->fuse.current, demand);
  ptc_fixed raise = ptc_scale(bank->share, PTC_ONE - given);
  ptc_fixed cut = ptc_scale(given, PTC_ONE - bank->share);
  ptc_fixed factor = PTC_ONE / 2 + ptc_fraction(raise, raise + cut + 1);
  bank->trim = ptc_clamp(ptc_scale(bank->trim, factor), LEAST_TRIM, bank->most_trim);
}

static void budget_bank(const ptc_config *config, const ptc_bank_config *part, ptc_bank *bank,
                        const ptc_interval *interval) {
  if (bank->pooling) {
    bank->likely = likely_share(bank, part);
  }
  ptc_fuse_heat(config, &part->fuse, &bank->fuse,
                ptc_scale(total_rms(&bank->flow, part), bank->likely), interval->microseconds);
  ptc_fixed demand = ptc_scale(total_rms(&bank->demand, part), bank->likely);
  ptc_fixed allowed = ptc_fuse_allow(config, &part->fuse, &bank->fuse, demand, !bank->ramping, 0);
  // Lowering a command cannot relieve a bank that is charging its battery.
  bank->share = bank->demand.mean > 0 ? ptc_fraction(allowed, demand) : PTC_ONE;
  if (bank->share < PTC_ONE) {
    learn_trim(bank, demand);
  } else {
    bank->sharing = 0;
    bank->trim = ptc_min(bank->trim, bank->fresh_trim);
  }
}

// Motors of equal priority keep equal fractions of their supply currents. Priority multiplies the
// odds: what a motor keeps over what it gives up.
static void share_budget(const ptc_motor_config *part, const ptc_bank *bank, ptc_motor *motor) {
  ptc_fixed keep = ptc_scale(ptc_scale(bank->trim, part->priority), bank->share);
  ptc_fixed fraction = ptc_fraction(keep, keep + PTC_ONE - bank->share);
  motor->duty = ptc_duty_for_share(motor->duty, motor->knee, fraction);
  motor->binding = PTC_BOUND_BY_BANK;
}

static void issue_command(ptc_limiter *limiter, int m, int16_t *command) {
  const ptc_motor_config *part = &limiter->config->motors[m];
  ptc_motor *motor = &limiter->motors[m];
  ptc_bank *bank = &limiter->banks[part->bank];
  if (bank->share < PTC_ONE && motor->knee < motor->duty) {
    share_budget(part, bank, motor);
  }
  if (motor->binding != PTC_UNBOUND) {
    (motor->binding == PTC_BOUND_BY_BANK ? &bank->fuse : &motor->fuse)->limiting = true;
    int32_t size = ptc_min(ptc_command_of(part, motor->duty), ptc_abs(*command));
    *command = (int16_t)(*command < 0 ? -size : size);
  }
  motor->sent[limiter->slot] = *command;
}

void ptc_limiter_tick(ptc_limiter *limiter, const ptc_inputs *inputs, int16_t *command) {
  const ptc_config *config = limiter->config;
  ptc_interval interval;
  ptc_interval_init(config, limiter->started ? inputs->time_us - limiter->time_us : 0, &interval);
  limiter->started = true;
  limiter->slot = (uint8_t)((limiter->slot + 1) % SLOTS);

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
    issue_command(limiter, m, &command[m]);
  }
  limiter->time_us = inputs->time_us;
}
