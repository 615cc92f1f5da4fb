#include "sim/analysis/ideal_bridge.h"

#include <math.h>

#include "plant/maths.h"

enum { MOST_PIECES = 4 };

// Rounding leaves less than this fraction of the currents in a harmonic that is truly absent.
#define ROUNDING 1e-12

// A stretch between two edges. Times are fractions of the period.
typedef struct {
  double start, length;
  double sign;        // of the voltage across the load: 1, 0 or -1
  double first, last; // A of load ripple at its ends
} piece;

typedef struct {
  piece pieces[MOST_PIECES];
  size_t count;
} waveform;

static double reference_current(const ripple_case *bridge) {
  return bridge->voltage / (bridge->frequency * bridge->inductance);
}

static void append(waveform *wave, double length, double sign) {
  if (length > 0) {
    wave->pieces[wave->count++] = (piece){.length = length, .sign = sign};
  }
}

static waveform switching_pattern(const ripple_case *bridge) {
  double both_high = smaller(bridge->duty_a, bridge->duty_b);
  double both_low = 1 - larger(bridge->duty_a, bridge->duty_b);
  double duty = bridge->duty_a - bridge->duty_b;
  double pulses = bridge->align == ALIGN_CENTER ? 2 : 1;
  waveform wave = {0};
  append(&wave, both_high, 0);
  append(&wave, fabs(duty) / pulses, sign_of(duty));
  append(&wave, both_low, 0);
  append(&wave, fabs(duty) * (pulses - 1) / pulses, sign_of(duty));
  return wave;
}

// One period, from the instant when both legs are first high. No statistic depends on that choice.
static waveform waveform_of(const ripple_case *bridge) {
  waveform wave = switching_pattern(bridge);
  double duty = bridge->duty_a - bridge->duty_b;
  double time = 0;
  double current = 0;
  double mean = 0;
  for (piece *part = wave.pieces; part < wave.pieces + wave.count; part++) {
    part->start = time;
    part->first = current;
    time += part->length;
    current += (part->sign - duty) * reference_current(bridge) * part->length;
    part->last = current;
    mean += part->length * (part->first + part->last) / 2;
  }
  for (piece *part = wave.pieces; part < wave.pieces + wave.count; part++) {
    part->first -= mean;
    part->last -= mean;
  }
  return wave;
}

static double capacitor_current(const ripple_case *bridge, const piece *part, double ripple) {
  double duty = bridge->duty_a - bridge->duty_b;
  return part->sign * ripple + (part->sign - duty) * bridge->current + 0.0; // + 0.0: never -0
}

// Of a straight line from `first` to `last`.
static double mean_square(double first, double last) {
  return (first * first + first * last + last * last) / 3;
}

ripple_statistics ripple_of(const ripple_case *bridge) {
  waveform wave = waveform_of(bridge);
  ripple_statistics out = {.reference = reference_current(bridge),
                           .supply = (bridge->duty_a - bridge->duty_b) * bridge->current + 0.0};
  for (const piece *part = wave.pieces; part < wave.pieces + wave.count; part++) {
    double first = capacitor_current(bridge, part, part->first);
    double last = capacitor_current(bridge, part, part->last);
    out.load_peak = larger(out.load_peak, fabs(part->last));
    out.capacitor_high = larger(out.capacitor_high, larger(first, last));
    out.capacitor_low = smaller(out.capacitor_low, smaller(first, last));
    out.load_rms += part->length * mean_square(part->first, part->last);
    out.capacitor_rms += part->length * mean_square(first, last);
    out.ramp_rms += part->length * fabs(part->sign) * mean_square(part->first, part->last);
    out.pulse_rms += part->length * square(capacitor_current(bridge, part, 0));
  }
  out.load_rms = sqrt(out.load_rms);
  out.capacitor_rms = sqrt(out.capacitor_rms);
  out.ramp_rms = sqrt(out.ramp_rms);
  out.pulse_rms = sqrt(out.pulse_rms);
  return out;
}

// Within a piece the drop is a parabola, so its extremes lie at the ends or where its slope is
// zero.
double ripple_voltage(const ripple_case *bridge, double farads, double esr) {
  waveform wave = waveform_of(bridge);
  double per_charge = 1 / (farads * bridge->frequency); // V for 1 A over a whole period
  double drop = 0, low = INFINITY, high = -INFINITY;
  for (const piece *part = wave.pieces; part < wave.pieces + wave.count; part++) {
    double first = capacitor_current(bridge, part, part->first);
    double slope = (capacitor_current(bridge, part, part->last) - first) / part->length;
    double turn = slope != 0 ? clamp(-first / slope - esr / per_charge, 0, part->length) : 0;
    const double times[] = {0, turn, part->length};
    for (size_t k = 0; k < sizeof times / sizeof *times; k++) {
      double at = drop + per_charge * times[k] * (first + slope * times[k] / 2) +
                  esr * (first + slope * times[k]);
      low = smaller(low, at);
      high = larger(high, at);
    }
    drop += per_charge * part->length * (first + slope * part->length / 2);
  }
  return high - low;
}

// About its middle a piece is a constant, which meets only the cosine, plus a slope, which meets
// only the sine.
double ripple_harmonic(const ripple_case *bridge, size_t order) {
  waveform wave = waveform_of(bridge);
  double omega = 2 * MATHS_PI * (double)order;
  phasor sum = {0, 0};
  for (const piece *part = wave.pieces; part < wave.pieces + wave.count; part++) {
    double first = capacitor_current(bridge, part, part->first);
    double last = capacitor_current(bridge, part, part->last);
    double half = omega * part->length / 2;
    double middle = omega * part->start + half;
    phasor local = {(first + last) * sin(half), (last - first) * (sin(half) / half - cos(half))};
    phasor term = phasor_times(local, (phasor){cos(middle), sin(middle)});
    sum.re += term.re;
    sum.im += term.im;
  }
  double amplitude = 2 * sqrt(square(sum.re) + square(sum.im)) / omega;
  return amplitude > ROUNDING * ripple_of(bridge).capacitor_rms ? amplitude : 0;
}

double ripple_fundamental(const ripple_case *bridge) {
  if (ripple_of(bridge).capacitor_rms == 0) {
    return 0;
  }
  bool halves_match =
      bridge->align == ALIGN_CENTER && fabs(bridge->duty_a + bridge->duty_b - 1) < ROUNDING;
  return bridge->frequency * (halves_match ? 2 : 1);
}
