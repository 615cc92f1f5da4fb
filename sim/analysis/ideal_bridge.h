// Ripple in an ideal H-bridge: a pure inductance, a stiff DC link, and a supply that gives only DC.
// The waveforms are then piecewise linear, so every statistic is exact.
#ifndef SIM_ANALYSIS_IDEAL_BRIDGE_H
#define SIM_ANALYSIS_IDEAL_BRIDGE_H

#include "plant/parts.h"

typedef struct {
  double duty_a, duty_b; // fraction of the period for which each leg is high
  double current;        // A, the load's mean, from leg A to leg B
  double voltage;        // V
  double frequency;      // Hz
  double inductance;     // H
  bridge_align align;
} ripple_case;

// Amperes. Capacitor current is positive out of the capacitor.
typedef struct {
  double reference;      // V / (f L), the scale of all ripple
  double supply;         // negative when regenerating
  double load_peak;      // of the ripple, from the mean
  double load_rms;       // of the ripple alone
  double capacitor_high; // the positive peak
  double capacitor_low;  // the negative peak
  double capacitor_rms;
  double ramp_rms;  // the part of capacitor_rms that the load's ripple causes
  double pulse_rms; // the part that the load's mean causes
} ripple_statistics;

ripple_statistics ripple_of(const ripple_case *bridge);

// V from the lowest to the highest across a capacitor of `farads` and `esr` ohms, which is taken to
// be large enough not to disturb the currents.
double ripple_voltage(const ripple_case *bridge, double farads, double esr);

// Amplitude of the capacitor current at `order` times the PWM frequency, in A.
double ripple_harmonic(const ripple_case *bridge, size_t order);

// The lowest frequency in the capacitor current, in Hz; 0 if there is no ripple.
double ripple_fundamental(const ripple_case *bridge);

#endif
