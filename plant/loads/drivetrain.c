// A tank drive: a body that travels and turns, joined to two sets of wheels by their smooth grip.
#include <math.h>

#include "plant/loads/load.h"

enum { BODY, YAW, LEFT, RIGHT, AXES };

#define LEAST_WHEEL_SHARE 1e-3 // of the robot's mass, felt at one side's wheels when they spin

static load_shape shape(const load_part *part) {
  (void)part;
  return (load_shape){.axes = AXES, .slopes = 18};
}

static void describe(plant_load *load, plant_axis *axes) {
  const load_part *part = &load->part;
  load_describe_axis(part, part->mass, axes);
  // The yaw inertia is a uniform square's, as wide as the track.
  axes[YAW].inertia = part->mass * square(part->track) / 6;
  axes[YAW].friction = part->scrub;
  for (size_t side = LEFT; side <= RIGHT; side++) {
    axes[side].inertia =
        larger(part->inertia, LEAST_WHEEL_SHARE * part->mass * square(part->radius));
  }
}

static load_mount mount(const load_part *part, motor_side side) {
  (void)part;
  return (load_mount){side == SIDE_LEFT ? LEFT : RIGHT, 1};
}

static void place(const load_view *view, double position, double speed, double *y) {
  if (!isnan(position)) {
    y[load_state(view, BODY)] = position;
  }
  if (!isnan(speed)) {
    y[load_state(view, BODY) + 1] = speed;
    y[load_state(view, YAW) + 1] = 0;
    y[load_state(view, LEFT) + 1] = y[load_state(view, RIGHT) + 1] =
        speed / view->load->part.radius;
  }
}

// One side on the floor.
typedef struct {
  size_t axis[3];  // body, yaw, wheels
  double lever[3]; // slip per unit of each one's speed
  double force;    // N that resist the slip
  double slope;    // N per m/s of slip
} grip;

static grip grip_of(const load_view *view, size_t side) {
  const load_part *part = &view->load->part;
  size_t first = view->load->axis;
  grip g = {.axis = {first + BODY, first + YAW, first + side},
            .lever = {-1, (side == LEFT ? 0.5 : -0.5) * part->track, part->radius}};
  double slip = 0;
  for (size_t k = 0; k < 3; k++) {
    slip += g.lever[k] * view->y[view->model->axes[g.axis[k]].state + 1];
  }
  double limit = part->traction * part->mass * GRAVITY / 2;
  double per_speed = 1 / sqrt(square(slip) + square(part->slip_speed));
  g.force = limit * slip * per_speed;
  g.slope = limit * square(part->slip_speed * per_speed) * per_speed;
  return g;
}

static void forces(const load_view *view, axis_force *all) {
  for (size_t side = LEFT; side <= RIGHT; side++) {
    grip g = grip_of(view, side);
    for (size_t k = 0; k < 3; k++) {
      all[g.axis[k]].drive -= g.lever[k] * g.force;
    }
  }
}

static void slopes(const load_view *view, const double *mobility, jacobian_writer *out) {
  const plant_axis *axes = view->model->axes;
  for (size_t side = LEFT; side <= RIGHT; side++) {
    grip g = grip_of(view, side);
    for (size_t i = 0; i < 3; i++) {
      double per_slip = -g.lever[i] * g.slope * mobility[g.axis[i]];
      for (size_t j = 0; j < 3; j++) {
        jacobian_put(out, axes[g.axis[i]].state + 1, axes[g.axis[j]].state + 1,
                     per_slip * g.lever[j]);
      }
    }
  }
}

static void add_damping(const load_view *view, double *damping) {
  for (size_t side = LEFT; side <= RIGHT; side++) {
    grip g = grip_of(view, side);
    for (size_t i = 0; i < 3; i++) {
      damping[g.axis[i]] += 2 * g.slope * square(g.lever[i]);
    }
  }
}

static double position(const load_view *view) {
  return view->y[load_state(view, BODY)];
}

static double speed(const load_view *view) {
  return view->y[load_state(view, BODY) + 1];
}

static double heading(const load_view *view) {
  return view->y[load_state(view, YAW)];
}

static double left_speed(const load_view *view) {
  return view->y[load_state(view, LEFT) + 1] * view->load->part.radius;
}

static double right_speed(const load_view *view) {
  return view->y[load_state(view, RIGHT) + 1] * view->load->part.radius;
}

static const load_signal signals[] = {
    {"position", "m", "position of the load", position},
    {"speed", "m/s", "speed of the load", speed},
    {"heading", "rad", "angle turned, positive to the left", heading},
    {"left_speed", "m/s", "speed of the left wheels' rims", left_speed},
    {"right_speed", "m/s", "speed of the right wheels' rims", right_speed},
    {0}};

const load_type drivetrain_load = {shape, describe, mount,       place,  forces,
                                   NULL,  slopes,   add_damping, signals};
