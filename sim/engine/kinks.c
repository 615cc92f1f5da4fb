#include "sim/engine/kinks.h"

#include <math.h>
#include <stdio.h>

#include "plant/loads/gearing.h"
#include "plant/loads/mechanics.h"
#include "sim/engine/state_names.h"

void kinks_of_command(const world *w, size_t motor, warning_list *warnings) {
  const motor_drive *own = &w->bridges.motors[motor];
  const bridge_part *bridge = &w->model.motors[motor].part.bridge;
  const double command = fabs(w->applied[motor]);
  const char *kink = !own->enabled                     ? "is browned out"
                     : own->arrived != own->duty       ? "is at its current limit"
                     : command < bridge->deadband      ? "is in its bridge's deadband"
                     : command >= bridge->full_command ? "is at full duty"
                     : own->duty == 0                  ? "is at zero duty"
                                                       : NULL;
  if (kink) {
    warnings_add(warnings,
                 "motors.%s %s, so the model may not hold for a change in both directions; choose "
                 "another instant",
                 w->spec.motors[motor].name, kink);
  }
  if (command < fabs(w->request[motor]) - SMALL_CHANGE) {
    warnings_add(
        warnings,
        "the controller is holding motors.%s back, but the linear model leaves the controller out",
        w->spec.motors[motor].name);
  }
}

// Another load is of no concern to outputs that are all of loads.
void kinks_of_axes(const world *w, const linear_plant *plant, warning_list *warnings) {
  for (size_t k = 0; k < w->model.axis_count; k++) {
    const plant_axis *axis = &w->model.axes[k];
    const double position = w->y[axis->state];
    const bool is_rotor = axis->state >= w->model.loads[axis->load].end_state;
    char prefix[PATH_SIZE];
    snprintf(prefix, sizeof prefix, "loads.%s.", w->spec.loads[axis->load].name);
    bool matters = false;
    for (size_t row = 0; row < plant->model.outputs; row++) {
      const char *output = plant->outputs[row];
      matters |= strncmp(output, prefix, strlen(prefix)) == 0 || strncmp(output, "loads.", 6) != 0;
    }
    if (matters && !axis->held && !mechanics_moves(axis, w->mode.motion[k])) {
      warnings_add(warnings,
                   position <= axis->low || position >= axis->high
                       ? "%s is at a stop, so no small change moves it"
                       : "%s is stuck by friction, so no small change moves it; --sliding gives "
                         "the model for when it moves",
                   state_name(w, axis->state + is_rotor).text);
    }
  }
}

// A gear's loss changes sides with the flow of power.
void kinks_of_gears(const world *w, warning_list *warnings) {
  for (size_t k = 0; k < w->model.motor_count; k++) {
    const plant_motor *motor = &w->model.motors[k];
    const int motion = w->mode.motion[motor->axis];
    const double current = w->work.motors[k].current;
    const double change =
        SMALL_CHANGE * w->work.banks[motor->part.bank].voltage / motor_ohms(&w->model, &w->work, k);
    if (motion != 0 && !w->model.axes[motor->axis].held &&
        w->mode.motors[k].pulses.kind == DRIVE_SOLID &&
        gearing_slope(motor, &w->mode.motors[k], current - change, motion) !=
            gearing_slope(motor, &w->mode.motors[k], current + change, motion)) {
      warnings_add(warnings,
                   "motors.%s is at a kink: it carries next to no load, and its gears act "
                   "differently when they drive and when they are driven",
                   w->spec.motors[k].name);
    }
  }
}
