// A mass on a pivot, level at an angle of zero.
#include "plant/loads/load.h"

static double level_torque(const load_part *part) {
  return part->mass * GRAVITY * part->length;
}

static phasor angle(const load_view *view) {
  return quick_turn(view->y[load_state(view, 0)] / (2 * MATHS_PI));
}

static load_shape shape(const load_part *part) {
  (void)part;
  return (load_shape){.axes = 1, .slopes = 1};
}

static void describe(plant_load *load, plant_axis *axes) {
  const load_part *part = &load->part;
  load_describe_axis(part, part->inertia + part->mass * square(part->length), axes);
  axes->pendulum = level_torque(part);
  axes->position_matters |= level_torque(part) > 0;
}

static void forces(const load_view *view, axis_force *all) {
  all[view->load->axis].drive -= level_torque(&view->load->part) * angle(view).re;
}

static void slopes(const load_view *view, const double *mobility, jacobian_writer *out) {
  size_t state = load_state(view, 0);
  jacobian_put(out, state + 1, state,
               level_torque(&view->load->part) * angle(view).im * mobility[view->load->axis]);
}

const load_type arm_load = {.shape = shape,
                            .describe = describe,
                            .forces = forces,
                            .slopes = slopes,
                            .signals = turning_signals};
