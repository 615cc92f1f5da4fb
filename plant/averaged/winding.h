// The periodic current in a winding under PWM, in closed form, for a steady bus and back-EMF.
#ifndef PLANT_AVERAGED_WINDING_H
#define PLANT_AVERAGED_WINDING_H

#include "plant/electrical/bridge.h"

// A motor's electrical behaviour at one instant or, with averaged PWM, over one period.
typedef struct {
  double current;   // A
  double square;    // A^2
  double supply;    // A drawn from the bus
  double heat;      // W lost outside the winding's resistance and the fuse
  double across;    // V across the inductance, where the current is a state
  double shift;     // V by which the bus stands above its mean during the pulses
  double ripple[2]; // averaged PWM: A at the two ends of the current's ripple
  // Slopes, for Newton's method. The first two are zero where the current is a state.
  double per_volt;     // of `current` against the bus voltage
  double per_emf;      // of `current` against the back-EMF
  double coupling;     // of `supply` against `current`
  double leak;         // of `supply` against the bus voltage, at a fixed `current`
  double square_slope; // of `square` against `current`
} motor_flow;

// The supply current within one pulse.
typedef struct {
  double level;  // A: its mean, above the supply current between pulses
  double spread; // A: its standard deviation, negative if it falls
} supply_pulse;

// An exponential approach over some span of time.
typedef struct {
  double reach;    // how far the current gets towards its target
  double mean;     // where its mean lies between its start (0) and its end (1)
  double variance; // its variance over (end - start)^2
} winding_span;

// A span of `x` time constants.
winding_span winding_span_of(double x);

// What the solution needs that does not depend on the voltages.
typedef struct {
  double on_conductance; // S while the bus is across the winding
  double resistance, period_per_henry;
  union {
    struct {
      double off_conductance; // S between pulses
      double off_time;        // the time constant between pulses, in periods
      winding_span on, off;
      double on_spread;         // supply_pulse.spread over the current's change
      double from_on, from_off; // weights of the two targets in the current at a pulse's start
    } chopped;
    struct {                            // per ampere of bus voltage over resistance
      supply_pulse pulses[MOST_PULSES]; // `level` above the mean current
      double variance;
      double ripple[2]; // above the mean current
    } solid;
  };
} winding;

// `resistance` includes the fuse. `period_per_henry` is the PWM period over the inductance.
void winding_prepare(const bridge_part *bridge, const bridge_pulses *pulses, double resistance,
                     double period_per_henry, winding *prepared);

typedef struct {
  double bus;   // V, mean over the period
  double shift; // V by which the bus stands above its mean during the pulses
  double emf;   // V
} winding_voltages;

void winding_solve(const bridge_part *bridge, const bridge_pulses *pulses, const winding *prepared,
                   winding_voltages volts, motor_flow *flow, supply_pulse supply[MOST_PULSES]);

#endif
