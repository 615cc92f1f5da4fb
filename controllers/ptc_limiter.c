#include "ptc_limiter.h"

void ptc_limiter_init(ptc_limiter *limiter, const ptc_config *config, ptc_motor *motors,
                      ptc_bank *banks) {
  ptc_clear(limiter, sizeof *limiter);
  limiter->config = config;
  limiter->motors = motors;
  limiter->banks = banks;
  for (int b = 0; b < config->bank_count; b++) {
    ptc_bank_init(config, b, &banks[b]);
  }
  for (int m = 0; m < config->motor_count; m++) {
    ptc_motor_init(config, &config->motors[m], &motors[m]);
  }
}

// The motor that a member such as `follows` names, or else `own`.
static int named_or(int member, int own) {
  return member != 0 ? member - 1 : own;
}

static void tick_motor(ptc_limiter *limiter, int m, const ptc_inputs *inputs,
                       const ptc_interval *interval) {
  const ptc_motor_config *part = &limiter->config->motors[m];
  const ptc_motor_inputs in = {
      limiter->config,
      part,
      &limiter->banks[part->bank],
      interval,
      part->twin != 0 ? &limiter->motors[part->twin - 1].speed.encoder : 0,
      inputs->count[named_or(part->count_of, m)],
      ptc_clamp(inputs->request[named_or(part->follows, m)], -PTC_FULL_COMMAND, PTC_FULL_COMMAND),
      limiter->retry_us == PTC_RETRY_US};
  ptc_motor_tick(&limiter->motors[m], &in);
}

static void lower_for_partner(ptc_motor *motor, int16_t *command, int32_t size) {
  if (size < ptc_abs(*command)) {
    *command = (int16_t)(*command < 0 ? -size : size);
    motor->binding = PTC_BOUND_BY_PARTNER;
  }
}

// A request beyond the one that gives full duty asks for no more than that one.
static int32_t useful_request(const ptc_motor_config *part, const ptc_motor *motor) {
  return ptc_min(ptc_abs(motor->wanted), part->full_command);
}

// Every motor of a drive keeps the same fraction of its request, so the robot holds its course.
static void keep_drives_in_step(ptc_limiter *limiter, int16_t *command) {
  const ptc_config *config = limiter->config;
  ptc_motor *motors = limiter->motors;
  for (int m = 0; m < config->motor_count; m++) {
    motors[m].kept = PTC_ONE;
  }
  for (int m = 0; m < config->motor_count; m++) {
    const ptc_motor_config *part = &config->motors[m];
    ptc_fixed *kept = &motors[named_or(part->drive, m)].kept;
    *kept = ptc_min(*kept, ptc_fraction(ptc_abs(command[m]), useful_request(part, &motors[m])));
  }
  for (int m = 0; m < config->motor_count; m++) {
    const ptc_motor_config *part = &config->motors[m];
    ptc_fixed kept = part->drive != 0 ? motors[part->drive - 1].kept : PTC_ONE;
    if (kept < PTC_ONE) {
      // One more than the fraction rounds to, so that the motor which set it keeps its own command.
      int32_t size = ptc_scale(useful_request(part, &motors[m]), kept) + (kept != 0);
      lower_for_partner(&motors[m], &command[m], size);
    }
  }
}

// Motors on one port get the lowest of their commands.
static void share_ports(ptc_limiter *limiter, int16_t *command) {
  const ptc_config *config = limiter->config;
  for (int m = 0; m < config->motor_count; m++) {
    int leader = named_or(config->motors[m].follows, m);
    lower_for_partner(&limiter->motors[leader], &command[leader], ptc_abs(command[m]));
  }
  for (int m = 0; m < config->motor_count; m++) {
    int leader = named_or(config->motors[m].follows, m);
    lower_for_partner(&limiter->motors[m], &command[m], ptc_abs(command[leader]));
  }
}

void ptc_limiter_tick(ptc_limiter *limiter, const ptc_inputs *inputs, int16_t *command) {
  const ptc_config *config = limiter->config;
  ptc_interval interval;
  ptc_interval_init(limiter->started ? inputs->time_us - limiter->time_us : 0, &interval);
  limiter->started = true;
  limiter->time_us = inputs->time_us;
  limiter->retry_us = ptc_timer_after(limiter->retry_us % PTC_RETRY_US, &interval, PTC_RETRY_US);

  for (int b = 0; b < config->bank_count; b++) {
    ptc_bank_begin(&config->banks[b], &limiter->banks[b], inputs->battery_mv[b]);
  }
  for (int m = 0; m < config->motor_count; m++) {
    tick_motor(limiter, m, inputs, &interval);
  }
  for (int b = 0; b < config->bank_count; b++) {
    ptc_bank_tick(config, &config->banks[b], &limiter->banks[b], &interval);
  }
  for (int m = 0; m < config->motor_count; m++) {
    const ptc_motor_config *part = &config->motors[m];
    command[m] = ptc_motor_command(part, &limiter->motors[m], &limiter->banks[part->bank]);
  }
  keep_drives_in_step(limiter, command);
  share_ports(limiter, command);
  for (int m = 0; m < config->motor_count; m++) {
    ptc_motor_send(&limiter->motors[m], command[m]);
  }
}
