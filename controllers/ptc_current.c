// Inside this file a current is held as the voltage that it drops across ptc_circuit.resistance.
// That bounds every value by the voltages, so only the results need to saturate.
#include "ptc_current.h"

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

void ptc_circuit_init(ptc_circuit *circuit, const ptc_motor_config *motor,
                      ptc_fixed fuse_resistance) {
  circuit->motor = motor;
  circuit->resistance = motor->resistance + fuse_resistance + 2 * motor->switch_resistance;
  circuit->conductance = ptc_inverse(circuit->resistance);
  circuit->freewheel = PTC_ONE;
  if (!motor->synchronous) {
    circuit->freewheel -= ptc_scale(motor->switch_resistance, circuit->conductance);
  }
  circuit->period =
      ptc_min(ptc_multiply(circuit->resistance, motor->ripple_rate), PTC_MOST_PERIOD * PTC_ONE);
}

ptc_arc_volts ptc_arc_volts_of(const ptc_circuit *circuit) {
  ptc_fixed on = circuit->supply - circuit->emf;
  ptc_arc_volts volts = {on, -circuit->emf, false};
  if (!circuit->motor->synchronous) {
    volts.overrun = on < 0;
    volts.on = ptc_abs(on);
    volts.off = (on < 0 ? -on : volts.off) - circuit->motor->diode_drop;
  }
  return volts;
}

// A period that starts from no current, rises to `peak` and stops before its end.
static void solve_discontinuous(const ptc_circuit *circuit, const ptc_arc_volts *volts,
                                ptc_fixed peak, ptc_fixed rising, waveform *wave) {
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
static void solve_continuous(const ptc_circuit *circuit, const ptc_arc_volts *volts, ptc_fixed x,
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
static ptc_wide square_about(const arc *part, ptc_fixed swing, ptc_fixed centre) {
  ptc_fixed offset = part->mean - centre;
  return (ptc_wide)ptc_scale(offset, part->share) * offset +
         (ptc_wide)ptc_scale(ptc_scale(swing, part->share), part->variance) * swing;
}

static void set_steady(ptc_draw *draw, ptc_fixed current, ptc_fixed supply) {
  draw->mean = current;
  draw->winding = ptc_abs(current);
  draw->supply = supply;
  draw->ripple = 0;
}

// The supply carries the first arc, or both in an overrun, and nothing for the rest of the period.
static void summarise(const waveform *wave, bool overrun, bool mean_only, ptc_draw *draw) {
  ptc_fixed first = ptc_scale(wave->on.mean, wave->on.share);
  ptc_wide on_square = square_about(&wave->on, wave->swing, 0);
  ptc_wide square = on_square + square_about(&wave->off, wave->swing, 0);
  ptc_fixed both = first + ptc_scale(wave->off.mean, wave->off.share);
  set_steady(draw, overrun ? -both : both, overrun ? -both : first);
  if (mean_only) {
    return;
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
  ptc_arc_volts volts = ptc_arc_volts_of(circuit);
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
static ptc_fixed solve_idle(const ptc_circuit *circuit, ptc_draw *draw) {
  const ptc_motor_config *motor = circuit->motor;
  ptc_fixed excess = ptc_abs(circuit->emf) - circuit->supply - 2 * motor->diode_drop;
  if (motor->brakes || excess <= 0) {
    set_steady(draw, motor->brakes ? -circuit->emf : 0, 0);
    return circuit->conductance;
  }
  // Two diodes conduct, and no switch.
  set_steady(draw, circuit->emf > 0 ? -excess : excess, -excess);
  return ptc_divide(PTC_ONE, circuit->resistance - 2 * motor->switch_resistance);
}

// The winding's current bounds the others, so saturating it scales them all alike.
static void to_amperes(ptc_fixed conductance, ptc_draw *draw) {
  if ((ptc_wide)draw->winding * conductance > (ptc_wide)PTC_MOST_CURRENT * PTC_ONE) {
    conductance = ptc_divide(PTC_MOST_CURRENT, draw->winding);
  }
  draw->winding = ptc_scale(draw->winding, conductance);
  draw->mean = ptc_scale(draw->mean, conductance);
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
