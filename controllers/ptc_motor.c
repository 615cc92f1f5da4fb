#include "ptc_motor.h"

#define FINE_RAMP 128 // ptc_motor.fine_ramp over the command

// The current in a rest, over the hold current.
#define RESTING_SHARE PTC_FIXED(0.5)
#define GRIPPING_SHARE PTC_FIXED(0.7)
#define DEADBAND_CLEARANCE 16 // a grip stays above the deadband by that over this

// What one step of a tick hands to the next.
typedef struct {
  ptc_applied applied;
  ptc_motion motion;
  ptc_circuit circuit;
  ptc_draw flowing;  // during the last interval
  ptc_draw asked;    // by the request
  ptc_demand demand; // likewise, as the fuse sees it
} estimate;

void ptc_motor_init(const ptc_config *config, const ptc_motor_config *part, ptc_motor *motor) {
  ptc_clear(motor, sizeof *motor);
  ptc_fuse_init(config, &part->fuse, &motor->fuse);
  ptc_speed_init(config, part, &motor->speed);
}

static ptc_fixed signed_duty(const ptc_motor_config *part, int32_t command) {
  ptc_fixed duty = ptc_duty_of(part, ptc_abs(command));
  return command < 0 ? -duty : duty;
}

static void draw_at(estimate *now, ptc_fixed duty, ptc_draw *draw) {
  ptc_circuit *circuit = &now->circuit;
  circuit->emf = ptc_worst_emf(circuit->motor, &now->motion, circuit->supply, duty);
  ptc_draw_at(circuit, ptc_abs(duty), draw);
}

// The command that the bridge had in the last interval. One that reads its command once a frame
// stretches a pulse or cuts it short, unseen, so every pulse counts as stretched.
static int32_t applied_command(const ptc_motor_config *part, ptc_motor *motor) {
  int32_t command = motor->sent[part->delay];
  int32_t size = ptc_abs(command);
  bool lowered = size < ptc_abs(motor->lingering) &&
                 (size < part->deadband || command * motor->lingering >= 0);
  if (lowered && motor->lingered_ticks < part->linger) {
    motor->lingered_ticks++;
  } else {
    motor->lingering = (int16_t)command;
    motor->lingered_ticks = 0;
  }
  return motor->lingering;
}

// Step 1: the current that flowed, from the battery, the speed and the command.
static void estimate_current(ptc_motor *motor, const ptc_motor_inputs *in, estimate *now) {
  const ptc_motor_config *part = in->part;
  now->applied.interval = in->interval;
  now->applied.supply_v = in->bank->voltage_v;
  now->applied.duty = signed_duty(part, applied_command(part, motor));
  now->applied.share =
      ptc_fraction(ptc_abs(now->applied.duty), ptc_duty_of(part, ptc_abs(motor->wanted)));
  ptc_speed_update(part, &motor->speed, &now->applied, in->count, in->twin, &now->motion);

  ptc_circuit_init(&now->circuit, part, ptc_fuse_resistance(&part->fuse, &motor->fuse));
  now->circuit.supply = in->bank->voltage_v;
  now->circuit.mean_only = in->config->strategy == PTC_THRESHOLD;
  draw_at(now, now->applied.duty, &now->flowing);
  ptc_bank_add_flow(in->bank, &now->circuit, &now->flowing);
  ptc_speed_follow_load(&motor->speed, &now->motion, &now->applied, &now->circuit, &now->flowing);
}

// Step 2.
static void update_temperature(ptc_motor *motor, const ptc_motor_inputs *in, const estimate *now) {
  ptc_fuse_heat(in->config, &in->part->fuse, &motor->fuse, now->flowing.winding,
                in->interval->microseconds);
}

// Only growth is slowed, so the result never exceeds the request or opposes it.
static int32_t slewed_request(ptc_motor *motor, const ptc_motor_inputs *in) {
  if (in->config->slew == 0) {
    return in->request;
  }
  ptc_fixed fraction = ptc_min(ptc_multiply(in->config->slew, in->interval->seconds), PTC_ONE);
  int32_t step = ptc_scale(PTC_FULL_COMMAND * FINE_RAMP, fraction);
  motor->fine_ramp = ptc_clamp(in->request * FINE_RAMP, ptc_min(motor->fine_ramp, 0) - step,
                               ptc_max(motor->fine_ramp, 0) + step);
  return motor->fine_ramp / FINE_RAMP;
}

// No command can hold back the current of a bridge that brakes, so its fuse keeps room for a stop.
static ptc_fixed braking_reserve(const ptc_motor *motor, const estimate *now) {
  const ptc_motor_config *part = now->circuit.motor;
  ptc_fixed emf_v = ptc_abs(now->motion.emf_v);
  ptc_fixed current_a =
      ptc_multiply(emf_v + ptc_scale(emf_v, part->emf_doubt), now->circuit.conductance);
  return ptc_fuse_reserve(&part->fuse, &motor->fuse, current_a, part->brake_time);
}

// Step 3: what the request would draw, and the time to trip.
static void find_time_to_trip(ptc_motor *motor, const ptc_motor_inputs *in, estimate *now) {
  const ptc_motor_config *part = in->part;
  motor->wanted = (int16_t)slewed_request(motor, in);
  ptc_fixed most =
      ptc_min(ptc_stall_safe_duty(&part->fuse, &motor->fuse), in->bank->stall_safe_duty);
  ptc_fixed duty = ptc_clamp(signed_duty(part, motor->wanted), -most, most);
  if (duty == now->applied.duty) {
    now->asked = now->flowing;
  } else {
    draw_at(now, duty, &now->asked);
  }
  if ((duty < 0) != (now->applied.duty < 0)) {
    now->flowing.duty = 0; // what flowed says nothing about the other direction
  }
  now->demand.current = now->asked.winding;
  now->demand.ramping = motor->wanted != in->request;
  now->demand.reserve_rise = part->brakes ? braking_reserve(motor, now) : 0;
  in->bank->ramping |= now->demand.ramping;
  ptc_fuse_forecast(in->config, &part->fuse, &motor->fuse, now->demand.current);
}

// A motor whose speed is unknown never rests, since nothing shows that it has stalled.
static void update_rest(ptc_motor *motor, const ptc_motor_inputs *in, const estimate *now) {
  const bool modelled = now->motion.source == PTC_MODELLED;
  const ptc_effort effort = {in->request,
                             motor->binding != PTC_UNBOUND && (modelled || !motor->speed.blind),
                             now->motion.steady_v,
                             motor->speed.encoder.noise_v,
                             modelled,
                             in->retry};
  ptc_rest_update(in->config, &motor->rest, &effort, in->interval);
}

// A load that would slip gets more, and at least what the bridge's smallest command draws.
static ptc_fixed resting_current(const ptc_motor *motor, const ptc_circuit *circuit) {
  const ptc_motor_config *part = circuit->motor;
  if (!motor->rest.needs_grip) {
    return ptc_scale(part->fuse.hold_current, RESTING_SHARE);
  }
  ptc_draw smallest;
  ptc_draw_at(circuit, ptc_duty_of(part, part->deadband + part->deadband / DEADBAND_CLEARANCE),
              &smallest);
  return ptc_max(ptc_scale(part->fuse.hold_current, GRIPPING_SHARE), smallest.winding);
}

// A limit that would stall a moving load only wastes heat, so such a load goes on as in a push.
static ptc_fixed allowed_current(ptc_motor *motor, const ptc_motor_inputs *in, estimate *now) {
  const ptc_motor_config *part = in->part;
  now->demand.pushing = motor->rest.pushing;
  in->bank->pushing |= motor->rest.pushing;
  ptc_fixed allowed_a = ptc_allowed_current(in->config, &part->fuse, &motor->fuse, &now->demand);
  ptc_fixed needed_a = in->request < 0 ? part->load.reverse_current : part->load.forward_current;
  if (in->config->pushes && motor->rest.moving && allowed_a < needed_a) {
    now->demand.pushing = true;
    allowed_a = ptc_allowed_current(in->config, &part->fuse, &motor->fuse, &now->demand);
  }
  return motor->rest.resting ? ptc_min(allowed_a, resting_current(motor, &now->circuit))
                             : allowed_a;
}

// Lowers `asked` to the largest duty that draws no more than `allowed_a`.
static void lower_duty(estimate *now, ptc_fixed allowed_a) {
  // Braking cannot be limited, but a motor that no encoder sees may as well be stalled.
  if (now->circuit.motor->brakes && now->circuit.emf > 0 && now->motion.source == PTC_UNSEEN) {
    now->circuit.emf = now->flowing.duty = 0;
    ptc_draw_at(&now->circuit, now->asked.duty, &now->asked);
  }
  ptc_draw_limit(&now->circuit, allowed_a, &now->flowing, &now->asked);
}

// Step 4: the duty that the motor's own fuse allows.
static void limit_command(ptc_motor *motor, const ptc_motor_inputs *in, estimate *now) {
  const ptc_motor_config *part = in->part;
  update_rest(motor, in, now);
  ptc_fixed allowed_a = allowed_current(motor, in, now);
  if (now->asked.winding > allowed_a) {
    lower_duty(now, allowed_a);
  }
  motor->duty = now->asked.duty;
  motor->no_load_duty =
      now->asked.supply > 0 ? ptc_no_load_duty(&now->circuit, motor->duty) : motor->duty;
  ptc_bank_add_demand(in->bank, &now->circuit, &now->asked);

  if (motor->duty == ptc_duty_of(part, ptc_abs(motor->wanted))) {
    motor->binding = PTC_UNBOUND;
  } else {
    motor->binding =
        motor->duty == in->bank->stall_safe_duty ? PTC_BOUND_BY_BANK : PTC_BOUND_BY_MOTOR;
  }
}

void ptc_motor_tick(ptc_motor *motor, const ptc_motor_inputs *in) {
  estimate now;
  estimate_current(motor, in, &now);
  update_temperature(motor, in, &now);
  find_time_to_trip(motor, in, &now);
  limit_command(motor, in, &now);
}

int16_t ptc_motor_command(const ptc_motor_config *part, ptc_motor *motor, ptc_bank *bank) {
  if (bank->share < PTC_ONE && motor->no_load_duty < motor->duty) {
    ptc_fixed fraction = ptc_bank_share_for(bank, part->priority);
    motor->duty = ptc_duty_for_share(motor->duty, motor->no_load_duty, fraction);
    motor->binding = PTC_BOUND_BY_BANK;
  }
  if (motor->binding == PTC_UNBOUND) {
    return motor->wanted;
  }
  ptc_fuse *cause = motor->binding == PTC_BOUND_BY_BANK ? &bank->fuse : &motor->fuse;
  cause->limiting = true;
  int32_t size = ptc_min(ptc_command_of(part, motor->duty), ptc_abs(motor->wanted));
  return (int16_t)(motor->wanted < 0 ? -size : size);
}

void ptc_motor_send(ptc_motor *motor, int16_t command) {
  for (int k = 0; k <= PTC_MOST_DELAY; k++) {
    int16_t older = motor->sent[k];
    motor->sent[k] = command;
    command = older;
  }
}
