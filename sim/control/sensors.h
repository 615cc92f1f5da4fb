// From the plant's true quantities to the integers that a robot reads.
#ifndef SIM_CONTROL_SENSORS_H
#define SIM_CONTROL_SENSORS_H

#include "controllers/ptc_limiter.h"
#include "sim/base/clock.h"
#include "sim/model/script.h"

// The true quantities that the sensors measure.
typedef struct {
  const scenario *world;     // with the script's changes, which may include encoder faults
  const double *request;     // per motor, -1 to 1
  const double *angle;       // per motor, rad turned by its output shaft since the start
  const double *voltage;     // per battery, mean V at the terminals since the previous tick
  const double *temperature; // C of the banks', the motors' and then the batteries' fuses
  const double *current;     // per motor, A at its current sensor's last sample
  const int64_t *sampled;    // per motor, the PWM period of that sample
} control_truth;

typedef struct sensors sensors;

sensors *sensors_create(const scenario *nominal, uint64_t seed);
void sensors_free(sensors *rig);

// Call once at each tick. The readings last until the next call. A count is sign-extended from its
// encoder's width.
ptc_inputs sensors_read(sensors *rig, sim_time now, const control_truth *truth);

// A for each motor, as of the last call; NAN without a current sensor.
const double *sensors_currents(const sensors *rig);

// The reading of each bank's battery, as of the last call. That in ptc_inputs stops at its ends.
const int32_t *sensors_millivolts(const sensors *rig);

#endif
