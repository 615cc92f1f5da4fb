#include "ptc_duty.h"

#define RIPPLE_BOUND PTC_FIXED(1 / 6.9) // the most duty that ripple is worth, over the period
#define MOST_DROP (300 * PTC_ONE)       // V: more than the supply and the back-EMF together
#define MOST_PLUGGING 8                 // the most that ptc_no_load_duty lies below 0
#define FIRST_BITS 16                   // of a duty, in the first step of a long division
#define LAST_BITS (PTC_FRACTION_BITS - FIRST_BITS)

ptc_fixed ptc_duty_of(const ptc_motor_config *motor, int32_t command) {
  if (command < motor->deadband) {
    return 0;
  }
  if (command >= motor->full_command) {
    return PTC_ONE;
  }
  // Long division in two steps: near the free speed, the current hangs on the duty's last bits.
  uint32_t full = (uint32_t)motor->full_command;
  uint32_t shifted = (uint32_t)command << FIRST_BITS;
  return (ptc_fixed)((shifted / full) << LAST_BITS | ((shifted % full) << LAST_BITS) / full);
}

int32_t ptc_command_of(const ptc_motor_config *motor, ptc_fixed duty) {
  int32_t command = ptc_scale(motor->full_command, duty + 1);
  return command < motor->deadband ? 0 : command;
}

// The duty at which the winding's mean would be `drop`, if no diode stopped it.
static ptc_fixed smooth_duty(const ptc_arc_volts *volts, ptc_fixed drop) {
  return ptc_fraction(ptc_max(drop - volts->off, 0), volts->on - volts->off);
}

// Where the current is least: a synchronous bridge matches the back-EMF, and a diode bridge gives
// ever shorter pulses. The ripple is left out.
static void find_least_draw(const ptc_circuit *circuit, const ptc_arc_volts *volts,
                            ptc_draw *least) {
  ptc_clear(least, sizeof *least);
  if (volts->off > 0) {
    ptc_fixed drop = ptc_scale(volts->off, ptc_inverse(circuit->freewheel));
    least->winding = ptc_multiply(drop, circuit->conductance);
  } else if (circuit->motor->synchronous) {
    least->duty = smooth_duty(volts, 0);
  }
}

// One step of false position, between bounds that pin the answer down when the ripple is small.
static void interpolate(const ptc_circuit *circuit, const ptc_arc_volts *volts, ptc_fixed allowed,
                        const ptc_draw *low, const ptc_draw *high, ptc_draw *draw) {
  ptc_fixed fraction = ptc_fraction(allowed - low->winding, high->winding - low->winding);
  ptc_fixed duty = ptc_blend(low->duty, high->duty, fraction);
  ptc_fixed drop = ptc_min(ptc_multiply(allowed, circuit->resistance), MOST_DROP);
  ptc_fixed ripple = ptc_scale(circuit->period, RIPPLE_BOUND);
  ptc_fixed most = smooth_duty(volts, drop);
  if (ptc_scale(volts->on - volts->off, ptc_min(ripple, PTC_ONE)) < drop) {
    duty = ptc_max(duty, most - ripple);
  }
  draw->duty = ptc_min(ptc_min(duty, most), high->duty);
  draw->winding = allowed;
  draw->supply = ptc_blend(low->supply, high->supply, fraction);
  draw->ripple = ptc_blend(low->ripple, high->ripple, fraction);
}

void ptc_draw_limit(const ptc_circuit *circuit, ptc_fixed allowed, const ptc_draw *known,
                    ptc_draw *draw) {
  ptc_arc_volts volts = ptc_arc_volts_of(circuit);
  ptc_draw least;
  find_least_draw(circuit, &volts, &least);
  bool braking = least.duty >= draw->duty;
  if (draw->winding <= allowed || (braking && circuit->motor->brakes)) {
    return;
  }
  if (braking || least.winding >= allowed) { // no duty at all would short a bridge that brakes
    ptc_draw_at(circuit, circuit->motor->brakes ? least.duty : 0, draw);
    return;
  }
  bool between = known->duty > least.duty && known->duty < draw->duty;
  const ptc_draw *low = between && known->winding <= allowed ? known : &least;
  const ptc_draw *high = between && known->winding > allowed ? known : draw;
  interpolate(circuit, &volts, allowed, low, high, draw);

  // A step with no known draw to go by falls short, and inside the deadband no later tick would
  // learn that.
  const ptc_motor_config *motor = circuit->motor;
  int32_t command = ptc_scale(motor->full_command, draw->duty + 1);
  if (command < motor->deadband) {
    bool close = known->duty == 0 && 4 * command > 3 * motor->deadband;
    if (close) {
      draw->duty = ptc_duty_of(motor, motor->deadband);
    } else {
      ptc_draw_at(circuit, 0, draw);
    }
  }
}

// With a continuous current the supply carries the winding's for the duty's share of the time, so
// it begins where the winding's mean is zero. Behind a diode, pulses that are long enough to die
// away draw from any duty.
ptc_fixed ptc_no_load_duty(const ptc_circuit *circuit, ptc_fixed duty) {
  ptc_arc_volts volts = ptc_arc_volts_of(circuit);
  if (volts.off > 0) {
    return -MOST_PLUGGING * ptc_fraction(volts.off / MOST_PLUGGING, volts.on - volts.off);
  }
  ptc_fixed no_load = smooth_duty(&volts, 0);
  if (circuit->motor->synchronous) {
    return ptc_min(no_load, duty); // at a lower duty it would brake
  }
  no_load = ptc_scale(no_load, ptc_max(PTC_ONE - 2 * circuit->period, 0));
  return no_load < duty ? no_load : 0;
}

ptc_fixed ptc_duty_for_share(ptc_fixed duty, ptc_fixed no_load, ptc_fixed fraction) {
  ptc_fixed half = no_load / 2;
  ptc_wide square = (ptc_wide)half * half + (ptc_wide)ptc_scale(duty, fraction) * (duty - no_load);
  return ptc_clamp(half + ptc_root(square), 0, duty);
}
