// A shaft that is held at its speed, whatever the torque.
#include "plant/loads/load.h"

static void describe(plant_load *load, plant_axis *axes) {
  (void)load;
  axes->held = true;
}

const load_type dynamometer_load = {.describe = describe, .signals = turning_signals};
