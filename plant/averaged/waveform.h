// A winding's current through one PWM period on a flat bus, followed from edge to edge. Averaged
// PWM needs it for dead time, and for whoever looks within a period, as a current sensor does.
#ifndef PLANT_AVERAGED_WAVEFORM_H
#define PLANT_AVERAGED_WAVEFORM_H

#include "plant/averaged/winding_flow.h"
#include "plant/electrical/bridge.h"

typedef struct {
  double period_per_henry;
  double ohms;     // of the winding and its fuse
  double bus, emf; // V: during the pulses, and with whatever the mean current's change takes
  double mean;     // A
} winding_circuit;

// One exponential piece. Times are fractions of the period.
typedef struct {
  double from, length;
  double current, slope; // A at its start, and A per period there
  double decay;          // time constants in a period; 0 while the current is blocked
  bridge_path path;
  winding_span span;
  double change; // A from its start to its end
  double passed; // the share of a small change of current that gets from the last arc into it
} waveform_arc;

typedef struct {
  size_t count;
  waveform_arc arcs[2 * PATTERN_SLOTS]; // a diode may turn off once in each slot
} waveform;

// The current that repeats itself in each period. The circuit's `mean` is only a first guess.
motor_flow waveform_periodic_flow(const bridge_part *bridge, const bridge_pattern *pattern,
                                  const winding_circuit *around);

// The current that has the circuit's `mean`.
waveform waveform_of(const bridge_part *bridge, double duty, const winding_circuit *around);

// A at a fraction of the period, from 0 to 1 and counted after the bridge's `phase`.
double waveform_at(const waveform *wave, double fraction);

// A by which the supply current, smoothed by a lag of so many periods, is above its mean there.
double waveform_supply_ripple(const waveform *wave, double fraction, double lag);

#endif
