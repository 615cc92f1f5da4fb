#include "sim/engine/state_names.h"

#include <stdio.h>

#include "plant/loads/planar_body.h"

static const char *drive_state(const plant_model *model, const plant_load *load, size_t state) {
  static const char *const wheel_states[][2] = {{"left_angle", "left_spin"},
                                                {"right_angle", "right_spin"}, // a tank drive's
                                                {"front_left_angle", "front_left_spin"},
                                                {"front_right_angle", "front_right_spin"},
                                                {"back_left_angle", "back_left_spin"},
                                                {"back_right_angle", "back_right_spin"}};
  const size_t place = state - model->axes[load->axis].state;
  const size_t wheels = load->part.kind == LOAD_DRIVETRAIN ? 2 : 4;
  const bool slides = load->axis_count > PLANAR_FIRST_WHEEL + wheels;
  const size_t axis = place / 2;
  const bool is_rate = place % 2;
  if (state >= load->odometer) {
    return slides ? "position" : state == load->odometer ? "x" : "y";
  }
  if (axis == PLANAR_TRAVEL) {
    return slides ? (is_rate ? "x_speed" : "x") : (is_rate ? "speed" : "position");
  }
  if (axis == PLANAR_YAW) {
    return is_rate ? "turn_rate" : "heading";
  }
  if (axis < PLANAR_FIRST_WHEEL + wheels) {
    return wheel_states[axis - PLANAR_FIRST_WHEEL + wheels - 2][is_rate];
  }
  return is_rate ? "y_speed" : "y";
}

static const char *quantity_of(const plant_model *model, size_t state) {
  for (const plant_fuse *fuse = model->fuses; fuse < model->fuses + model->fuse_count; fuse++) {
    if (state - fuse->state < fuse->thermal.nodes) {
      return state == fuse->state ? "ptc_temperature" : "ptc_coating_temperature";
    }
  }
  for (const plant_motor *motor = model->motors; motor < model->motors + model->motor_count;
       motor++) {
    if (state == motor->current_state || state == motor->heat_state) {
      return state == motor->heat_state ? "winding_temperature" : "current";
    }
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    if (state == model->batteries[k].charge_state || state == model->batteries[k].current_state) {
      return state == model->batteries[k].charge_state ? "charge" : "current";
    }
  }
  for (const plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    size_t first = model->axes[load->axis].state;
    if (state >= first && state < load->end_state) {
      return load->axis_count > 1 ? drive_state(model, load, state)
             : state == first     ? "position"
                                  : "speed";
    }
  }
  return "capacitor_voltage";
}

path_text state_name(const world *w, size_t state) {
  const part_name part = world_owner(w, state);
  path_text name;
  snprintf(name.text, sizeof name.text, "%s.%s.%s", part.group, part.name,
           quantity_of(&w->model, state));
  return name;
}
