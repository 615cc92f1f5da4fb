#include "sim/engine/state_names.h"

#include <stdio.h>

#include "plant/loads/planar_body.h"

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
      return load->axis_count > 1 ? planar_state_name(model, load, state)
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
