#include "sim/control/settings.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "plant/electrical/fuse.h"
#include "sim/base/memory.h"
#include "sim/control/believed_fuse.h"
#include "sim/control/believed_load.h"
#include "sim/control/reaction.h"

#define TURN (2 * MATHS_PI) // rad
#define RATED 25.0          // C at which a fuse's constants are stated
#define TYPICAL_DUTY 0.3    // of a limited motor, which is when a bank's ripple matters
#define HARMONICS 50
#define LEAST_SLACK 0.001
#define MOST_SLACK 0.05
#define NOISE_WINDOW 0.58 // s^2 of smoothing for each V s of noise: a balance of noise against lag
#define LONGEST_WINDOW 0.25   // s of such smoothing
#define LONGEST_FREE_RUN 2000 // s; any longer is for ever
#define LEAST_GUARD 0.25      // s
#define GUARD_DELAYS 4        // of the loop in the guard's time, which keeps it from overshooting

// The part being converted, to name it in a warning.
typedef struct {
  limiter_settings *settings;
  const prepared_run *run;
  const char *group, *name;
} converter;

static ptc_fixed within(const converter *place, const char *what, double value, double low,
                        double high) {
  double kept = fmin(fmax(value, low), high);
  if (kept != value) {
    warnings_add(&place->settings->warnings,
                 "%s.%s: the %s of %g is outside the firmware's range, so it takes %g",
                 place->group, place->name, what, value, kept);
  }
  return to_fixed(kept);
}

static double stated_or(double stated, double otherwise) {
  return isnan(stated) ? otherwise : stated;
}

static ptc_fuse_config fuse_settings(const converter *place, fuse_range range) {
  ptc_fuse_config fuse = {.time_constant = PTC_ONE, .trip_temperature = 100 * PTC_ONE};
  if (!range.nominal->present) {
    return fuse;
  }
  believed_fuse believed = believe_fuse(&place->run->nominal.controller, &range);
  fuse.hold_current = within(place, "hold current", believed.hold_current, 0.01, 1000);
  fuse.time_constant = within(place, "fuse's time constant", believed.time_constant, 0.1, 2000);
  fuse.trip_temperature = within(place, "trip temperature", believed.trip_temperature, 40, 300);
  fuse.resistance = within(place, "fuse's resistance", believed.resistance, 0, 20);
  fuse.growth = within(place, "growth in resistance", believed.growth, 0, 9);
  fuse.curved = believed.curved;
  // Less of each of these only makes the fuse seem weaker.
  fuse.warming = to_fixed(fmin(believed.warming, 0.9));
  if (believed.coating_time >= 0.1) {
    fuse.coupling = to_fixed(fmin(believed.coupling, 20));
    fuse.coating_time = to_fixed(fmin(believed.coating_time, 2000));
  }
  place->settings->own_fuses += believed.own;
  place->settings->unrated_fuses += believed.unrated;
  if (believed.bold) {
    warnings_add(
        &place->settings->warnings,
        "%s.%s: the constants in ptc.firmware, or controller.tau_factor, allow more current than "
        "the weakest fuse within the tolerances can bear, so it may trip. Leave them out. If they "
        "come from Siegert's article, set controller.belief = \"article\" too",
        place->group, place->name);
  }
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
static uint32_t flux_per_count(const believed_motor *motor) {
  if (motor->counts_a_turn == 0) {
    return 0;
  }
  double flux = round(motor->ke * TURN / fabs(motor->counts_a_turn) * FLUX_SCALE);
  return flux < FLUX_SCALE ? (uint32_t)fmax(flux, 1) : 0;
}

// Rounded down, since too short a delay only overstates the current.
static uint8_t delay_ticks(const controller_spec *controller, const bridge_part *bridge) {
  double lag = bridge->latency + bridge->frame / 2 + controller->sensors.latency;
  double ticks = lag / (controller->period + controller->sensors.jitter / 2);
  return (uint8_t)fmin(ticks + 1e-9, PTC_MOST_DELAY);
}

// 1 + the first motor on the same wheeled load as this one, or as another on its port; or 0.
static uint16_t drive_of(const scenario *nominal, size_t index) {
  const motor_spec *motors = nominal->motors;
  for (size_t first = 0; first < nominal->motor_count; first++) {
    for (size_t k = 0; motors[first].part.side != SIDE_NONE && k < nominal->motor_count; k++) {
      if (motors[k].part.load == motors[first].part.load && motors[k].port == motors[index].port) {
        return (uint16_t)(first + 1);
      }
    }
  }
  return 0;
}

static void allow_for_noise(double count_noise, ptc_motor_config *config) {
  if (config->flux_per_count != 0) {
    double flux = count_noise * config->flux_per_count / FLUX_SCALE; // V s
    config->count_noise = to_fixed(count_noise);
    config->speed_window = to_fixed(fmin(sqrt(NOISE_WINDOW * flux), LONGEST_WINDOW));
  }
}

static ptc_motor_config motor_settings(const converter *place, size_t index) {
  const prepared_run *run = place->run;
  const motor_spec *motor = &run->nominal.motors[index];
  const bridge_part *bridge = &motor->part.bridge;
  const believed_motor believed = believe_motor(run, index);
  ptc_motor_config config = {
      .fuse = fuse_settings(
          place, (fuse_range){&motor->part.ptc, &run->lowest.motors[index].part.ptc,
                              &run->highest.motors[index].part.ptc, &motor->ptc_firmware}),
      .ripple_rate = to_fixed(fmin(1 / (pulse_frequency(bridge) * believed.inductance), 2000)),
      .priority = to_fixed(motor->firmware.priority),
      .coast_time = to_fixed(believed.coast_time),
      .flux_per_count = flux_per_count(&believed),
      .deadband = (int16_t)ceil(bridge->deadband * PTC_FULL_COMMAND - 1e-6),
      .full_command = (int16_t)lround(bridge->full_command * PTC_FULL_COMMAND),
      .bank = (uint16_t)motor->part.bank,
      .encoder_bits = (uint8_t)run->nominal.motors[believed.encoder].encoder.bits,
      .delay = delay_ticks(&run->nominal.controller, bridge),
      .synchronous = bridge->mode == BRIDGE_SYNCHRONOUS,
      .brakes = bridge_brakes(bridge),
      .free_running = bridge->free_running,
      .count_reversed = believed.counts_a_turn < 0,
      .count_of = (uint16_t)(believed.encoder == index ? 0 : believed.encoder + 1),
      .twin =
          (uint8_t)(believed.twin == index || believed.twin >= UINT8_MAX ? 0 : believed.twin + 1),
      .brake_time = to_fixed(believed.brake_time)};
  config.resistance = within(place, "resistance", believed.resistance, 0.001, 200);
  config.switch_resistance = within(place, "switch resistance", believed.switch_resistance, 0, 20);
  config.diode_drop = within(place, "diode drop", believed.diode_drop, 0, 5);
  config.resistance_doubt = to_fixed(fmin(believed.resistance_doubt, 0.5));
  config.emf_doubt = within(place, "tolerance on ke", believed.emf_doubt, 0, 0.5);
  config.follows = (uint16_t)(motor->port == index ? 0 : motor->port + 1);
  if (motor->firmware.free_run > 0) {
    double seconds = motor->firmware.free_run;
    config.free_run = seconds < LONGEST_FREE_RUN ? to_fixed(seconds) : PTC_FOREVER;
  }
  if (run->nominal.controller.belief != BELIEF_ARTICLE) {
    config.drive = drive_of(&run->nominal, index);
    allow_for_noise(run->highest.controller.sensors.count_noise, &config);
  }
  if (config.free_run != 0 || run->nominal.controller.belief != BELIEF_ARTICLE) {
    config.load = believe_free_load(run, index);
  }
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

// Half the fraction by which a typical fuse, on a typical day, holds more than the firmware allows
// it: the fuse and the day stray too.
static double bank_slack(const prepared_run *run, const fuse_range *fuse) {
  double typical = fuse_hold_current(fuse->nominal, run->nominal.ambient);
  double allowed =
      fuse_hold_current(fuse->lowest, run->highest.ambient + run->nominal.controller.margin);
  return fmin(fmax((1 - allowed / typical) / 2, LEAST_SLACK), MOST_SLACK);
}

static ptc_bank_config bank_settings(const converter *place, size_t index) {
  const prepared_run *run = place->run;
  const scenario *nominal = &run->nominal;
  const bank_spec *bank = &nominal->banks[index];
  double share = 0;
  for (size_t m = 0; m < nominal->motor_count; m++) {
    const motor_part *motor = &nominal->motors[m].part;
    if (motor->bank == index) {
      share = fmax(share, ripple_share(nominal, &bank->part, pulse_frequency(&motor->bridge)));
    }
  }
  const bank_part *highest = &run->highest.banks[index].part;
  fuse_range fuse = {&bank->part.ptc, &run->lowest.banks[index].part.ptc, &highest->ptc,
                     &bank->ptc_firmware};
  ptc_bank_config config = {.fuse = fuse_settings(place, fuse), .ripple_share = to_fixed(share)};
  if (nominal->controller.belief == BELIEF_TOLERANCES && fuse.nominal->present) {
    config.slack = to_fixed(bank_slack(run, &fuse));
  }
  config.auxiliary_current =
      within(place, "auxiliary current", highest->auxiliary_current, 0, 1000);
  return config;
}

static ptc_strategy strategy_of(controller_kind kind) {
  if (kind == CONTROLLER_THRESHOLD) {
    return PTC_THRESHOLD;
  }
  return kind == CONTROLLER_PREDICTIVE ? PTC_PREDICTIVE : PTC_HYSTERESIS;
}

// From a change in the current to the first command that can answer it.
static double loop_delay(const scenario *highest) {
  const controller_spec *controller = &highest->controller;
  double bridge = 0;
  for (size_t m = 0; m < highest->motor_count; m++) {
    bridge =
        fmax(bridge, highest->motors[m].part.bridge.latency + highest->motors[m].part.bridge.frame);
  }
  double ticks = 1.5; // one to see it, and on average half of one before that
  return ticks * (controller->period + controller->sensors.jitter) + controller->sensors.latency +
         bridge;
}

// The schema's ranges for these fields lie within the firmware's.
static ptc_config controller_settings(const prepared_run *run) {
  static const ptc_observer observers[] = {PTC_CONSTANT_R, PTC_LINEAR_R, PTC_COATED};
  const scenario *nominal = &run->nominal;
  const controller_spec *controller = &nominal->controller;
  const bool article = controller->belief == BELIEF_ARTICLE;
  double ambient = settings_ambient(article ? nominal : &run->highest);
  double guard = stated_or(controller->guard,
                           fmin(fmax(GUARD_DELAYS * loop_delay(&run->highest), LEAST_GUARD), 10));
  return (ptc_config){
      .strategy = strategy_of(controller->kind),
      .observer = observers[controller->observer],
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
      .retries = (uint8_t)fmin(controller->retries, PTC_ENDLESS_RETRIES),
      .pushes = controller->retries > 0,
      .motor_count = (uint16_t)nominal->motor_count,
      .bank_count = (uint16_t)nominal->bank_count,
      .averaging = controller->kind == CONTROLLER_HYSTERESIS ? to_fixed(controller->averaging) : 0,
      .guard = controller->kind == CONTROLLER_THRESHOLD ? 0 : to_fixed(guard)};
}

double settings_ambient(const scenario *nominal) {
  return stated_or(nominal->controller.ambient, nominal->ambient);
}

limiter_settings settings_create(const prepared_run *run) {
  const scenario *nominal = &run->nominal;
  limiter_settings settings = {.config = controller_settings(run),
                               .motors = allocate(nominal->motor_count, sizeof *settings.motors),
                               .banks = allocate(nominal->bank_count, sizeof *settings.banks)};
  for (size_t b = 0; b < nominal->bank_count; b++) {
    converter place = {&settings, run, "banks", nominal->banks[b].name};
    settings.banks[b] = bank_settings(&place, b);
  }
  for (size_t m = 0; m < nominal->motor_count; m++) {
    converter place = {&settings, run, "motors", nominal->motors[m].name};
    settings.motors[m] = motor_settings(&place, m);
  }
  settings.config.motors = settings.motors;
  settings.config.banks = settings.banks;
  if (settings.config.guard != 0) {
    reaction_allow_for(run, &settings.config, settings.motors, settings.banks);
  }
  return settings;
}

void settings_free(limiter_settings *settings) {
  free(settings->motors);
  free(settings->banks);
  warnings_free(&settings->warnings);
}

void settings_add_warnings(const prepared_run *run, warning_list *warnings) {
  if (controller_is_built_in(run->nominal.controller.kind)) {
    limiter_settings settings = settings_create(run);
    warnings_merge(warnings, &settings.warnings);
    settings_free(&settings);
  }
}

void settings_name_belief(const prepared_run *run, const char *margin, FILE *out) {
  static const char *const beliefs[] = {
      "the weakest that its datasheet allows (belief \"rated\")",
      "the weakest within its tolerances (belief \"tolerances\"); a real one may be weaker",
      "that of Siegert's article (belief \"article\"); a real one may trip sooner"};
  limiter_settings settings = settings_create(run);
  fprintf(out, "%sThe limiter takes each fuse to be %s.\n", margin,
          beliefs[run->nominal.controller.belief]);
  if (settings.unrated_fuses) {
    fprintf(out, "%sFuses with no rating, taken to be the weakest within their tolerances: %zu.\n",
            margin, settings.unrated_fuses);
  }
  if (settings.own_fuses) {
    fprintf(out, "%sFuses with the scenario's own constants instead: %zu.\n", margin,
            settings.own_fuses);
  }
  settings_free(&settings);
}
