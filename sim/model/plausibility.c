#include "sim/model/plausibility.h"

#include <math.h>

#include "sim/model/walk.h"

#define ROUNDING 1e-9 // by which two ways of working out one constant may differ

static bool warn_of_table(void *warnings, const field_place *table, fault *error) {
  (void)error;
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table->table, k)); k++) {
    if (entry->type != FIELD_NUMBER || !field_applies(table->table, entry, table->record)) {
      continue;
    }
    double size = fabs(field_read(entry, table->record, table->model).number);
    bool unusual = size < entry->least_usual || (entry->most_usual > 0 && size > entry->most_usual);
    if (unusual && size > 0 && isfinite(size)) {
      path_names path = table->path;
      path.names[path.count++] = entry->name;
      warnings_add(warnings, "%s is unusual; %s", path_join(&path).text, entry->hint);
    }
  }
  return true;
}

void warn_of_unusual_units(const scenario *model, warning_list *warnings) {
  scenario_each_table(model, warn_of_table, warnings, NULL);
}

// A draw of the tolerances or a script may raise the friction alone, so this is no error.
static void warn_of_friction(const char *group, const char *name, double sliding, double at_rest,
                             warning_list *warnings) {
  if (at_rest < sliding) {
    warnings_add(warnings,
                 "%s.%s.static_friction is below its friction, and is taken as equal to it", group,
                 name);
  }
}

static void warn_of_endless_free_run(const scenario *model, const motor_spec *motor,
                                     warning_list *warnings) {
  const load_spec *load = &model->loads[motor->part.load];
  const bool has_stops = isfinite(load->part.min_position) || isfinite(load->part.max_position);
  if (controller_is_built_in(model->controller.kind) && isinf(motor->firmware.free_run) &&
      motor->part.side == SIDE_NONE && has_stops) {
    warnings_add(warnings,
                 "motors.%s.firmware.free_run is infinite, but loads.%s has an end stop. With no "
                 "encoder the limiter cannot see a stall there, so the fuse may trip. Use the time "
                 "from stop to stop",
                 motor->name, load->name);
  }
}

// The first of a battery's banks, if none of them has a capacitor; otherwise NULL.
static const bank_spec *bare_bank(const scenario *model, size_t battery) {
  const bank_spec *first = NULL;
  for (const bank_spec *bank = model->banks; bank < model->banks + model->bank_count; bank++) {
    if (bank->part.battery == battery) {
      if (bank->part.capacitance >= LEAST_CAPACITANCE) {
        return NULL;
      }
      first = first ? first : bank;
    }
  }
  return first;
}

static void warn_of_missing_capacitor(const scenario *model, size_t index, warning_list *warnings) {
  const battery_spec *battery = &model->batteries[index];
  const bank_spec *bank = bare_bank(model, index);
  if (bank && battery->part.one_way) {
    warnings_add(warnings,
                 "batteries.%s is one_way, and none of its banks has a capacitance to take a "
                 "returning current, so %g µF is assumed. State banks.%s.capacitance",
                 battery->name, 1e6 * OUTPUT_CAPACITANCE, bank->name);
  } else if (bank && battery->part.inductance > 0) {
    warnings_add(warnings,
                 "batteries.%s.inductance is ignored, since none of its banks has a capacitance to "
                 "take its current when a bridge turns off. State banks.%s.capacitance",
                 battery->name, bank->name);
  }
}

void warn_of_mismatched_parts(const scenario *model, warning_list *warnings) {
  for (size_t k = 0; k < model->motor_count; k++) {
    const motor_spec *motor = &model->motors[k];
    warn_of_friction("motors", motor->name, motor->part.friction, motor->part.static_friction,
                     warnings);
    warn_of_endless_free_run(model, motor, warnings);
    if (motor->part.kt > motor->part.ke * (1 + ROUNDING)) {
      warnings_add(
          warnings,
          "motors.%s.kt is above its ke, so the motor gives out more power than it takes in. "
          "In SI units a real motor's kt is at most its ke; a brushless datasheet may "
          "state the two for different currents. Leave kt out to make them equal",
          motor->name);
    }
  }
  for (const load_spec *load = model->loads; load < model->loads + model->load_count; load++) {
    warn_of_friction("loads", load->name, load->part.friction, load->part.static_friction,
                     warnings);
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    warn_of_missing_capacitor(model, k, warnings);
    if (model->batteries[k].part.ptc.present && controller_is_built_in(model->controller.kind)) {
      warnings_add(
          warnings,
          "batteries.%s.ptc can still trip: the limiter guards only the fuses of motors and banks",
          model->batteries[k].name);
    }
  }
}
