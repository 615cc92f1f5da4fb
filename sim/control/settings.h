// The limiter's configuration for a scenario. The simulator and `ptcsim header` both start here,
// so that the robot is told exactly what was simulated.
#ifndef SIM_CONTROL_SETTINGS_H
#define SIM_CONTROL_SETTINGS_H

#include "controllers/ptc_config.h"
#include "sim/model/scenario.h"

typedef struct {
  ptc_config config; // points into the arrays below
  ptc_motor_config *motors;
  ptc_bank_config *banks;
  char clamped[256]; // names the first value that lay outside the firmware's range; often empty
} limiter_settings;

// C, as the controller has it.
double settings_ambient(const scenario *nominal);

limiter_settings settings_create(const scenario *nominal);
void settings_free(limiter_settings *settings);

static inline double from_fixed(ptc_fixed value) {
  return value / (double)PTC_ONE;
}

#endif
