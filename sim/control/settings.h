// The limiter's configuration for a scenario. The simulator and `ptcsim header` both start here,
// so that the robot is told exactly what was simulated.
#ifndef SIM_CONTROL_SETTINGS_H
#define SIM_CONTROL_SETTINGS_H

#include <stdio.h>

#include "sim/control/believed_motor.h"

typedef struct {
  ptc_config config; // points into the arrays below
  ptc_motor_config *motors;
  ptc_bank_config *banks;
  warning_list warnings;
  size_t own_fuses, unrated_fuses; // how many are so, as in believed_fuse
} limiter_settings;

// C, as the controller has it.
double settings_ambient(const scenario *nominal);

limiter_settings settings_create(const prepared_run *run);
void settings_free(limiter_settings *settings);

// Adds the warnings that a built-in strategy's settings give.
void settings_add_warnings(const prepared_run *run, warning_list *warnings);

// Says which fuse a built-in strategy assumes, in lines that each begin with `margin`.
void settings_name_belief(const prepared_run *run, const char *margin, FILE *out);

#endif
