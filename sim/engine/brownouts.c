#include "sim/engine/brownouts.h"

#include <math.h>

#define LOOKS 10.0 // in one delay

void brownouts_start(const world *w, brownout_watch *watches) {
  for (size_t k = 0; k < w->model.battery_count; k++) {
    watches[k].due = SIM_NEVER;
  }
}

sim_time brownouts_next(const world *w, const brownout_watch *watches) {
  sim_time next = SIM_NEVER;
  for (size_t k = 0; k < w->model.battery_count; k++) {
    next = time_earlier(next, watches[k].due);
  }
  return next;
}

// With switched PWM, whole periods of the battery's slowest bridge.
static double look_seconds(const plant_model *model, size_t battery) {
  double wanted = model->batteries[battery].part.brownout_delay / LOOKS;
  double period = 0;
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    if (motor->edge_frequency > 0 && motor_battery(model, motor) == battery) {
      period = larger(period, 1 / motor->edge_frequency);
    }
  }
  return period > 0 ? ceil(wanted / period) * period : wanted;
}

static void brown_out(world *w, size_t battery, brownout_watch *watch, result_builder *builder) {
  w->mode.supplies[battery] = SUPPLY_OFF;
  w->unsettled = true;
  watch->due = w->now + time_from_seconds(w->model.batteries[battery].part.recovery_time);
  result_builder_battery_event(builder, w, EVENT_BROWNOUT, battery);
}

static void watch_sag(world *w, size_t battery, brownout_watch *watch, result_builder *builder) {
  const battery_part *part = &w->model.batteries[battery].part;
  double integral = world_integral(w, w->y, battery_sum(&w->model, battery, SUM_VOLTAGE));
  sim_time look = time_from_seconds(look_seconds(&w->model, battery)) + 1;
  if (watch->due == SIM_NEVER) {
    watch->deadline = w->now + time_from_seconds(part->brownout_delay);
  } else if (integral - watch->integral >
             part->brownout_voltage * time_in_seconds(w->now - watch->since)) {
    w->mode.supplies[battery] = SUPPLY_SOUND;
    w->unsettled = true;
    watch->due = SIM_NEVER;
    return;
  }
  if (w->now >= watch->deadline) {
    brown_out(w, battery, watch, builder);
    return;
  }
  // The last look takes in the remainder, which alone could be a sliver of a period.
  watch->due = watch->deadline - w->now < 2 * look ? watch->deadline : w->now + look;
  watch->since = w->now;
  watch->integral = integral;
}

static void try_recovery(world *w, size_t battery, brownout_watch *watch, result_builder *builder) {
  const battery_part *part = &w->model.batteries[battery].part;
  plant_evaluate(&w->model, &w->mode, &w->work, w->y);
  if (w->work.batteries[battery].voltage > part->recovery_voltage) {
    w->mode.supplies[battery] = SUPPLY_SOUND;
    w->unsettled = true;
    watch->due = SIM_NEVER;
    result_builder_battery_event(builder, w, EVENT_RECOVER, battery);
  } else {
    watch->due += time_from_seconds(part->recovery_time);
  }
}

void brownouts_update(world *w, brownout_watch *watches, result_builder *builder) {
  for (size_t k = 0; k < w->model.battery_count; k++) {
    bool due = watches[k].due <= w->now;
    if (w->mode.supplies[k] == SUPPLY_SAGGING && (due || watches[k].due == SIM_NEVER)) {
      watch_sag(w, k, &watches[k], builder);
    } else if (due) {
      try_recovery(w, k, &watches[k], builder);
    }
  }
}
