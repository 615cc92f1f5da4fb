#include "plant/electrical/fuse.h"

#include <math.h>

#define REFERENCE 25.0 // C at which r0 is stated
#define KELVIN 273.15
#define LN10 2.302585092994046
#define LEAST_RATIO 0.05 // of r0: a straight line would reach zero in the cold
#define MOST_GROWTH 20.0 // natural logarithm of the furthest that a law may move from r0

static fuse_ohms linear(const fuse_part *fuse, double temperature) {
  double ratio = 1 + fuse->slope * (temperature - REFERENCE);
  if (ratio < LEAST_RATIO) {
    return (fuse_ohms){fuse->r0 * LEAST_RATIO, 0};
  }
  return (fuse_ohms){fuse->r0 * ratio, fuse->r0 * fuse->slope};
}

// The fraction of its conductance at 25 C that a curved fuse loses in each kelvin.
static double conductance_fall(const fuse_part *fuse) {
  return (1 - 1 / fuse->resistance_ratio) / fuse_rise_to_trip(fuse);
}

// R = r0 (T0 - 25) / (T0 - T). Its pole T0 lies above the trip, so from the trip on R follows the
// tangent.
static fuse_ohms curved(const fuse_part *fuse, double temperature) {
  double fall = conductance_fall(fuse);
  double on_curve = smaller(temperature, fuse->trip_temperature);
  double ratio = 1 / (1 - fall * (on_curve - REFERENCE));
  double slope = fuse->r0 * fall * square(ratio);
  return (fuse_ohms){fuse->r0 * ratio + slope * (temperature - on_curve), slope};
}

// R and its slope, from ln(R / scale) and its slope.
static fuse_ohms from_logarithm(double scale, double growth, double slope) {
  double value = scale * quick_exp(clamp(growth, -MOST_GROWTH, MOST_GROWTH));
  return (fuse_ohms){value, fabs(growth) < MOST_GROWTH ? value * slope : 0};
}

// ln R. As b and c share a sign the cubic is monotonic, and Newton's method cannot miss its root.
static double steinhart_hart_root(const fuse_part *fuse, double kelvin) {
  double target = 1 / kelvin - fuse->a;
  double x = clamp(target / fuse->b, -100, 100);
  for (int k = 0; k < 60; k++) {
    double step = (x * (fuse->b + fuse->c * x * x) - target) / (fuse->b + 3 * fuse->c * x * x);
    x -= step;
    if (fabs(step) < 1e-12) {
      break;
    }
  }
  return x;
}

static fuse_ohms steinhart_hart(const fuse_part *fuse, double temperature) {
  double kelvin = larger(temperature + KELVIN, 1);
  double x = steinhart_hart_root(fuse, kelvin);
  double slope = -1 / (kelvin * kelvin * (fuse->b + 3 * fuse->c * x * x));
  if (fuse->r0 > 0) {
    return from_logarithm(fuse->r0, x - steinhart_hart_root(fuse, REFERENCE + KELVIN), slope);
  }
  return from_logarithm(1, x, slope);
}

// Above the trip, log R climbs along a smooth step.
static fuse_ohms polymer(const fuse_part *fuse, double temperature, bool has_tripped) {
  fuse_ohms ohms = fuse->curved ? curved(fuse, temperature) : linear(fuse, temperature);
  if (temperature > fuse->trip_temperature) {
    double x = smaller((temperature - fuse->trip_temperature) / fuse->knee_width, 1);
    double height = LN10 * fuse->knee_decades;
    double knee = quick_exp(height * x * x * (3 - 2 * x));
    ohms.slope = knee * (ohms.slope + ohms.value * height * 6 * x * (1 - x) / fuse->knee_width);
    ohms.value *= knee;
  }
  double raised = has_tripped ? fuse->post_trip : 1;
  return (fuse_ohms){ohms.value * raised, ohms.slope * raised};
}

fuse_ohms fuse_resistance(const fuse_part *fuse, double temperature, bool has_tripped) {
  switch (fuse->model) {
  case FUSE_LINEAR:
  case FUSE_BREAKER:
    return linear(fuse, temperature);
  case FUSE_EXPONENTIAL:
    return from_logarithm(fuse->r0, fuse->slope * (temperature - REFERENCE), fuse->slope);
  case FUSE_STEINHART_HART:
    return steinhart_hart(fuse, temperature);
  case FUSE_POLYMER:
    return polymer(fuse, temperature, has_tripped);
  case FUSE_CONSTANT:
    break;
  }
  return (fuse_ohms){fuse->r0, 0};
}

static fuse_thermal thermal_circuit(double core_capacity, double coupling, double coating_capacity,
                                    double dissipation) {
  if (coating_capacity > 0) {
    return (fuse_thermal){2, 1 / core_capacity, 1 / coating_capacity, coupling, dissipation};
  }
  return (fuse_thermal){.nodes = 1, .per_core = 1 / core_capacity, .inner = dissipation};
}

fuse_thermal fuse_thermal_of(const fuse_part *fuse) {
  double cooling = square(fuse->hold_factor);
  bool coated = fuse->model == FUSE_POLYMER || fuse->model == FUSE_BREAKER;
  return thermal_circuit(fuse->heat_capacity * fuse->time_factor, fuse->coupling * cooling,
                         coated ? fuse->coating_capacity * fuse->time_factor : 0,
                         fuse->dissipation * cooling);
}

fuse_thermal winding_thermal_of(const winding_part *winding) {
  return winding->present ? thermal_circuit(winding->heat_capacity, winding->coupling,
                                            winding->case_capacity, winding->dissipation)
                          : (fuse_thermal){0};
}

double fuse_steady_current(const fuse_part *fuse, double temperature, double ambient) {
  fuse_thermal thermal = fuse_thermal_of(fuse);
  double conductance = thermal.inner;
  if (thermal.nodes == 2 && conductance > 0) {
    conductance *= thermal.outer / (thermal.inner + thermal.outer);
  }
  double power = conductance * larger(temperature - ambient, 0);
  return sqrt(power / fuse_resistance(fuse, temperature, false).value);
}

// The steady current's square goes as (T - ambient) (T0 - T), which peaks halfway.
static double runaway_temperature(const fuse_part *fuse, double ambient) {
  double pole = fuse->curved && fuse->resistance_ratio > 1 ? REFERENCE + 1 / conductance_fall(fuse)
                                                           : INFINITY;
  return smaller((ambient + pole) / 2, fuse->trip_temperature);
}

double fuse_hold_current(const fuse_part *fuse, double ambient) {
  return fuse_steady_current(fuse, runaway_temperature(fuse, ambient), ambient);
}
