// What the firmware is told about a motor and its load, at the worst ends of their tolerances.
#ifndef SIM_CONTROL_BELIEVED_MOTOR_H
#define SIM_CONTROL_BELIEVED_MOTOR_H

#include <math.h>

#include "controllers/ptc_config.h"
#include "sim/model/script.h"

#define FLUX_SCALE 4294967296.0 // of ptc_motor_config.flux_per_count

static inline ptc_fixed to_fixed(double value) {
  return (ptc_fixed)lround(value * PTC_ONE);
}

static inline double from_fixed(ptc_fixed value) {
  return value / (double)PTC_ONE;
}

// The numbers are those of ptc_motor_config.
typedef struct {
  double resistance, switch_resistance, diode_drop, inductance;
  double ke, emf_doubt, resistance_doubt;
  double coast_time, brake_time;
  size_t encoder; // the index of the motor whose encoder it reads
  size_t twin;    // the motor whose speed it takes if that encoder fails; its own index for none
  double counts_a_turn; // of that encoder for one turn of this motor; negative if reversed
} believed_motor;

believed_motor believe_motor(const prepared_run *run, size_t index);

// Whether a zero command shorts the winding.
static inline bool bridge_brakes(const bridge_part *bridge) {
  return bridge->idle == IDLE_NATURAL ? bridge->mode == BRIDGE_SYNCHRONOUS
                                      : bridge->idle == IDLE_BRAKE;
}

#endif
