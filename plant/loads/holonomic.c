// Mecanum and X drives: four wheels on a planar body, each of which pushes at 45 degrees and rolls
// freely across that. An X drive's wheels point that way, and a mecanum wheel's rollers do.
#include "plant/loads/planar_body.h"

#define DIAGONAL 0.7071067811865476 // the cosine of 45 degrees

enum { WHEELS = SIDE_BACK_RIGHT - SIDE_FRONT_LEFT + 1 };

static load_shape shape(const load_part *part) {
  (void)part;
  return planar_shape(WHEELS, true);
}

static void describe(plant_load *load, plant_axis *axes) {
  const load_part *part = &load->part;
  double reach = (part->track + (part->wheelbase > 0 ? part->wheelbase : part->track)) / 2;
  for (motor_side side = SIDE_FRONT_LEFT; side <= SIDE_BACK_RIGHT; side++) {
    bool on_left = side == SIDE_FRONT_LEFT || side == SIDE_BACK_LEFT;
    bool pushes_left = side == SIDE_FRONT_RIGHT || side == SIDE_BACK_LEFT;
    load->contacts[side - SIDE_FRONT_LEFT] =
        (floor_contact){.rim = part->radius * (part->kind == LOAD_MECANUM ? DIAGONAL : 1),
                        .ahead = DIAGONAL,
                        .left = pushes_left ? DIAGONAL : -DIAGONAL,
                        .turn = (on_left ? -DIAGONAL : DIAGONAL) * reach,
                        .limit = part->traction * part->mass * GRAVITY / WHEELS,
                        .slip_speed = part->slip_speed};
  }
  load->contact_count = WHEELS;
  planar_describe(load, WHEELS, axes);
}

static load_mount mount(const load_part *part, motor_side side) {
  (void)part;
  return (load_mount){PLANAR_FIRST_WHEEL + (size_t)(side - SIDE_FRONT_LEFT), 1};
}

static const load_signal signals[] = {
    PLANAR_SIGNALS, {"side_speed", "m/s", "speed to its own left", planar_side_speed}, {0}};

const load_type holonomic_load = {
    .shape = shape, .describe = describe, .mount = mount, PLANAR_CALLS, .signals = signals};
