// The periodic current in a winding under PWM, in closed form, for a steady bus and back-EMF.
#ifndef PLANT_AVERAGED_WINDING_H
#define PLANT_AVERAGED_WINDING_H

#include "plant/averaged/winding_flow.h"
#include "plant/electrical/bridge.h"

// The supply current within one pulse.
typedef struct {
  double level;  // A: its mean, above the supply current between pulses
  double spread; // A: its standard deviation, negative if it falls
} supply_pulse;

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
