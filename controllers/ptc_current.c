// Inside this file a current is held as the voltage that it drops across ptc_circuit.resistance.
// That bounds every value by the voltages, so only the results need to saturate.
#include "ptc_current.h"

#define RIPPLE_BOUND PTC_FIXED(1 / 6.9) // the most duty that ripple is worth, over the period
#define MOST_DROP (300 * PTC_ONE)       // V: more than the supply and the back-EMF together

// The current during one part of the period.
typedef struct {
  ptc_fixed share;    // of the period
  ptc_fixed mean;     // within that share
  ptc_fixed variance; // about that mean, over the square of the swing
} arc;

typedef struct {
  arc on, off;
  ptc_fixed swing; // from the lowest current to the highest
} waveform;

// The voltages that drive the two arcs, signed so that a diode conducts positive current.
typedef struct {
  ptc_fixed on, off;
  bool overrun; // the back-EMF exceeds the supply, and both arcs charge it
} drive;

ptc_fixed ptc_duty_of(const ptc_motor_config *motor, int32_t command) {
  if (command < motor->deadband) {
    return 0;
  }
  if (command >= motor->full_command) {
    return PTC_ONE;
  }
  // Long division in two steps: near the free speed, the current hangs on the duty's last bits.
  uint32_t full = (uint32_t)motor->full_command;
  uint32_t shifted = (uint32_t)command << 16;
  return (ptc_fixed)((shifted / full) << 4 | ((shifted % full) << 4) / full);
}

PTC_INLINE drive drive_of(const ptc_circuit *circuit) {
  ptc_fixed on = circuit->supply - circuit->emf;
  drive volts = {on, -circuit->emf, false};
  if (!circuit->motor->synchronous) {
    volts.overrun = on < 0;
    volts.on = ptc_abs(on);
    volts.off = (on < 0 ? -on : volts.off) - circuit->motor->diode_drop;
  }
  return volts;
}

// A period that starts from no current, rises to `peak` and stops before its end.
PTC_INLINE void solve_discontinuous(const ptc_circuit *circuit, const drive *volts, ptc_fixed peak,
                                    ptc_fixed rising, waveform *wave) {
  ptc_fixed y = ptc_log_growth(ptc_scale(peak, circuit->freewheel), -volts->off);
  ptc_fixed share = ptc_fraction(y, ptc_scale(circuit->period, circuit->freewheel));
  wave->swing = peak;
  wave->on.mean = ptc_scale(peak, PTC_ONE / 2 + rising);
  wave->off.share = ptc_min(share, wave->off.share);
  wave->off.variance = ptc_arc_variance(y);
  wave->off.mean = ptc_scale(peak, PTC_ONE / 2 - ptc_scale(y, wave->off.variance));
}

// `rest` is the freewheeling share of the period, weighted by its resistance. The terms are
// arranged so that nothing large cancels, however short the period.
PTC_INLINE void solve_continuous(const ptc_circuit *circuit, const drive *volts, ptc_fixed x,
                                 ptc_fixed rest, ptc_fixed bulges, waveform *wave) {
  ptc_fixed per_weight = ptc_inverse(wave->on.share + rest);
  ptc_fixed pull = ptc_scale(volts->on, circuit->freewheel) - volts->off;
  ptc_fixed q = ptc_scale(ptc_scale(x, wave->off.share), per_weight);
  ptc_fixed damping = PTC_ONE + ptc_scale(ptc_scale(q, circuit->freewheel), bulges);
  wave->swing = ptc_scale(pull, ptc_scale(q, ptc_inverse(damping)));

  // The arcs' means differ by `gap`, and their drops average to the mean voltage.
  ptc_fixed gap = ptc_scale(wave->swing, bulges);
  ptc_fixed mean_volts = ptc_blend(volts->off, volts->on, wave->on.share);
  wave->on.mean = ptc_scale(mean_volts + ptc_scale(gap, rest), per_weight);
  wave->off.mean = wave->on.mean - gap;
}

// What an arc adds to the period's mean square about `centre`.
PTC_INLINE ptc_wide square_about(const arc *part, ptc_fixed swing, ptc_fixed centre) {
  ptc_fixed offset = part->mean - centre;
  return (ptc_wide)ptc_scale(offset, part->share) * offset +
         (ptc_wide)ptc_scale(ptc_scale(swing, part->share), part->variance) * swing;
}

PTC_INLINE void set_steady(ptc_draw *draw, ptc_fixed current, ptc_fixed supply) {
  draw->winding = ptc_abs(current);
  draw->supply = supply;
  draw->ripple = 0;
}

// The supply carries the first arc, or both in an overrun, and nothing for the rest of the period.
PTC_INLINE void summarise(const waveform *wave, bool overrun, bool mean_only, ptc_draw *draw) {
  ptc_fixed first = ptc_scale(wave->on.mean, wave->on.share);
  ptc_wide on_square = square_about(&wave->on, wave->swing, 0);
  ptc_wide square = on_square + square_about(&wave->off, wave->swing, 0);
  draw->supply = first;
  if (overrun || mean_only) {
    ptc_fixed both = first + ptc_scale(wave->off.mean, wave->off.share);
    set_steady(draw, both, overrun ? -both : first);
    if (mean_only) {
      return;
    }
  }
  draw->winding = ptc_root(square);
  ptc_wide variance = (overrun ? square : on_square) - (ptc_wide)draw->supply * draw->supply;
  draw->ripple = variance > 0 ? ptc_root(variance) : 0;
}

// For a duty between 0 and 1. The arcs last x and y time constants.
static void solve_pulsed(const ptc_circuit *circuit, ptc_fixed duty, ptc_draw *draw) {
  ptc_fixed rest = ptc_scale(PTC_ONE - duty, circuit->freewheel);
  ptc_fixed x = ptc_scale(circuit->period, duty);
  ptc_fixed y = ptc_scale(circuit->period, rest);
  waveform wave = {{duty, 0, ptc_arc_variance(x)}, {PTC_ONE - duty, 0, ptc_arc_variance(y)}, 0};
  ptc_fixed rising = ptc_scale(x, wave.on.variance);
  ptc_fixed falling = ptc_scale(y, wave.off.variance);

  // From no current it reaches on (1 - e^-x), and stops again if that is below -off (e^y - 1).
  // The period divides out of that test, which keeps it accurate when x and y are tiny.
  drive volts = drive_of(circuit);
  ptc_fixed x_over_rise = PTC_ONE + ptc_scale(x, PTC_ONE / 2 + rising);
  ptc_fixed y_over_growth = PTC_ONE + ptc_scale(y, falling - PTC_ONE / 2);
  if (!circuit->motor->synchronous && volts.off < 0 &&
      (ptc_wide)ptc_scale(volts.on, duty) * y_over_growth <=
          (ptc_wide)ptc_scale(-volts.off, wave.off.share) * x_over_rise) {
    ptc_fixed peak = ptc_scale(volts.on, ptc_scale(x, ptc_inverse(x_over_rise)));
    solve_discontinuous(circuit, &volts, peak, rising, &wave);
  } else {
    solve_continuous(circuit, &volts, x, rest, rising + falling, &wave);
  }
  summarise(&wave, volts.overrun, circuit->mean_only, draw);
}

// Returns the conductance that turns the draw into amperes.
PTC_INLINE ptc_fixed solve_idle(const ptc_circuit *circuit, ptc_draw *draw) {
  const ptc_motor_config *motor = circuit->motor;
  ptc_fixed excess = ptc_abs(circuit->emf) - circuit->supply - 2 * motor->diode_drop;
  if (motor->brakes || excess <= 0) {
    set_steady(draw, motor->brakes ? circuit->emf : 0, 0);
    return circuit->conductance;
  }
  // Two diodes conduct, and no switch.
  set_steady(draw, excess, -excess);
  return ptc_divide(PTC_ONE, circuit->resistance - 2 * motor->switch_resistance);
}

// The winding's current bounds the other two, so saturating it scales all three alike.
PTC_INLINE void to_amperes(ptc_fixed conductance, ptc_draw *draw) {
  if ((ptc_wide)draw->winding * conductance > (ptc_wide)PTC_MOST_CURRENT * PTC_ONE) {
    conductance = ptc_divide(PTC_MOST_CURRENT, draw->winding);
  }
  draw->winding = ptc_scale(draw->winding, conductance);
  draw->supply = ptc_scale(draw->supply, conductance);
  draw->ripple = ptc_scale(draw->ripple, conductance);
}

void ptc_draw_at(const ptc_circuit *circuit, ptc_fixed duty, ptc_draw *draw) {
  ptc_fixed conductance = circuit->conductance;
  if (duty == 0) {
    conductance = solve_idle(circuit, draw);
  } else if (duty == PTC_ONE) {
    set_steady(draw, circuit->supply - circuit->emf, circuit->supply - circuit->emf);
  } else {
    solve_pulsed(circuit, duty, draw);
  }
  to_amperes(conductance, draw);
  draw->duty = duty;
}

static ptc_fixed amperes(const ptc_circuit *circuit, ptc_fixed drop) {
  return ptc_min(ptc_multiply(drop, circuit->conductance), PTC_MOST_CURRENT);
}

PTC_INLINE void blend_draws(const ptc_draw *from, const ptc_draw *to, ptc_fixed fraction,
                            ptc_draw *draw) {
  draw->winding = ptc_blend(from->winding, to->winding, fraction);
  draw->supply = ptc_blend(from->supply, to->supply, fraction);
  draw->ripple = ptc_blend(from->ripple, to->ripple, fraction);
}

// The duty at which the winding's mean would be `drop`, if no diode stopped it.
PTC_INLINE ptc_fixed smooth_duty(const drive *volts, ptc_fixed drop) {
  return ptc_fraction(ptc_max(drop - volts->off, 0), volts->on - volts->off);
}

// Where the current is least: a synchronous bridge matches the back-EMF, and a diode bridge gives
// ever shorter pulses. The ripple is left out.
PTC_INLINE ptc_draw easiest(const ptc_circuit *circuit, const drive *volts) {
  ptc_draw draw = {0, 0, 0, 0};
  if (volts->off > 0) {
    ptc_fixed drop = ptc_scale(volts->off, ptc_inverse(circuit->freewheel));
    draw.winding = ptc_multiply(drop, circuit->conductance);
  } else if (circuit->motor->synchronous) {
    draw.duty = smooth_duty(volts, 0);
  }
  return draw;
}

void ptc_draw_near(const ptc_circuit *circuit, ptc_fixed duty, const ptc_draw *known,
                   ptc_draw *draw) {
  ptc_fixed on = circuit->supply - circuit->emf;
  // Elsewhere the current does not rise steadily with the duty, or the answer is as quick.
  if (circuit->motor->synchronous || on < 0 || duty == 0 || duty == PTC_ONE) {
    ptc_draw_at(circuit, duty, draw);
    return;
  }
  ptc_fixed plugging = ptc_max(-circuit->emf - circuit->motor->diode_drop, 0);
  ptc_draw low = {0, amperes(circuit, plugging), 0, 0};
  ptc_fixed full = amperes(circuit, on);
  ptc_draw high = {PTC_ONE, full, full, 0};
  const ptc_draw *from = known->duty != 0 && known->duty <= duty ? known : &low;
  const ptc_draw *to = known->duty > duty ? known : &high;
  blend_draws(from, to, ptc_fraction(duty - from->duty, to->duty - from->duty), draw);
  draw->duty = duty;
}

// One step of false position, between bounds that pin the answer down when the ripple is small.
PTC_INLINE void interpolate(const ptc_circuit *circuit, const drive *volts, ptc_fixed allowed,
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
  drive volts = drive_of(circuit);
  ptc_draw least = easiest(circuit, &volts);
  bool braking = least.duty >= draw->duty;
  if (draw->winding <= allowed || (braking && circuit->motor->brakes)) {
    return;
  }
  if (braking || least.winding >= allowed) { // no duty at all would short a bridge that brakes
    ptc_draw_at(circuit, circuit->motor->brakes ? least.duty : 0, draw);
    return;
  }
  bool guided = known->duty > least.duty && known->duty < draw->duty;
  const ptc_draw *low = guided && known->winding <= allowed ? known : &least;
  const ptc_draw *high = guided && known->winding > allowed ? known : draw;
  interpolate(circuit, &volts, allowed, low, high, draw);

  // An unguided step falls short, and inside the deadband no later tick would learn that.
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
// the knee is where the winding's mean is zero. Behind a diode, a long period wears it away.
ptc_fixed ptc_supply_knee(const ptc_circuit *circuit, ptc_fixed duty) {
  drive volts = drive_of(circuit);
  if (volts.off > 0) {
    return -8 * ptc_fraction(volts.off / 8, volts.on - volts.off);
  }
  ptc_fixed knee = smooth_duty(&volts, 0);
  if (circuit->motor->synchronous) {
    return ptc_min(knee, duty); // below its knee it would brake
  }
  knee = ptc_scale(knee, ptc_max(PTC_ONE - 2 * circuit->period, 0));
  return knee < duty ? knee : 0;
}
