#include "ptc_current.h"

#define PROBES 2     // evaluations of the circuit in a search, which bound a tick's cost
#define TOLERANCE 64 // a search may stop within one part in this many below its target

// The current during one part of the period.
typedef struct {
  ptc_fixed share; // of the period
  ptc_fixed mean;  // A, within that share
  ptc_wide spread; // A^2: its variance about that mean, times the share
} segment;

// The voltages that drive the two arcs, signed so that a diode conducts positive current.
typedef struct {
  ptc_fixed on, off;
  bool overrun; // the back-EMF exceeds the supply, and both arcs charge it through a diode bridge
} drive;

static void path_init(ptc_path *path, ptc_fixed resistance) {
  path->resistance = resistance;
  path->conductance = ptc_divide(PTC_ONE, resistance);
}

void ptc_circuit_init(ptc_circuit *circuit, const ptc_motor_config *motor,
                      ptc_fixed fuse_resistance) {
  ptc_fixed one_switch = motor->resistance + fuse_resistance + motor->switch_resistance;
  ptc_fixed two_switches = one_switch + motor->switch_resistance;
  circuit->motor = motor;
  path_init(&circuit->on, two_switches);
  path_init(&circuit->off, motor->synchronous ? two_switches : one_switch);
  ptc_fixed rate =
      ptc_min(motor->ripple_rate, ptc_multiply(PTC_MOST_PERIOD, circuit->on.conductance));
  circuit->on.period = PTC_SCALE(circuit->on.resistance, rate);
  circuit->off.period = PTC_SCALE(circuit->off.resistance, rate);
}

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

int32_t ptc_command_of(const ptc_motor_config *motor, ptc_fixed duty) {
  int32_t command = PTC_SCALE(motor->full_command, duty + 1);
  return command < motor->deadband ? 0 : command;
}

static ptc_fixed amperes(ptc_fixed volts, ptc_fixed conductance) {
  return ptc_clamp(ptc_multiply(volts, conductance), -PTC_MOST_CURRENT, PTC_MOST_CURRENT);
}

static drive drive_of(const ptc_circuit *circuit) {
  ptc_fixed on = circuit->supply - circuit->emf;
  if (circuit->motor->synchronous) {
    return (drive){on, -circuit->emf, false};
  }
  ptc_fixed drop = circuit->motor->diode_drop;
  return on < 0 ? (drive){-on, -on - drop, true} : (drive){on, -circuit->emf - drop, false};
}

static void segment_init(segment *arc, ptc_fixed share, ptc_fixed mean, ptc_fixed swing,
                         ptc_fixed variance) {
  arc->share = share;
  arc->mean = mean;
  arc->spread = (ptc_wide)PTC_SCALE(PTC_SCALE(swing, share), variance) * swing;
}

// What a segment adds to the period's mean square about `centre`.
static ptc_wide square_about(const segment *arc, ptc_fixed centre) {
  ptc_fixed offset = arc->mean - centre;
  return (ptc_wide)PTC_SCALE(offset, arc->share) * offset + arc->spread;
}

// Each period starts from no current, and the diode stops it again.
static void solve_discontinuous(const ptc_circuit *circuit, ptc_fixed duty, ptc_fixed on_target,
                                ptc_fixed off_target, segment arcs[2]) {
  ptc_fixed x = PTC_SCALE(circuit->on.period, duty);
  ptc_arc rising = ptc_arc_of(x);
  ptc_fixed fullness = PTC_ONE / 2 + rising.bulge;
  ptc_fixed peak = PTC_SCALE(on_target, ptc_divide(x, PTC_ONE + PTC_SCALE(x, fullness)));
  segment_init(&arcs[0], duty, PTC_SCALE(peak, fullness), peak, rising.variance);

  ptc_fixed y = ptc_log_growth(peak, -off_target);
  ptc_arc falling = ptc_arc_of(y);
  ptc_fixed share = ptc_min(ptc_divide(y, circuit->off.period), PTC_ONE - duty);
  segment_init(&arcs[1], share, PTC_SCALE(peak, PTC_ONE / 2 - falling.bulge), peak,
               falling.variance);
}

// Returns false, with `arcs` unset, if a diode would stop the current. The terms are arranged so
// that nothing large cancels, however short the period.
static bool solve_continuous(const ptc_circuit *circuit, ptc_fixed duty, ptc_fixed volts,
                             ptc_fixed span, segment arcs[2]) {
  ptc_fixed rest = PTC_ONE - duty;
  ptc_fixed x = PTC_SCALE(circuit->on.period, duty);
  ptc_arc rising = ptc_arc_of(x);
  ptc_arc falling = ptc_arc_of(PTC_SCALE(circuit->off.period, rest));
  ptc_fixed bulges = rising.bulge + falling.bulge;

  // The two arcs' means differ by `gap`, and their resistive drops average to `volts`.
  ptc_fixed resistance = ptc_blend(circuit->off.resistance, circuit->on.resistance, duty);
  ptc_fixed conductance = ptc_divide(PTC_ONE, resistance);
  ptc_fixed off_weight = PTC_SCALE(PTC_SCALE(circuit->off.resistance, conductance), rest);
  ptc_fixed q = PTC_SCALE(x, off_weight);
  ptc_fixed swing = PTC_SCALE(span, ptc_divide(q, PTC_ONE + PTC_SCALE(q, bulges)));
  ptc_fixed gap = PTC_SCALE(swing, bulges);
  ptc_fixed on_mean = amperes(volts, conductance) + PTC_SCALE(gap, off_weight);

  ptc_fixed lowest = on_mean - PTC_SCALE(swing, PTC_ONE / 2 + rising.bulge);
  if (lowest < 0 && !circuit->motor->synchronous) {
    return false;
  }
  segment_init(&arcs[0], duty, on_mean, swing, rising.variance);
  segment_init(&arcs[1], rest, on_mean - gap, swing, falling.variance);
  return true;
}

static void set_steady(ptc_draw *draw, ptc_fixed current, ptc_fixed supply) {
  draw->winding = ptc_abs(current);
  draw->supply = supply;
  draw->ripple = 0;
}

// The supply carries the first arc, or both in an overrun, and nothing for the rest of the period.
static void set_rippling(const ptc_circuit *circuit, const segment arcs[2], bool overrun,
                         ptc_draw *draw) {
  ptc_fixed first = PTC_SCALE(arcs[0].mean, arcs[0].share);
  ptc_fixed both = first + PTC_SCALE(arcs[1].mean, arcs[1].share);
  set_steady(draw, both, overrun ? -both : first);
  if (circuit->mean_only) {
    return;
  }
  draw->winding = ptc_root(square_about(&arcs[0], 0) + square_about(&arcs[1], 0));
  ptc_fixed centre = overrun ? both : first;
  ptc_fixed idle = PTC_ONE - arcs[0].share;
  ptc_wide variance = square_about(&arcs[0], centre);
  if (overrun) {
    idle -= arcs[1].share;
    variance += square_about(&arcs[1], centre);
  }
  draw->ripple = ptc_root(variance + (ptc_wide)PTC_SCALE(centre, idle) * centre);
}

// As ptc_draw_at, but a duty of 0 is the limit of ever shorter pulses.
static void solve(const ptc_circuit *circuit, ptc_fixed duty, ptc_draw *draw) {
  drive volts = drive_of(circuit);
  ptc_fixed on_target = amperes(volts.on, circuit->on.conductance);
  ptc_fixed off_target = amperes(volts.off, circuit->off.conductance);
  bool can_stop = !circuit->motor->synchronous && off_target < 0;
  draw->duty = duty;
  if (duty == PTC_ONE) {
    set_steady(draw, on_target, volts.overrun ? -on_target : on_target);
    return;
  }
  if (duty == 0) {
    ptc_fixed current = can_stop ? 0 : off_target;
    set_steady(draw, current, volts.overrun ? -current : 0);
    return;
  }

  segment arcs[2];
  ptc_fixed mean_volts = ptc_blend(volts.off, volts.on, duty);
  ptc_fixed span = ptc_min(on_target - off_target, PTC_MOST_CURRENT);
  if ((can_stop && mean_volts <= 0) || !solve_continuous(circuit, duty, mean_volts, span, arcs)) {
    solve_discontinuous(circuit, duty, on_target, ptc_min(off_target, -1), arcs);
  }
  set_rippling(circuit, arcs, volts.overrun, draw);
}

static void solve_idle(const ptc_circuit *circuit, ptc_draw *draw) {
  const ptc_motor_config *motor = circuit->motor;
  draw->duty = 0;
  if (motor->brakes) {
    set_steady(draw, amperes(circuit->emf, circuit->on.conductance), 0);
    return;
  }
  ptc_fixed excess = ptc_abs(circuit->emf) - circuit->supply - 2 * motor->diode_drop;
  ptc_fixed current = 0;
  if (excess > 0) {
    ptc_fixed no_switch = circuit->on.resistance - 2 * motor->switch_resistance;
    current = amperes(excess, ptc_divide(PTC_ONE, no_switch));
  }
  set_steady(draw, current, -current);
}

void ptc_draw_at(const ptc_circuit *circuit, ptc_fixed duty, ptc_draw *draw) {
  if (duty == 0) {
    solve_idle(circuit, draw);
  } else {
    solve(circuit, duty, draw);
  }
}

static ptc_fixed measured(const ptc_draw *draw, ptc_measure measure) {
  return measure == PTC_WINDING ? draw->winding : draw->supply;
}

// The duty that would draw `allowed` if the current had no ripple. Ripple and a diode can only add
// to the current, so the answer lies at or below it.
static ptc_fixed smooth_duty(const ptc_circuit *circuit, ptc_measure measure, ptc_fixed allowed) {
  drive volts = drive_of(circuit);
  ptc_fixed span = ptc_max(volts.on - volts.off, 1);
  ptc_fixed drop = ptc_min(ptc_multiply(allowed, circuit->on.resistance), 300 * PTC_ONE);
  if (measure == PTC_WINDING) {
    return ptc_divide(ptc_max(drop - volts.off, 0), span);
  }
  // The supply carries the winding's current for the duty's share of the time: a quadratic.
  ptc_fixed root = ptc_root((ptc_wide)volts.off * volts.off + (ptc_wide)(4 * span) * drop);
  return ptc_divide(ptc_max(root - volts.off, 0), 2 * span);
}

// The duty up to `most` at which the current starts to grow with it.
static ptc_fixed easiest_duty(const ptc_circuit *circuit, ptc_fixed most) {
  if (!circuit->motor->synchronous || circuit->emf <= 0) {
    return 0;
  }
  return ptc_min(ptc_divide(circuit->emf, circuit->supply), most);
}

// Where the straight line from `low` to `high` meets `allowed`, which lies between them.
static void interpolate(const ptc_draw *low, const ptc_draw *high, ptc_measure measure,
                        ptc_fixed allowed, ptc_draw *draw) {
  ptc_fixed base = measured(low, measure);
  ptc_fixed fraction = ptc_divide(allowed - base, measured(high, measure) - base);
  fraction = ptc_min(fraction, PTC_ONE);
  draw->duty = ptc_blend(low->duty, high->duty, fraction);
  draw->winding = ptc_blend(low->winding, high->winding, fraction);
  draw->supply = ptc_blend(low->supply, high->supply, fraction);
  draw->ripple = ptc_blend(low->ripple, high->ripple, fraction);
}

// False position between `low`, which is within the allowance, and `draw`, which is not.
static void search(const ptc_circuit *circuit, ptc_measure measure, ptc_fixed allowed,
                   ptc_draw *low, ptc_draw *draw) {
  ptc_draw high = *draw;
  ptc_fixed duty = smooth_duty(circuit, measure, allowed);
  if (duty <= low->duty || duty >= high.duty) {
    interpolate(low, &high, measure, allowed, draw);
    duty = draw->duty;
  }
  for (int k = 0; k < PROBES; k++) {
    solve(circuit, duty, draw);
    ptc_fixed spare = allowed - measured(draw, measure);
    if (spare >= 0 && spare <= allowed / TOLERANCE) {
      return;
    }
    *(spare < 0 ? &high : low) = *draw;
    interpolate(low, &high, measure, allowed, draw);
    duty = draw->duty;
  }
}

void ptc_draw_limit(const ptc_circuit *circuit, ptc_measure measure, ptc_fixed allowed,
                    ptc_draw *draw) {
  if (measured(draw, measure) <= allowed || draw->duty == 0) {
    return;
  }
  ptc_draw low;
  solve(circuit, easiest_duty(circuit, draw->duty), &low);
  if (measured(&low, measure) < allowed) {
    search(circuit, measure, allowed, &low, draw);
  } else {
    solve_idle(circuit, draw);
    if (measured(&low, measure) < measured(draw, measure)) {
      *draw = low;
    }
  }
  if (ptc_command_of(circuit->motor, draw->duty) == 0) {
    solve_idle(circuit, draw);
  }
}
