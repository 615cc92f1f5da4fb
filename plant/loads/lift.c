// A mass that a drum raises, in metres.
#include "plant/loads/load.h"

static void describe(plant_load *load, plant_axis *axes) {
  const load_part *part = &load->part;
  load_describe_axis(part, part->mass + part->inertia / square(part->radius), axes);
  axes->constant += part->mass * GRAVITY;
}

static load_mount mount(const load_part *part, motor_side side) {
  (void)side;
  return (load_mount){0, 1 / part->radius};
}

const load_type lift_load = {.describe = describe, .mount = mount, .signals = travelling_signals};
