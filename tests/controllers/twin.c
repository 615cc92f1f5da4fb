#include "tests/controllers/twin.h"

#include <math.h>

// Integrals of the current and its square, with time in PWM periods.
typedef struct {
  double charge, square;
} integrals;

// Of target + (start - target) e^(-rate t), up to `time`. The terms cancel at a small rate.
static integrals integrate(long double start, long double target, long double rate,
                           long double time) {
  long double excess = start - target;
  long double once = -expm1l(-rate * time) / rate;
  long double twice = -expm1l(-2 * rate * time) / (2 * rate);
  return (integrals){
      (double)(target * time + excess * once),
      (double)(target * target * time + 2 * target * excess * once + excess * excess * twice)};
}

static twin_draw idle(const ptc_motor_config *motor, double ohms, double supply, double emf) {
  if (motor->brakes) {
    double current = fabs(emf) / (ohms + 2 * real(motor->switch_resistance));
    return (twin_draw){current, current, 0, 0};
  }
  double current = fmax(fabs(emf) - supply - 2 * real(motor->diode_drop), 0) / ohms;
  return (twin_draw){current, current, -current, 0};
}

twin_draw twin_current(const ptc_motor_config *motor, double fuse_ohms, double supply, double emf,
                       double duty) {
  double ohms = real(motor->resistance) + fuse_ohms;
  if (duty == 0) {
    return idle(motor, ohms, supply, emf);
  }
  bool diode = !motor->synchronous;
  bool overrun = diode && emf > supply;
  double drop = diode ? real(motor->diode_drop) : 0;
  double on_ohms = ohms + 2 * real(motor->switch_resistance);
  double off_ohms = diode ? ohms + real(motor->switch_resistance) : on_ohms;
  long double on_target = (supply - emf) / on_ohms;
  long double off_target = (overrun ? supply + drop - emf : -drop - emf) / off_ohms;
  double per_ohm = fmin(real(motor->ripple_rate), PTC_MOST_PERIOD / on_ohms);
  long double on_rate = on_ohms * per_ohm;
  long double off_rate = off_ohms * per_ohm;

  // The current at the start of a period that ends where it began.
  long double on_rise = -expm1l(-on_rate * duty);
  long double off_rise = -expm1l(-off_rate * (1 - duty));
  long double start = (off_target * off_rise + on_target * on_rise * (1 - off_rise)) /
                      (on_rise + off_rise - on_rise * off_rise);
  bool stops = diode && (overrun ? start > 0 : start < 0);
  if (stops) {
    start = 0;
  }
  long double peak = start + (on_target - start) * on_rise;
  long double off_time = stops ? log1pl(-peak / off_target) / off_rate : 1 - duty;

  integrals on = integrate(start, on_target, on_rate, duty);
  integrals off = integrate(peak, off_target, off_rate, off_time);
  integrals both = {on.charge + off.charge, on.square + off.square};
  integrals bus = overrun ? both : on;
  return (twin_draw){sqrt(fmax(both.square, 0)), fabs(both.charge), bus.charge,
                     sqrt(fmax(bus.square - bus.charge * bus.charge, 0))};
}

double twin_resistance(const ptc_fuse_config *fuse, double temperature) {
  double heat = fmin((temperature - 25) / (real(fuse->trip_temperature) - 25), 1);
  return real(fuse->resistance) * fmax(1 + real(fuse->growth) * heat, 1.0 / 16);
}

// The article's linear form: dT/dt = (steady - T) / tau. In a runaway, tau is negative.
typedef struct {
  double steady, tau;
} linear_form;

static linear_form form_of(const ptc_config *config, const ptc_fuse_config *fuse, double current) {
  double span = real(fuse->trip_temperature) - 25;
  double growth = config->observer == PTC_LINEAR_R ? real(fuse->growth) : 0;
  double slope = growth / span;
  double input = pow(current / real(fuse->hold_current), 2) * span / (1 + growth); // I^2 R0 / K
  double damping = 1 - input * slope;
  return (linear_form){(input * (1 - slope * 25) + real(config->ambient)) / damping,
                       real(fuse->time_constant) / damping};
}

double twin_heat(const ptc_config *config, const ptc_fuse_config *fuse, double temperature,
                 double current, double seconds) {
  linear_form form = form_of(config, fuse, current);
  return temperature - (form.steady - temperature) * expm1(-seconds / form.tau);
}

static double ceiling(const ptc_config *config, const ptc_fuse_config *fuse) {
  return real(fuse->trip_temperature) - real(config->margin);
}

double twin_time_to_trip(const ptc_config *config, const ptc_fuse_config *fuse, double temperature,
                         double current) {
  linear_form form = form_of(config, fuse, current);
  double time = form.tau * log((form.steady - temperature) / (form.steady - ceiling(config, fuse)));
  return time >= 0 && (form.steady - temperature) / form.tau > 0 ? time : INFINITY;
}

double twin_hold_current(const ptc_config *config, const ptc_fuse_config *fuse) {
  double span = real(fuse->trip_temperature) - 25;
  double growth = config->observer == PTC_LINEAR_R ? real(fuse->growth) : 0;
  double ohms = (1 + growth * (ceiling(config, fuse) - 25) / span) / (1 + growth);
  return real(fuse->hold_current) *
         sqrt((ceiling(config, fuse) - real(config->ambient)) / span / ohms);
}
