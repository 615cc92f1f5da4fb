#include "ptc_speed.h"

// A return stroke may be this much quicker than the stroke out, as when an arm comes down.
#define RETURN_SPEEDUP 2

// Ticks at which its twin's count changes while its own does not, after which an encoder is dead.
#define MISSED_MOVES 3

void ptc_speed_init(const ptc_config *config, const ptc_motor_config *part, ptc_speed *speed) {
  ptc_clear(speed, sizeof *speed);
  ptc_encoder_init(config, part, &speed->encoder);
  speed->blind = speed->encoder.broken;
}

// An unseen motor may reach its free speed at once, and lose it only slowly. Behind a diode, a free
// motor runs at up to twice the speed that its duty suggests.
static void follow_fastest(const ptc_motor_config *part, ptc_speed *speed,
                           const ptc_applied *applied) {
  const ptc_fixed duty = applied->duty;
  const ptc_fixed emf_v = speed->fastest_v;
  ptc_fixed share = part->synchronous ? ptc_abs(duty) : ptc_min(2 * ptc_abs(duty), PTC_ONE);
  ptc_fixed free_v = ptc_approach(0, duty < 0 ? -applied->supply_v : applied->supply_v, share);
  if ((emf_v >= 0 && free_v > emf_v) || (emf_v <= 0 && free_v < emf_v)) {
    speed->fastest_v = free_v;
    return;
  }
  // The bridge slows it too if it drives against it, or holds it to a speed.
  bool forced = duty == 0 ? part->brakes : part->synchronous || (duty < 0) != (emf_v < 0);
  ptc_fixed slowing_s = forced && part->brake_time != 0 ? 2 * part->brake_time : part->coast_time;
  ptc_fixed seconds = ptc_min(applied->interval->seconds, 2 * slowing_s);
  speed->fastest_v = ptc_approach(emf_v, free_v, ptc_fraction(seconds, slowing_s + seconds / 2));
}

static bool has_free_run_left(const ptc_motor_config *part, const ptc_speed *speed, bool backward) {
  return part->free_run == PTC_FOREVER || speed->turned_s[backward] < part->free_run;
}

// A slow shaft leaves a sound encoder silent at most ticks. Taking its twin's word at just those
// ticks would count each step twice, so the twin stands in only for one that has fallen behind.
static const ptc_encoder *choose_encoder(ptc_speed *speed, const ptc_encoder *twin) {
  const ptc_encoder *own = &speed->encoder;
  if (!twin) {
    return own;
  }
  if (own->moved) {
    speed->missed_moves = 0;
  } else if (twin->moved && speed->missed_moves < MISSED_MOVES) {
    speed->missed_moves++;
  }
  const bool dead = own->broken || (own->quiet && speed->missed_moves == MISSED_MOVES);
  return dead && ptc_encoder_sees(twin) ? twin : own;
}

void ptc_speed_update(const ptc_motor_config *part, ptc_speed *speed, const ptc_applied *applied,
                      uint32_t count, const ptc_encoder *twin, ptc_motion *motion) {
  ptc_encoder_read(part, &speed->encoder, applied, count);
  speed->blind = speed->encoder.broken;
  const ptc_encoder *encoder = choose_encoder(speed, twin);
  if (encoder->broken || !encoder->moved) {
    follow_fastest(part, speed, applied);
  } else {
    speed->fastest_v = encoder->last_seen_v;
  }

  motion->steady_v = 0;
  if (ptc_encoder_sees(encoder)) {
    motion->source = ptc_encoder_seems_reversed(encoder) ? PTC_MAYBE_REVERSED : PTC_MEASURED;
    motion->emf_v = speed->modelled_v = encoder->prompt_v;
    motion->steady_v = encoder->emf_v;
  } else if (encoder->broken && part->free_run != 0) {
    motion->source = PTC_MODELLED;
    motion->emf_v = motion->steady_v = speed->modelled_v;
  } else {
    motion->source = PTC_UNSEEN;
    motion->emf_v = speed->fastest_v;
  }
}

// Time that it turns one way is used up, and gives back time for the other way. It counts for less
// while the limiter slows the motor.
static void count_free_run(const ptc_motor_config *part, ptc_speed *speed, ptc_fixed seconds) {
  const bool backward = speed->modelled_v < 0;
  ptc_fixed *used_s = &speed->turned_s[backward];
  ptc_fixed *other_s = &speed->turned_s[!backward];
  *used_s += ptc_min(seconds, part->free_run - *used_s);
  *other_s -= ptc_min(ptc_multiply(seconds, RETURN_SPEEDUP * PTC_ONE), *other_s);
  if (!has_free_run_left(part, speed, backward)) {
    speed->modelled_v = 0; // it has reached its stop
  }
}

// The back-EMF after an interval that began at `before_v`, and in which the winding carried `draw`.
static ptc_fixed next_emf(ptc_fixed before_v, const ptc_applied *applied,
                          const ptc_circuit *circuit, const ptc_draw *draw) {
  const ptc_load_config *load = &circuit->motor->load;
  const ptc_fixed seconds = applied->interval->seconds;

  // From here on, speed and current count the way that it turns, or would start to.
  const bool driven_backward = applied->duty != 0 ? applied->duty < 0 : before_v < 0;
  const bool backward = before_v != 0 ? before_v < 0 : driven_backward;
  ptc_fixed emf_v = ptc_abs(before_v);
  ptc_fixed driving_a = backward == driven_backward ? draw->mean : -draw->mean;
  ptc_fixed needed_a = backward ? load->reverse_current : load->forward_current;
  needed_a += ptc_min(ptc_multiply(load->drag, emf_v), PTC_MOST_CURRENT - needed_a);

  // An implicit step, which is stable however light the load: more speed means less current.
  ptc_fixed ohms = ptc_multiply(load->acceleration, seconds);
  ptc_fixed siemens = ptc_min(circuit->conductance, PTC_MOST_CURRENT) + load->drag;
  ohms = ptc_divide(ohms, PTC_ONE + ptc_min(ptc_multiply(ohms, siemens), PTC_MAX - PTC_ONE));
  ptc_fixed gain_v = ptc_clamp(ptc_multiply(driving_a - needed_a, ohms), -emf_v, applied->supply_v);
  emf_v = ptc_min(emf_v + gain_v, ptc_max(emf_v, applied->supply_v));
  return backward ? -emf_v : emf_v;
}

void ptc_speed_follow_load(ptc_speed *speed, const ptc_motion *motion, const ptc_applied *applied,
                           const ptc_circuit *circuit, const ptc_draw *draw) {
  const ptc_motor_config *part = circuit->motor;
  if (motion->source == PTC_MODELLED) {
    speed->modelled_v = next_emf(motion->emf_v, applied, circuit, draw);
    if (speed->modelled_v != 0) {
      count_free_run(part, speed, ptc_scale(applied->interval->seconds, applied->share));
    }
  } else if (motion->source == PTC_MEASURED && part->count_noise != 0 &&
             part->load.acceleration != 0) {
    ptc_encoder_expect(&speed->encoder,
                       next_emf(motion->emf_v, applied, circuit, draw) - motion->emf_v);
  }
}

ptc_fixed ptc_worst_emf(const ptc_motor_config *part, const ptc_motion *motion, ptc_fixed supply_v,
                        ptc_fixed duty) {
  // An idle bridge has no direction, so there the motor's own counts as forward.
  ptc_fixed emf_v = duty == 0 ? ptc_abs(motion->emf_v) : duty < 0 ? -motion->emf_v : motion->emf_v;
  const bool can_brake = part->synchronous || duty == 0;
  const ptc_fixed driving_v = ptc_scale(supply_v, ptc_abs(duty));
  if (motion->source == PTC_MAYBE_REVERSED && duty != 0) {
    emf_v = -ptc_abs(emf_v);
  } else if (motion->source == PTC_UNSEEN && emf_v > 0 && !(can_brake && emf_v > 2 * driving_v)) {
    emf_v = 0; // a stall draws more than turning the way that it is driven
  }
  // The tolerance goes the way that draws more. Behind a diode, only an overrun drives current
  // back.
  ptc_fixed tolerance_v = ptc_scale(ptc_abs(emf_v), part->emf_doubt);
  return emf_v > (can_brake ? driving_v : supply_v) ? emf_v + tolerance_v : emf_v - tolerance_v;
}
