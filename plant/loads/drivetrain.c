// A tank drive: a set of wheels on each side of a planar body.
#include "plant/loads/planar_body.h"

enum { LEFT, RIGHT, SIDES };

// Sideways, as along a wall, the wheels grip at this share of `slip_speed`.
#define SIDEWAYS_SLIP 0.1

static load_shape shape(const load_part *part) {
  return planar_shape(SIDES, planar_has_walls(part));
}

static void describe(plant_load *load, plant_axis *axes) {
  const load_part *part = &load->part;
  double limit = part->traction * part->mass * GRAVITY;
  for (size_t side = LEFT; side < SIDES; side++) {
    load->contacts[side] = (floor_contact){.ahead = 1,
                                           .turn = (side == LEFT ? -0.5 : 0.5) * part->track,
                                           .rim = part->radius,
                                           .limit = limit / SIDES,
                                           .slip_speed = part->slip_speed};
  }
  load->contacts[SIDES] =
      (floor_contact){.left = 1, .limit = limit, .slip_speed = SIDEWAYS_SLIP * part->slip_speed};
  load->contact_count = planar_has_walls(part) ? SIDES + 1 : SIDES;
  planar_describe(load, SIDES, axes);
}

static load_mount mount(const load_part *part, motor_side side) {
  (void)part;
  return (load_mount){PLANAR_FIRST_WHEEL + (side == SIDE_LEFT ? LEFT : RIGHT), 1};
}

static double left_speed(const load_view *view) {
  return view->y[load_state(view, PLANAR_FIRST_WHEEL + LEFT) + 1] * view->load->part.radius;
}

static double right_speed(const load_view *view) {
  return view->y[load_state(view, PLANAR_FIRST_WHEEL + RIGHT) + 1] * view->load->part.radius;
}

static const load_signal signals[] = {
    PLANAR_SIGNALS,
    {"left_speed", "m/s", "speed of the left wheels' rims", left_speed},
    {"right_speed", "m/s", "speed of the right wheels' rims", right_speed},
    {0}};

const load_type drivetrain_load = {
    .shape = shape, .describe = describe, .mount = mount, PLANAR_CALLS, .signals = signals};
