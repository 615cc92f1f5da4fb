// The limiter's equations in double precision, written the textbook way. It shares no arithmetic
// with controllers/: it follows the current from end to end of each arc, with exp and log.
#ifndef TESTS_CONTROLLERS_TWIN_H
#define TESTS_CONTROLLERS_TWIN_H

#include "controllers/ptc_duty.h"

static inline double real(ptc_fixed value) {
  return value / 1048576.0;
}

typedef struct {
  double rms;    // A in the winding
  double mean;   // A, likewise
  double supply; // A, mean
  double ripple; // A RMS about that
} twin_draw;

// `duty` is from 0 to 1, and `emf` is positive when the motor turns the way that it is driven.
twin_draw twin_current(const ptc_motor_config *motor, double fuse_ohms, double supply, double emf,
                       double duty);

// Ohm.
double twin_resistance(const ptc_fuse_config *fuse, double temperature);

// The temperature after `seconds` of a steady current.
double twin_heat(const ptc_config *config, const ptc_fuse_config *fuse, double temperature,
                 double current, double seconds);

// Seconds to the trip temperature less the margin; INFINITY if it never gets there.
double twin_time_to_trip(const ptc_config *config, const ptc_fuse_config *fuse, double temperature,
                         double current);

// The steady current that just reaches that temperature.
double twin_hold_current(const ptc_config *config, const ptc_fuse_config *fuse);

#endif
