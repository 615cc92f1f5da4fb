// From the plant's true quantities to the integers that a robot reads.
#ifndef SIM_CONTROL_SENSORS_H
#define SIM_CONTROL_SENSORS_H

#include "controllers/ptc_limiter.h"
#include "sim/control/control.h"

typedef struct sensors sensors;

sensors *sensors_create(const scenario *nominal, uint64_t seed);
void sensors_free(sensors *rig);

// Call once at each tick. The readings last until the next call. A count is sign-extended from its
// encoder's width.
ptc_inputs sensors_read(sensors *rig, sim_time now, const control_truth *truth);

#endif
