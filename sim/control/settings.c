#include "sim/control/settings.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "plant/electrical/fuse.h"
#include "sim/base/memory.h"

#define TURN (2 * MATHS_PI) // rad
#define RATED 25.0          // C at which a fuse's constants are stated
#define TRIP_MULTIPLE 5     // of the hold current, at which datasheets give a time to trip
#define LEAST_HOLD 0.01     // A
#define FLUX_SCALE 4294967296.0
#define TYPICAL_DUTY 0.3 // of a limited motor, which is when a bank's ripple matters
#define HARMONICS 50

// The part being converted, to name it if a value is out of range.
typedef struct {
  limiter_settings *settings;
  const scenario *nominal;
  const char *group, *name;
} converter;

static ptc_fixed to_fixed(double value) {
  return (ptc_fixed)lround(value * PTC_ONE);
}

static ptc_fixed within(const converter *place, const char *what, double value, double low,
                        double high) {
  double kept = fmin(fmax(value, low), high);
  char *note = place->settings->clamped;
  if (kept != value && !*note) {
    snprintf(note, sizeof place->settings->clamped,
             "%s.%s: the %s of %g is outside the firmware's range, so it takes %g", place->group,
             place->name, what, value, kept);
  }
  return to_fixed(kept);
}

static double stated_or(double stated, double otherwise) {
  return isnan(stated) ? otherwise : stated;
}

// Unless stated, it is the time constant of one thermal node that has the core's heat capacity and
// holds `hold` amperes. At a high current that node heats at least as fast as the real core.
static double time_constant(const converter *place, const fuse_part *part,
                            const fuse_belief *belief, double hold) {
  if (!isnan(belief->time_constant)) {
    return belief->time_constant;
  }
  if (!isnan(belief->trip_time)) {
    double multiple = stated_or(belief->trip_current / hold, TRIP_MULTIPLE);
    return place->nominal->controller.tau_factor * square(multiple) * belief->trip_time;
  }
  double hot = fuse_resistance(part, part->trip_temperature, false).value;
  return (part->trip_temperature - RATED) / (fuse_thermal_of(part).per_core * square(hold) * hot);
}

static ptc_fuse_config fuse_settings(const converter *place, const fuse_part *part,
                                     const fuse_belief *belief) {
  ptc_fuse_config fuse = {.time_constant = PTC_ONE, .trip_temperature = 100 * PTC_ONE};
  if (!part->present) {
    return fuse;
  }
  double cold = fuse_resistance(part, RATED, false).value;
  double hot = fuse_resistance(part, part->trip_temperature, false).value;
  double hold = stated_or(belief->hold_current, fuse_hold_current(part, RATED));
  fuse.hold_current = within(place, "hold current", hold, LEAST_HOLD, 1000);
  double tau = time_constant(place, part, belief, fmax(hold, LEAST_HOLD));
  fuse.time_constant = within(place, "fuse's time constant", tau, 0.1, 2000);
  fuse.trip_temperature = within(place, "trip temperature", part->trip_temperature, 40, 300);
  fuse.resistance = within(place, "fuse's resistance", cold, 0, 20);
  fuse.growth = within(place, "growth in resistance", cold > 0 ? hot / cold - 1 : 0, 0, 9);
  return fuse;
}

// Centre-aligned PWM puts two pulses in each period. As the common mode leaves one half they close
// up, and the ripple at a small duty grows towards that of a single pulse.
static double pulse_frequency(const bridge_part *bridge) {
  if (bridge->mode != BRIDGE_SYNCHRONOUS || bridge->align != ALIGN_CENTER) {
    return bridge->frequency;
  }
  return 2 * bridge->frequency / sqrt(1 + 12 * square(bridge->common_mode - 0.5));
}

// An encoder too coarse for the format counts as none.
static uint32_t flux_per_count(const motor_spec *motor) {
  if (motor->encoder.ticks == 0) {
    return 0;
  }
  double ke = stated_or(motor->firmware.ke, motor->part.ke);
  double flux = round(ke * TURN / motor->encoder.ticks * FLUX_SCALE);
  return flux < FLUX_SCALE ? (uint32_t)fmax(flux, 1) : 0;
}

// Rounded down, since too short a delay only overstates the current.
static uint8_t delay_ticks(const controller_spec *controller, const bridge_part *bridge) {
  double lag = bridge->latency + bridge->frame / 2 + controller->sensors.latency;
  double ticks = lag / (controller->period + controller->sensors.jitter / 2);
  return (uint8_t)fmin(ticks + 1e-9, PTC_MOST_DELAY);
}

static ptc_motor_config motor_settings(const converter *place, const motor_spec *motor) {
  const bridge_part *bridge = &motor->part.bridge;
  bool synchronous = bridge->mode == BRIDGE_SYNCHRONOUS;
  ptc_motor_config config = {
      .fuse = fuse_settings(place, &motor->part.ptc, &motor->ptc_firmware),
      .ripple_rate = to_fixed(fmin(1 / (pulse_frequency(bridge) * motor->part.inductance), 2000)),
      .priority = to_fixed(motor->firmware.priority),
      .coast_time = to_fixed(motor->firmware.coast_time),
      .flux_per_count = flux_per_count(motor),
      .deadband = (int16_t)ceil(bridge->deadband * PTC_FULL_COMMAND - 1e-6),
      .full_command = (int16_t)lround(bridge->full_command * PTC_FULL_COMMAND),
      .bank = (uint16_t)motor->part.bank,
      .encoder_bits = (uint8_t)motor->encoder.bits,
      .delay = delay_ticks(&place->nominal->controller, bridge),
      .synchronous = synchronous,
      .brakes = bridge->idle == IDLE_NATURAL ? synchronous : bridge->idle == IDLE_BRAKE,
      .free_running = bridge->free_running};
  double resistance = stated_or(motor->firmware.resistance, motor->part.resistance);
  config.resistance = within(place, "resistance", resistance, 0.001, 200);
  config.switch_resistance = within(place, "switch resistance", bridge->switch_resistance, 0, 20);
  config.diode_drop = within(place, "diode drop", bridge->diode_drop, 0, 5);
  return config;
}

// The share of a pulse train's mean-square ripple that takes the path through the fuse and the
// battery rather than the capacitor, harmonic by harmonic.
static double ripple_share(const scenario *nominal, const bank_part *bank, double frequency) {
  if (bank->capacitance == 0) {
    return 1;
  }
  const battery_part *battery = &nominal->batteries[bank->battery].part;
  double loop = battery->resistance + bank->esr;
  if (bank->ptc.present) {
    loop += fuse_resistance(&bank->ptc, RATED, false).value;
  }
  double passed = 0;
  double total = 0;
  for (int k = 1; k <= HARMONICS; k++) {
    double omega = TURN * frequency * k;
    double reactance = 1 / (omega * bank->capacitance);
    double power = square(sin(TURN / 2 * k * TYPICAL_DUTY) / k);
    passed += power * (square(bank->esr) + square(reactance)) /
              (square(loop) + square(omega * battery->inductance - reactance));
    total += power;
  }
  return fmin(passed / total, 2);
}

static ptc_bank_config bank_settings(const converter *place, size_t index) {
  const scenario *nominal = place->nominal;
  const bank_spec *bank = &nominal->banks[index];
  double share = 0;
  for (size_t m = 0; m < nominal->motor_count; m++) {
    const motor_part *motor = &nominal->motors[m].part;
    if (motor->bank == index) {
      share = fmax(share, ripple_share(nominal, &bank->part, pulse_frequency(&motor->bridge)));
    }
  }
  return (ptc_bank_config){fuse_settings(place, &bank->part.ptc, &bank->ptc_firmware),
                           to_fixed(share)};
}

static ptc_strategy strategy_of(controller_kind kind) {
  if (kind == CONTROLLER_THRESHOLD) {
    return PTC_THRESHOLD;
  }
  return kind == CONTROLLER_PREDICTIVE ? PTC_PREDICTIVE : PTC_HYSTERESIS;
}

// The schema's ranges for these fields lie within the firmware's.
static ptc_config controller_settings(const scenario *nominal) {
  const controller_spec *controller = &nominal->controller;
  double ambient = settings_ambient(nominal);
  return (ptc_config){
      .strategy = strategy_of(controller->kind),
      .observer = controller->observer == OBSERVER_LINEAR ? PTC_LINEAR_R : PTC_CONSTANT_R,
      .forecast = controller->forecast == FORECAST_LOOK_AHEAD ? PTC_LOOK_AHEAD : PTC_CLOSED_FORM,
      .engage = to_fixed(controller->engage),
      .release = to_fixed(controller->release),
      .horizon = to_fixed(controller->horizon),
      .threshold_drop = to_fixed(controller->threshold_drop),
      .margin = to_fixed(controller->margin),
      .safe_fraction = to_fixed(controller->safe_fraction),
      .ambient = to_fixed(ambient),
      .start_temperature = to_fixed(stated_or(controller->start_temperature, ambient)),
      .slew = to_fixed(controller->slew),
      .speed_window = to_fixed(controller->speed_window),
      .taper = controller->taper,
      .motor_count = (uint16_t)nominal->motor_count,
      .bank_count = (uint16_t)nominal->bank_count};
}

double settings_ambient(const scenario *nominal) {
  return stated_or(nominal->controller.ambient, nominal->ambient);
}

limiter_settings settings_create(const scenario *nominal) {
  limiter_settings settings = {.config = controller_settings(nominal),
                               .motors = allocate(nominal->motor_count, sizeof *settings.motors),
                               .banks = allocate(nominal->bank_count, sizeof *settings.banks)};
  for (size_t b = 0; b < nominal->bank_count; b++) {
    converter place = {&settings, nominal, "banks", nominal->banks[b].name};
    settings.banks[b] = bank_settings(&place, b);
  }
  for (size_t m = 0; m < nominal->motor_count; m++) {
    converter place = {&settings, nominal, "motors", nominal->motors[m].name};
    settings.motors[m] = motor_settings(&place, &nominal->motors[m]);
  }
  settings.config.motors = settings.motors;
  settings.config.banks = settings.banks;
  return settings;
}

void settings_free(limiter_settings *settings) {
  free(settings->motors);
  free(settings->banks);
}
