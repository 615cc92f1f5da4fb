#include "plant/averaged/waveform.h"

#include <math.h>

#include "plant/maths.h"

enum {
  PASSES = 8, // each leaves less than a third of the error in the starting current
  MOST_SHOTS = 60,
};
#define ROUNDING 4e-15 // of a current's size and swing

typedef struct {
  const bridge_part *bridge;
  const winding_circuit *around;
} circuit;

static double change_after(const waveform_arc *arc, winding_span span) {
  return arc->decay > 0 ? arc->slope * span.reach / arc->decay : 0;
}

static void set_length(waveform_arc *arc, double length) {
  arc->length = length;
  arc->span = winding_span_of(arc->decay * length);
  arc->change = change_after(arc, arc->span);
}

static double mean_current(const waveform_arc *arc) {
  return arc->current + arc->change * arc->span.mean;
}

static waveform_arc arc_along(const circuit *c, bridge_legs legs, int direction, double current) {
  const bridge_path path = bridge_path_of(c->bridge, legs, direction);
  const double ohms = c->around->ohms + path.resistance;
  const double volts = path.coupling * c->around->bus - path.drop - ohms * current - c->around->emf;
  return (waveform_arc){.current = current,
                        .slope = volts * c->around->period_per_henry,
                        .decay = ohms * c->around->period_per_henry,
                        .path = path,
                        .passed = 1};
}

static bool has_open_leg(bridge_legs legs) {
  return legs.a == LEG_OPEN || legs.b == LEG_OPEN;
}

// From no current, an open leg conducts only in a direction in which it is forward biased.
static waveform_arc arc_from(const circuit *c, bridge_legs legs, double current) {
  if (current != 0 || !has_open_leg(legs)) {
    return arc_along(c, legs, (int)sign_of(current), current);
  }
  for (int direction = -1; direction <= 1; direction += 2) {
    const waveform_arc arc = arc_along(c, legs, direction, 0);
    if (direction * arc.slope > 0) {
      return arc;
    }
  }
  return (waveform_arc){0};
}

// For an arc that does reach zero.
static double time_to_zero(const waveform_arc *arc) {
  const double straight = -arc->current / arc->slope;
  const double share = straight * arc->decay;
  return share < 1e-6 ? straight : -quick_log(larger(1 - share, 1e-300)) / arc->decay;
}

// Appends the arcs of one slot, and returns the current at its end.
static double follow_slot(const circuit *c, bridge_legs legs, double from, double to,
                          double current, waveform *wave) {
  waveform_arc *arc = &wave->arcs[wave->count++];
  *arc = arc_from(c, legs, current);
  arc->from = from;
  set_length(arc, to - from);
  if ((current + arc->change) * current >= 0 || !has_open_leg(legs)) {
    return current + arc->change;
  }
  set_length(arc, smaller(time_to_zero(arc), arc->length));
  const double end = follow_slot(c, legs, from + arc->length, to, 0, wave);
  arc[1].passed = clamp(arc[1].slope / (arc->slope + arc->decay * current), 0, 1);
  return end;
}

static double follow_period(const circuit *c, const bridge_pattern *pattern, double current,
                            waveform *wave) {
  wave->count = 0;
  for (size_t k = 0; k < pattern->count; k++) {
    const double to = k + 1 < pattern->count ? pattern->start[k + 1] : 1;
    current = follow_slot(c, pattern->legs[k], pattern->start[k], to, current, wave);
  }
  return current;
}

// The share of a small change of the starting current that is gone by the period's end.
static double forgotten(const waveform *wave) {
  double lost = 0;
  for (const waveform_arc *arc = wave->arcs; arc < wave->arcs + wave->count; arc++) {
    lost += (1 - lost) * (1 - arc->passed);
    lost += (1 - lost) * arc->span.reach;
  }
  return lost;
}

// Newton's method on the starting current. The end rises with it, but less, so a bracket is safe.
static void shoot(const circuit *c, const bridge_pattern *pattern, waveform *wave) {
  double start = c->around->mean, low = -INFINITY, high = INFINITY;
  for (int shot = 0; shot < MOST_SHOTS; shot++) {
    const double gain = follow_period(c, pattern, start, wave) - start;
    double size = fabs(start);
    for (size_t k = 0; k < wave->count; k++) {
      size += fabs(wave->arcs[k].change);
    }
    if (!(fabs(gain) > ROUNDING * size)) {
      return;
    }
    *(gain > 0 ? &low : &high) = start;
    const double next = start + gain / forgotten(wave);
    start = next > low && next < high ? next : (low + high) / 2;
  }
}

// Carries the current's slope against the back-EMF through the period. Returns it at the end.
static double follow_slope(const winding_circuit *around, const waveform *wave, double slope,
                           double *mean) {
  *mean = 0;
  for (const waveform_arc *arc = wave->arcs; arc < wave->arcs + wave->count; arc++) {
    slope *= arc->passed;
    const double change = (-1 / (around->ohms + arc->path.resistance) - slope) * arc->span.reach;
    *mean += arc->length * (slope + change * arc->span.mean);
    slope += change;
  }
  return slope;
}

motor_flow waveform_periodic_flow(const bridge_part *bridge, const bridge_pattern *pattern,
                                  const winding_circuit *around) {
  waveform wave;
  shoot(&(circuit){bridge, around}, pattern, &wave);
  motor_flow flow = {.ripple = {INFINITY, -INFINITY}};
  for (const waveform_arc *arc = wave.arcs; arc < wave.arcs + wave.count; arc++) {
    const double mean = mean_current(arc);
    const double mean_square = square(mean) + square(arc->change) * arc->span.variance;
    flow.current += arc->length * mean;
    flow.square += arc->length * mean_square;
    flow.supply += arc->length * arc->path.coupling * mean;
    flow.heat += arc->length * (arc->path.drop * mean + arc->path.resistance * mean_square);
    flow.coupling += arc->length * arc->path.coupling;
    flow.ripple[0] = smaller(flow.ripple[0], arc->current);
    flow.ripple[1] = larger(flow.ripple[1], arc->current);
  }
  const double from_none = follow_slope(around, &wave, 0, &flow.per_emf);
  follow_slope(around, &wave, from_none / forgotten(&wave), &flow.per_emf);
  flow.per_volt = -flow.coupling * flow.per_emf;
  flow.square_slope = 2 * flow.current;
  return flow;
}

// A quick winding forgets its start, and a slow one starts wherever gives the right mean.
waveform waveform_of(const bridge_part *bridge, double duty, const winding_circuit *around) {
  const bridge_pattern pattern = bridge_pattern_of(bridge, duty);
  waveform wave;
  double current = around->mean;
  for (int pass = 0; pass < PASSES; pass++) {
    current = follow_period(&(circuit){bridge, around}, &pattern, current, &wave);
    double mean = 0;
    for (size_t k = 0; k < wave.count; k++) {
      mean += wave.arcs[k].length * mean_current(&wave.arcs[k]);
    }
    const double moved = current + around->mean - mean;
    current = current == 0 || (bridge->mode == BRIDGE_DIODE && moved * current < 0) ? 0 : moved;
  }
  return wave;
}

double waveform_at(const waveform *wave, double fraction) {
  const waveform_arc *arc = wave->arcs;
  while (arc + 1 < wave->arcs + wave->count && arc[1].from <= fraction) {
    arc++;
  }
  return arc->current + change_after(arc, winding_span_of(arc->decay * (fraction - arc->from)));
}

// What a piece of the waveform that ended `age` periods ago adds, as a straight line. It counts
// with its weight in this period and in all before, less its weight in the mean.
static double ripple_from(const waveform_arc *piece, double age, double lag) {
  const winding_span own = winding_span_of(piece->length / lag);
  const double weight = quick_exp(-age / lag) * own.reach / winding_span_of(1 / lag).reach;
  const double mean = mean_current(piece);
  return piece->path.coupling *
         (weight * (mean + piece->change * (own.mean - 0.5)) - piece->length * mean);
}

double waveform_supply_ripple(const waveform *wave, double fraction, double lag) {
  double ripple = 0;
  for (const waveform_arc *arc = wave->arcs; arc < wave->arcs + wave->count; arc++) {
    waveform_arc past = *arc, future = *arc;
    set_length(&past, clamp(fraction - arc->from, 0, arc->length));
    future.current += past.change;
    future.slope -= past.change * arc->decay;
    set_length(&future, arc->length - past.length);
    ripple += ripple_from(&past, larger(fraction - arc->from - past.length, 0), lag) +
              ripple_from(&future, fraction + 1 - arc->from - arc->length, lag);
  }
  return ripple;
}
