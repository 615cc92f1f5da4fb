#include "plant/averaged/winding.h"

#include <math.h>

#include "plant/averaged/waveform.h"
#include "plant/maths.h"

static void prepare_chopped(const bridge_part *bridge, double width, double resistance,
                            double period_per_henry, winding *w) {
  double off_resistance = resistance + bridge->switch_resistance;
  double on_resistance = off_resistance + bridge->switch_resistance;
  winding_span on = winding_span_of(width * period_per_henry * on_resistance);
  winding_span off = winding_span_of((1 - width) * period_per_henry * off_resistance);
  double per_cycle = 1 / (on.reach + off.reach - on.reach * off.reach);
  w->chopped.off_conductance = 1 / off_resistance;
  w->chopped.off_time = w->chopped.off_conductance / period_per_henry;
  w->chopped.on = on;
  w->chopped.off = off;
  w->chopped.on_spread = sqrt(on.variance);
  w->chopped.from_on = on.reach * (1 - off.reach) * per_cycle;
  w->chopped.from_off = off.reach * per_cycle;
}

// The circuit is linear, so one solution for a unit drive serves every voltage.
static void prepare_solid(const bridge_pulses *pulses, double periods_per_tau, winding *w) {
  enum { SPANS = 2 * MOST_PULSES };
  size_t count = 2 * pulses->count;
  double length[SPANS] = {0};
  winding_span span[SPANS];
  const double target[] = {1 - pulses->width, -pulses->width}; // above the mean
  double end = 0;
  double reach = 0;
  for (size_t k = 0; k < count; k++) {
    length[k] = k % 2 ? pulses->gap[k / 2] : pulses->width / (double)pulses->count;
    span[k] = winding_span_of(length[k] * periods_per_tau);
    end += (target[k % 2] - end) * span[k].reach;
    reach += (1 - reach) * span[k].reach;
  }

  double current = end / reach;
  w->solid.variance = w->solid.ripple[0] = w->solid.ripple[1] = 0;
  for (size_t k = 0; k < count; k++) {
    double change = (target[k % 2] - current) * span[k].reach;
    double mean = current + change * span[k].mean;
    w->solid.variance += length[k] * (square(mean) + square(change) * span[k].variance);
    if (k % 2 == 0) {
      w->solid.pulses[k / 2] = (supply_pulse){mean, change * sqrt(span[k].variance)};
    }
    w->solid.ripple[0] = smaller(w->solid.ripple[0], current);
    w->solid.ripple[1] = larger(w->solid.ripple[1], current);
    current += change;
  }
}

void winding_prepare(const bridge_part *bridge, const bridge_pulses *pulses, double resistance,
                     double period_per_henry, winding *prepared) {
  double closed = resistance + (pulses->kind == DRIVE_OPEN ? 0 : 2 * bridge->switch_resistance);
  prepared->on_conductance = 1 / closed;
  prepared->resistance = resistance;
  prepared->period_per_henry = period_per_henry;
  if (pulses->kind == DRIVE_CHOPPED) {
    prepare_chopped(bridge, pulses->width, resistance, period_per_henry, prepared);
  } else if (pulses->kind == DRIVE_SOLID) {
    prepare_solid(pulses, closed * period_per_henry, prepared);
  }
}

// Current flows only while the back-EMF overcomes the bus and two diodes.
static void solve_open(const bridge_part *bridge, const winding *w, winding_voltages volts,
                       motor_flow *flow) {
  double barrier = larger(volts.bus + 2 * bridge->diode_drop, 0);
  double amps = (fabs(volts.emf) - barrier) * w->on_conductance;
  *flow = (motor_flow){0};
  if (amps <= 0) {
    return;
  }
  double side = sign_of(volts.emf);
  *flow = (motor_flow){.current = -side * amps,
                       .square = square(amps),
                       .supply = -amps,
                       .ripple = {-side * amps, -side * amps},
                       .heat = (barrier - volts.bus) * amps,
                       .per_volt = side * w->on_conductance,
                       .per_emf = -w->on_conductance,
                       .coupling = side,
                       .square_slope = -2 * side * amps};
}

// The solvers below take the pulses as positive; winding_solve mirrors them.

// One of the two parts of a chopped period: its share of the period's mean and mean square, and
// the slopes of that mean against the current's two targets.
typedef struct {
  double mean, square;
  double by_on, by_off;
} share;

static inline share share_of(double length, winding_span span, double start, double end) {
  double mean = start + (end - start) * span.mean;
  return (share){.mean = length * mean,
                 .square = length * (square(mean) + square(end - start) * span.variance)};
}

// Between pulses the current falls from `peak` towards `target`, and stops at zero.
static inline share dying_share(const winding *w, double peak, double target) {
  if (peak == 0) {
    return (share){0};
  }
  double ratio = -peak / target;
  double x = quick_log(1 + ratio);
  double reach = ratio / (1 + ratio);
  double time = w->chopped.off_time;
  share off = {.mean = time * (peak + target * x),
               .square = time * (square(peak) / 2 + target * (peak + target * x))};
  if (ratio < 0.02) { // where those differences would cancel
    winding_span span = winding_span_of(x);
    off = share_of(x * time, span, peak, 0);
    reach = span.reach;
  }
  off.by_on = time * reach * w->chopped.on.reach;
  off.by_off = time * (x - reach);
  return off;
}

static motor_flow solve_chopped(const bridge_part *bridge, double width, const winding *w,
                                winding_voltages volts, supply_pulse *pulse) {
  // Ripple may pull the bus below the low diode, which then conducts in its place.
  double on_volts = larger(volts.bus + volts.shift, -bridge->diode_drop);
  double held_up = on_volts - (volts.bus + volts.shift);

  // A back-EMF above the bus drives the current backwards: between pulses it then returns to the
  // bus through the high diode. `drop` grows past the diode's own only where ripple would have the
  // current change sign within a period, which this solution does not follow.
  bool backwards = volts.emf > on_volts;
  double rest = larger(1 - width, 1e-12);
  double off_bus = backwards ? volts.bus - volts.shift * width / rest : 0;
  double direction = backwards ? -1 : 1;
  double drop = larger(bridge->diode_drop, direction * (off_bus - on_volts));
  double on_target = (on_volts - volts.emf) * w->on_conductance;
  double off_target = (off_bus - direction * drop - volts.emf) * w->chopped.off_conductance;

  winding_span on_span = w->chopped.on;
  double start = w->chopped.from_on * on_target + w->chopped.from_off * off_target;
  bool continuous = direction * start > 0 || direction * off_target >= 0;
  start = continuous ? start : 0;
  double peak = start + (on_target - start) * on_span.reach;
  share on = share_of(width, on_span, start, peak);
  share off;
  double pull = on_span.reach * on_span.mean; // of the target on the mean within the pulse
  if (continuous) {
    on.by_off = width * (1 - pull) * w->chopped.from_off;
    on.by_on = width - on.by_off;
    off = share_of(1 - width, w->chopped.off, peak, start);
    off.by_off =
        (1 - width) * w->chopped.from_off * (1 - on_span.reach * (1 - w->chopped.off.mean));
    off.by_on = (1 - width) - off.by_off;
  } else {
    on.by_on = width * pull;
    off = dying_share(w, peak, off_target);
  }

  double returned = backwards ? 1 : 0; // whether the current between pulses reaches the bus
  double on_slope = (on.by_on + off.by_on) * w->on_conductance;
  double off_slope = (on.by_off + off.by_off) * w->chopped.off_conductance;
  double supply_on = (on.by_on + returned * off.by_on) * w->on_conductance;
  double supply_off = (on.by_off + returned * off.by_off) * w->chopped.off_conductance;
  double level = start + (peak - start) * on_span.mean;
  *pulse = (supply_pulse){backwards ? level - off.mean / rest : level,
                          (peak - start) * w->chopped.on_spread};
  motor_flow flow = {.current = on.mean + off.mean,
                     .square = on.square + off.square,
                     .supply = on.mean + returned * off.mean,
                     .ripple = {start, peak},
                     .heat = bridge->switch_resistance * (2 * on.square + off.square) +
                             drop * fabs(off.mean) - held_up * on.mean,
                     .per_volt = (held_up > 0 ? 0 : on_slope) + returned * off_slope,
                     .per_emf = -(on_slope + off_slope),
                     .coupling = (supply_on + supply_off) / larger(on_slope + off_slope, 1e-300),
                     .square_slope = 2 * (continuous ? on.mean + off.mean : level)};
  flow.leak = (held_up > 0 ? 0 : supply_on) + returned * supply_off - flow.coupling * flow.per_volt;
  return flow;
}

// With dead time, the circuit depends on the current's direction. So the period is followed from
// edge to edge, starting from the mean current that it would have if the ripple were small.
static motor_flow solve_dead_time(const bridge_part *bridge, const bridge_pulses *pulses,
                                  const winding *w, winding_voltages volts, double ideal) {
  winding_circuit around = {w->period_per_henry, w->resistance,
                            larger(volts.bus + volts.shift, -2 * bridge->diode_drop), volts.emf,
                            ideal};
  const double lost = 2 * bridge->dead_time * bridge->frequency *
                      (around.bus + 2 * bridge->diode_drop) * w->on_conductance;
  around.mean -= clamp(ideal, -lost, lost);
  motor_flow flow = waveform_periodic_flow(bridge, &pulses->pattern, &around);
  flow.heat -= (around.bus - (volts.bus + volts.shift)) * flow.supply; // the diodes hold it up
  return flow;
}

static motor_flow solve_solid(const bridge_part *bridge, const bridge_pulses *pulses,
                              const winding *w, winding_voltages volts, supply_pulse *supply) {
  double drive = (volts.bus + volts.shift) * w->on_conductance;
  double current = pulses->width * drive - volts.emf * w->on_conductance;
  double above = 0; // mean over the pulses of the current above its own mean, per unit drive
  for (size_t k = 0; k < pulses->count; k++) {
    above += w->solid.pulses[k].level / (double)pulses->count;
  }
  double mean_square = square(current) + square(drive) * w->solid.variance;
  motor_flow flow = {
      .current = current,
      .square = mean_square,
      .supply = pulses->width * (current + drive * above),
      .heat = 2 * bridge->switch_resistance * mean_square,
      .ripple = {current + drive * w->solid.ripple[0], current + drive * w->solid.ripple[1]},
      .per_volt = pulses->width * w->on_conductance,
      .per_emf = -w->on_conductance,
      .coupling = pulses->width,
      .square_slope = 2 * current};
  if (pulses->pattern.count) {
    flow = solve_dead_time(bridge, pulses, w, volts, current);
  }
  flow.leak = pulses->width * above * w->on_conductance;
  for (size_t k = 0; k < pulses->count; k++) {
    supply[k] = (supply_pulse){flow.current + drive * w->solid.pulses[k].level,
                               drive * w->solid.pulses[k].spread};
  }
  return flow;
}

void winding_solve(const bridge_part *bridge, const bridge_pulses *pulses, const winding *prepared,
                   winding_voltages volts, motor_flow *flow, supply_pulse supply[MOST_PULSES]) {
  if (pulses->kind == DRIVE_OPEN) {
    solve_open(bridge, prepared, volts, flow);
    return;
  }
  // A braking bridge has no polarity. Taking the back-EMF's makes even its rounding symmetric.
  bool braking = pulses->kind == DRIVE_SOLID && pulses->width == 0;
  double polarity = braking ? copysign(1, volts.emf) : pulses->polarity;
  volts.emf *= polarity;
  if (pulses->kind == DRIVE_CHOPPED) {
    *flow = solve_chopped(bridge, pulses->width, prepared, volts, supply);
  } else {
    *flow = solve_solid(bridge, pulses, prepared, volts, supply);
  }
  flow->current *= polarity;
  flow->ripple[0] *= polarity;
  flow->ripple[1] *= polarity;
  flow->per_volt *= polarity;
  flow->coupling *= polarity;
  flow->square_slope *= polarity;
}
