// What the solutions of a winding's current have in common.
#ifndef PLANT_AVERAGED_WINDING_FLOW_H
#define PLANT_AVERAGED_WINDING_FLOW_H

#include "plant/maths.h"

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

// An exponential approach over some span of time.
typedef struct {
  double reach;    // how far the current gets towards its target
  double mean;     // where its mean lies between its start (0) and its end (1)
  double variance; // its variance over (end - start)^2
} winding_span;

// A span of `x` time constants. Stated between its end points, it stays accurate as x goes to 0.
static inline winding_span winding_span_of(double x) {
  if (x > 4) {
    double reach = 1 - quick_exp(-x);
    double mean = 1 / reach - 1 / x;
    return (winding_span){reach, mean, (mean - 0.5) / x};
  }
  // Lambert's continued fraction for coth, cut where it is good to 1e-7.
  double u = x * x / 4;
  double variance = (45045 + u * (2772 + u * 27)) / (4 * (135135 + u * (17325 + u * (378 + u))));
  double mean = 0.5 + x * variance;
  return (winding_span){x / (1 + x * mean), mean, variance};
}

#endif
