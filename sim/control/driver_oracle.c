// The mark to approach: it reads the true temperatures, which no robot can, and closes each command
// down over the last few kelvin before a trip.
#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/control/driver.h"

#define SHUT 1.0 // K below the trip at which it allows nothing
#define SPAN 8.0 // K below that at which it allows everything

static void *create(const prepared_run *run, fault *error) {
  (void)run;
  (void)error;
  return allocate(1, 1); // it keeps no state
}

// From 1 down to 0.
static double allowance(const fuse_part *fuse, double temperature) {
  return fuse->present ? fmin(fmax((fuse->trip_temperature - SHUT - temperature) / SPAN, 0), 1) : 1;
}

static bool step(void *state, const driver_tick *tick, fault *error) {
  (void)state;
  (void)error;
  const scenario *world = tick->truth->world;
  const double *banks = tick->truth->temperature;
  const double *motors = banks + world->bank_count;
  const double *batteries = motors + world->motor_count;
  for (size_t b = 0; b < world->bank_count; b++) {
    tick->banks[b].temperature = banks[b];
    tick->banks[b].limiting = 0;
  }
  for (size_t m = 0; m < world->motor_count; m++) {
    const motor_part *motor = &world->motors[m].part;
    const bank_part *bank = &world->banks[motor->bank].part;
    double own = allowance(&motor->ptc, motors[m]);
    double shared =
        fmin(allowance(&bank->ptc, banks[motor->bank]),
             allowance(&world->batteries[bank->battery].part.ptc, batteries[bank->battery]));
    double cap = fmin(own, shared);
    cap *= cap < 1 ? motor->bridge.full_command : 1;
    bool binds = fabs(tick->request[m]) > cap;
    tick->command[m] = binds ? copysign(cap, tick->request[m]) : tick->request[m];
    tick->motors[m].temperature = motors[m];
    tick->motors[m].limiting = binds && own <= shared;
    tick->motors[m].binding = PTC_UNBOUND;
    if (binds) {
      tick->motors[m].binding = own <= shared ? PTC_BOUND_BY_MOTOR : PTC_BOUND_BY_BANK;
      tick->banks[motor->bank].limiting = fmax(tick->banks[motor->bank].limiting, own > shared);
    }
  }
  return true;
}

const driver oracle_driver = {create, step, free};
