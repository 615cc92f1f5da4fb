#include "sim/api/figures.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "plant/maths.h"
#include "sim/base/memory.h"
#include "sim/store/result_fields.h"

// A figure may differ by a share of itself, or by a least amount that suits its unit.
#define SHARE 0.03
#define LEAST_KELVIN 1.5      // and SHARE is then of the fuse's rise
#define LEAST_SHARE 0.002     // of the run's length, its energy, its voltage or its stall current
#define LEAST_ENERGY 1e-3     // J
#define LEAST_DIFFERENCE 1e-6 // in the user's own unit, which may well be seconds

static double stall_current(const scenario *spec, double volts) {
  double most = 0;
  for (const motor_spec *motor = spec->motors; motor < spec->motors + spec->motor_count; motor++) {
    const battery_part *battery = &spec->batteries[spec->banks[motor->part.bank].part.battery].part;
    const double ohms = motor->part.resistance + battery->resistance;
    most = ohms > 0 ? larger(most, volts / ohms) : most;
  }
  return most;
}

// NAN for a unit that says nothing of a size.
static double least_for(const char *units, const scenario *spec, const run_result *result) {
  const energy_balance *energy = &result->energy;
  const double joules = larger(fabs(energy->battery), larger(fabs(energy->work), energy->heat));
  const struct {
    const char *units;
    double least;
  } rows[] = {{"s", LEAST_SHARE * result->end_time},
              {"J", larger(LEAST_SHARE * joules, LEAST_ENERGY)},
              {"V", LEAST_SHARE * result->highest_voltage},
              {"A", LEAST_SHARE * stall_current(spec, result->highest_voltage)}};
  for (size_t k = 0; units && k < COUNT_OF(rows); k++) {
    if (strcmp(units, rows[k].units) == 0) {
      return rows[k].least;
    }
  }
  return NAN;
}

// Some fields say how the run was made, and some repeat another. Averaged PWM gives no ripple.
static bool is_compared(const scenario *spec, const result_section *section,
                        const result_field *field) {
  static const char *const others[] = {"summary/effort",
                                       "events",
                                       "summary/energy/error",
                                       "summary/energy/work",
                                       "summary/averaged_time",
                                       "summary/margin",
                                       "summary/fuses/peak_temperature"};
  char path[128];
  snprintf(path, sizeof path, "%s/%s", section->group, field->name);
  bool compared = !result_is_text(field) && (spec->pwm != ALWAYS_AVERAGED ||
                                             strcmp(field->name, "voltage_peak_to_peak") != 0);
  for (size_t k = 0; k < COUNT_OF(others); k++) {
    compared &= strncmp(path, others[k], strlen(others[k])) != 0;
  }
  return compared;
}

static void name_figure(summary_figure *figure, const result_section *section, size_t record,
                        const result_field *field) {
  const char *owner = section->shape == RESULT_ONE
                          ? section->key
                          : result_value_of(section, record, section->fields).text;
  if (section->key && strcmp(section->key, "metrics") == 0) {
    snprintf(figure->name, sizeof figure->name, "the metric %s", owner);
  } else {
    const bool is_bank = section->key && strcmp(section->key, "banks") == 0;
    snprintf(figure->name, sizeof figure->name, "%s%s%s%s", field->name, owner ? " of " : "",
             is_bank ? "banks." : "", owner ? owner : "");
  }
}

static summary_figure figure_of(const scenario *spec, const run_result *result,
                                const result_section *section, size_t record,
                                const result_field *field) {
  summary_figure figure = {.value = result_value_of(section, record, field).number};
  name_figure(&figure, section, record, field);
  const bool is_work = strcmp(field->name, "score") == 0 && figure.value == result->energy.work;
  const double least = least_for(is_work ? "J" : field->units, spec, result);
  if (field->units && strcmp(field->units, "K") == 0) {
    const double rise = result->fuses[record].peak_temperature - spec->ambient;
    figure.allowed = fmax(SHARE * rise, LEAST_KELVIN);
  } else {
    figure.unscaled = field->type == RESULT_NUMBER && isnan(least);
    figure.allowed = fmax(SHARE * fabs(figure.value), fmax(least, LEAST_DIFFERENCE));
  }
  return figure;
}

figure_list figures_of(const scenario *spec, const run_result *result) {
  figure_list list = {0};
  for (size_t k = 0; k < RESULT_SECTIONS; k++) {
    const result_section section = result_section_of(result, k);
    for (const result_field *field = section.fields; field->name; field++) {
      for (size_t record = 0; record < section.count && is_compared(spec, &section, field);
           record++) {
        list.items = reallocate(list.items, list.count + 1, sizeof *list.items);
        list.items[list.count++] = figure_of(spec, result, &section, record, field);
      }
    }
  }
  return list;
}
