// The fields of the firmware's settings and of its sensors.
#include <math.h>

#include "sim/model/schema.h"

#define HYSTERESIS KIND(CONTROLLER_HYSTERESIS)
#define THRESHOLD KIND(CONTROLLER_THRESHOLD)
#define PREDICTIVE KIND(CONTROLLER_PREDICTIVE)
#define BUILT_IN (HYSTERESIS | THRESHOLD | PREDICTIVE)
#define ANY (BUILT_IN | KIND(CONTROLLER_PLUGIN) | KIND(CONTROLLER_LUA) | KIND(CONTROLLER_ORACLE))
#define LIMITER_LEAST_PERIOD 1e-4 // s
#define LIMITER_MOST_VOLTS 65.535 // it takes millivolts in 16 bits
#define SECONDS "the unit is seconds, so 20 ms is 0.02"
#define CELSIUS "the unit is °C, not kelvin or °F"

static const field sensors_fields[] = {
    {NUMBER(sensors_spec, voltage_step, "V", 0.01, 0.001, 1),
     .help = "Resolution of the battery reading"},
    {NUMBER(sensors_spec, voltage_noise, "V", 0, 0, 5),
     .help = "Standard deviation of the battery reading"},
    {NUMBER(sensors_spec, count_noise, "", 0, 0, 1000),
     .help = "Standard deviation of an encoder reading, in counts"},
    {NUMBER(sensors_spec, latency, "s", 0, 0, 0.5), .hint = SECONDS,
     .help = "Age of every reading"},
    {NUMBER(sensors_spec, jitter, "s", 0, 0, 1), .hint = SECONDS,
     .help = "Each tick comes late by a random time up to this"},
    {0}};

static const schema sensors_schema = {.name = "sensors",
                                      .help = "`controller.sensors`: how well the robot measures.",
                                      .fields = sensors_fields};

#define OPTION(name, index)                                                                        \
  NUMBER(plugin_options, name, "", 0, -1e12, 1e12), .help = "The plugin's `options[" #index "]`"

static const field options_fields[] = {
    {OPTION(a, 0)}, {OPTION(b, 1)}, {OPTION(c, 2)}, {OPTION(d, 3)}, {0}};

static const schema options_schema = {
    .name = "plugin_options",
    .help = "`controller.options`: numbers for a plugin, which `sweep` and `tune` can vary.",
    .fields = options_fields};

static const char *const controller_kinds[] = {"none",   "hysteresis", "threshold", "predictive",
                                               "plugin", "lua",        "oracle",    NULL};
static const char *const beliefs[] = {"rated", "tolerances", "article", NULL};
static const char *const observers[] = {"constant", "linear", "coated", "auto", NULL};
static const char *const forecasts[] = {"closed_form", "look_ahead", NULL};

static const field controller_fields[] = {
    {CHOICE(controller_spec, kind, controller_kinds, CONTROLLER_NONE),
     .help = "Which [strategy](strategies.md) runs, or your own controller"},
    {CHOICE(controller_spec, belief, beliefs, BELIEF_RATED), .kinds = BUILT_IN,
     .help = "[Which fuse](strategies.md#which-fuse) the limiter assumes. `article` also changes "
             "the defaults below"},
    {NUMBER(controller_spec, period, "s", 0.02, 1e-5, 1), .kinds = ANY, .hint = SECONDS,
     .help = "Time between ticks. The limiter needs at least 0.0001"},
    {NUMBER(controller_spec, reboot_time, "s", NAN, 0, 1e3), .otherwise = "no restart",
     .help = "If given, a brown-out restarts the firmware. It forgets its estimates, and stops the "
             "motors for this long"},
    {NUMBER(controller_spec, engage, "s", 4, 0, 120), .kinds = HYSTERESIS,
     .help = "The limit is applied when the time to trip falls below this"},
    {NUMBER(controller_spec, release, "s", 10, 0, 120), .kinds = HYSTERESIS,
     .help = "The limit is lifted when the time to trip rises above this"},
    {NUMBER(controller_spec, averaging, "s", NAN, 0, 10), .kinds = HYSTERESIS,
     .otherwise = "1 (`article`: 0)",
     .help = "The time to trip is that of the RMS current over this time. With 0, it is that of "
             "the request"},
    {NUMBER(controller_spec, guard, "s", NAN, 0.05, 10), .or_zero = true,
     .kinds = HYSTERESIS | PREDICTIVE,
     .otherwise = "[0.25 or more](strategies.md#the-limit) (`article`: 0)",
     .help = "No fuse ever gets a current that would trip it within this time. 0 turns that off"},
    {NUMBER(controller_spec, horizon, "s", NAN, 0.05, 100), .kinds = PREDICTIVE,
     .otherwise = "0.3 (`article`: 8)",
     .help = "A fuse is allowed the current that would trip it in this time"},
    {NUMBER(controller_spec, threshold_drop, "K", 10, 0, 100), .kinds = THRESHOLD,
     .help = "The limit is lifted this far below the trip temperature"},
    {NUMBER(controller_spec, margin, "K", NAN, 0, 100), .kinds = HYSTERESIS | PREDICTIVE,
     .otherwise = "3 (`article`: 10)",
     .help = "The limiter aims to stay this far below the trip temperature"},
    {NUMBER(controller_spec, safe_fraction, "", NAN, 0, 1), .kinds = HYSTERESIS | THRESHOLD,
     .otherwise = "1 (`article` or `threshold`: 0.9)",
     .help = "The safe current, as a fraction of the hold current"},
    {FLAG(controller_spec, taper, true), .kinds = HYSTERESIS,
     .help = "Under the limit, a fuse that is still cool gets more than the safe current"},
    {NUMBER(controller_spec, retries, "", NAN, 0, INFINITY), .whole = true,
     .kinds = HYSTERESIS | PREDICTIVE, .otherwise = "no end (`article`: 0)",
     .help = "A motor that stalls under its limit rests and tries again this many times, and then "
             "pushes steadily"},
    {NUMBER(controller_spec, slew, "1/s", 0, 0.01, 2000), .or_zero = true, .kinds = BUILT_IN,
     .not_of_a_kind = true, .help = "How fast a command may grow. 0 means no limit"},
    {CHOICE(controller_spec, observer, observers, OBSERVER_AUTO), .kinds = BUILT_IN,
     .help =
         "The limiter's model of a fuse: a constant resistance, one that rises with temperature, "
         "or such a core in a coating. `auto` means `coated` (`article`: `constant`)"},
    {CHOICE(controller_spec, forecast, forecasts, FORECAST_CLOSED_FORM), .kinds = BUILT_IN,
     .help = "How the time to trip is found. Looking ahead costs more, and is no more accurate"},
    {NUMBER(controller_spec, tau_factor, "", NAN, 0.01, 10), .kinds = BUILT_IN, .otherwise = "0.5",
     .help = "Scales a time constant that comes from `ptc.firmware.trip_time`. If you state it, "
             "library fuses also take their time constant that way"},
    {NUMBER(controller_spec, ambient, "°C", NAN, -100, 200), .kinds = BUILT_IN,
     .otherwise = "the hottest within tolerance (`article`: nominal)", .hint = CELSIUS,
     .help = "The air temperature that the firmware assumes"},
    {NUMBER(controller_spec, start_temperature, "°C", NAN, -100, 250), .kinds = BUILT_IN,
     .otherwise = "the assumed ambient", .hint = CELSIUS,
     .help = "The temperature that the firmware assumes of every fuse at power-on"},
    {NUMBER(controller_spec, speed_window, "s", 0.02, 0, 1), .kinds = BUILT_IN, .hint = SECONDS,
     .help = "If ticks are shorter than this, the speed is averaged over it"},
    {TABLE(controller_spec, sensors, sensors_schema), .kinds = ANY,
     .help = "How well the robot measures"},
    {TEXT(controller_spec, plugin), .kinds = KIND(CONTROLLER_PLUGIN), .required = true,
     .help = "Your controller's shared object, from the scenario's folder"},
    {TABLE(controller_spec, options, options_schema), .kinds = KIND(CONTROLLER_PLUGIN),
     .help = "Numbers for the plugin"},
    {.name = "step",
     .type = FIELD_CODE,
     .kinds = KIND(CONTROLLER_LUA),
     .required = true,
     .lua_type = "fun(tick: ptcsim.tick)",
     .help = "Called at each tick, to change `tick.command`"},
    {0}};

static void fill(double *value, double otherwise) {
  *value = isnan(*value) ? otherwise : *value;
}

static void fill_defaults(controller_spec *controller) {
  bool article = controller->belief == BELIEF_ARTICLE;
  fill(&controller->averaging, article ? 0 : 1);
  fill(&controller->horizon, article ? 8 : 0.3);
  fill(&controller->retries, article || controller->kind == CONTROLLER_THRESHOLD ? 0 : INFINITY);
  fill(&controller->margin, article ? 10 : 3);
  fill(&controller->safe_fraction, article || controller->kind == CONTROLLER_THRESHOLD ? 0.9 : 1);
  if (article) {
    fill(&controller->guard, 0);
    fill(&controller->tau_factor, ARTICLE_TAU_FACTOR);
  }
  if (controller->observer == OBSERVER_AUTO) {
    controller->observer = article ? OBSERVER_CONSTANT : OBSERVER_COATED;
  }
}

static bool check_controller(void *record, const scenario *model, fault *error) {
  (void)model;
  controller_spec *controller = record;
  fill_defaults(controller);
  if (controller_is_built_in(controller->kind) && controller->period < LIMITER_LEAST_PERIOD) {
    return bad_input(error, "period must be at least %g s for the built-in limiter, not %g",
                     LIMITER_LEAST_PERIOD, controller->period);
  }
  return controller->kind != CONTROLLER_HYSTERESIS || controller->release >= controller->engage ||
         conflict(error, "release is %g s, below the engage time of %g s", controller->release,
                  controller->engage);
}

static double highest_voltage(const battery_part *battery) {
  double fraction = battery->curve.count ? 0 : 1;
  for (size_t k = 0; k < battery->curve.count; k++) {
    fraction = fmax(fraction, battery->curve.y[k]);
  }
  return fraction * battery->voltage;
}

bool check_limiter_range(const scenario *model, fault *error) {
  for (size_t b = 0; controller_is_built_in(model->controller.kind) && b < model->bank_count; b++) {
    const battery_spec *battery = &model->batteries[model->banks[b].part.battery];
    const double volts = highest_voltage(&battery->part);
    if (volts > LIMITER_MOST_VOLTS) {
      return bad_input(error,
                       "batteries.%s.voltage gives up to %g V, and the built-in limiter reads at "
                       "most %g V; a controller in Lua or a plugin can read it",
                       battery->name, volts, LIMITER_MOST_VOLTS);
    }
  }
  return true;
}

const schema controller_schema = {.name = "controller",
                                  .help = "`controller`: the firmware.",
                                  .fields = controller_fields,
                                  .check = check_controller};

static const field fuse_belief_fields[] = {
    {NUMBER(fuse_constants, hold_current, "A", NAN, 0.01, 500),
     .otherwise = "by `controller.belief`", .hint = "the unit is amperes, so 900 mA is 0.9",
     .help = "The current that the fuse is believed to hold at 25 °C"},
    {NUMBER(fuse_constants, time_constant, "s", NAN, 0.1, 2000),
     .otherwise = "from `trip_time`, or else by `controller.belief`",
     .help = "Thermal time constant"},
    {NUMBER(fuse_constants, trip_current, "A", NAN, 0.01, 1e4), .otherwise = "5 × `hold_current`",
     .help = "The current at which the datasheet gives `trip_time`"},
    {NUMBER(fuse_constants, trip_time, "s", NAN, 1e-3, 1e4), .otherwise = "none",
     .help = "The datasheet's longest time to trip. The time constant is `controller.tau_factor` × "
             "(`trip_current` / `hold_current`)² × this"},
    {0}};

static bool check_fuse_belief(void *record, const scenario *model, fault *error) {
  (void)model;
  const fuse_constants *belief = record;
  return isnan(belief->trip_current) || !isnan(belief->trip_time) ||
         bad_input(error, "trip_current needs a trip_time to go with it");
}

static const schema preset_schema = {.name = "ptc_preset",
                                     .help = "`ptc.firmware.preset`: a library part's own "
                                             "constants. Its `hold_current` is the fuse's rating.",
                                     .fields = fuse_belief_fields};

static const field preset_field = {
    TABLE(fuse_belief, preset, preset_schema),
    .help = "The constants that a library part came with. You need not set it"};

const schema fuse_belief_schema = {
    .name = "ptc_firmware",
    .help = "`ptc.firmware`: what the limiter assumes of one fuse. A constant that you set here "
            "overrides `controller.belief`. The belief works out the others, from the part and its "
            "`preset`.",
    .fields = fuse_belief_fields,
    .extra = &preset_field,
    .check = check_fuse_belief};

static const field motor_belief_fields[] = {
    {NUMBER(motor_belief, resistance, "Ω", NAN, 1e-3, 200),
     .otherwise = "the least within tolerance (`article`: nominal)",
     .help = "The winding's resistance"},
    {NUMBER(motor_belief, ke, "V·s/rad", NAN, 0, 1e3),
     .otherwise = "whichever end of its tolerance draws more (`article`: nominal)",
     .help = "Back-EMF constant"},
    {NUMBER(motor_belief, priority, "", 1, 0.1, 10),
     .help = "A motor of higher priority keeps more current when its bank is limited"},
    {NUMBER(motor_belief, coast_time, "s", NAN, 1e-3, 100),
     .otherwise = "from its load, at least 0.5",
     .help = "With no encoder, the motor is assumed to slow down with this time constant"},
    {NUMBER(motor_belief, free_run, "s", 0, 0, INFINITY),
     .help = "With no working encoder, the motor is trusted to turn one way for this long, and is "
             "then assumed stalled. Use `math.huge` for a roller or a drive, and the time from "
             "stop to stop for an arm or a claw. **It cannot see a jam in mid-travel, which can "
             "then trip the fuse**"},
    {FLAG(motor_belief, borrow_encoder, true),
     .help = "With no working encoder, the limiter reads that of another motor on the same shaft "
             "or side. `article` never does"},
    {0}};

const schema motor_belief_schema = {
    .name = "motor_firmware",
    .help = "`motors.NAME.firmware`: what the limiter assumes of one motor.",
    .fields = motor_belief_fields};

static const char *const encoder_faults[] = {"none", "zeroed", "unplugged", "reversed", NULL};

static const field encoder_fields[] = {
    {NUMBER(encoder_spec, ticks, "", 0, 1, 1e6), .or_zero = true,
     .help = "Counts per turn of the output shaft; 0 for no encoder"},
    {NUMBER(encoder_spec, bits, "", 32, 8, 32), .whole = true,
     .help = "Width of the signed counter, which wraps"},
    {CHOICE(encoder_spec, fault, encoder_faults, ENCODER_SOUND), .live = true,
     .help = "A [fault to simulate](controllers.md#imperfect-sensing)"},
    {0}};

const schema encoder_schema = {.name = "encoder",
                               .help = "`motors.NAME.encoder`: the sensor on its output shaft.",
                               .fields = encoder_fields};

static const field derating_fields[] = {
    {NUMBER(derating_spec, temperature, "°C", 0, -100, 1000), .required = true,
     .help = "The winding's temperature at which the limit first drops"},
    {NUMBER(derating_spec, current, "A", 0, 1e-3, 1e6), .required = true,
     .help = "The limit from that temperature on"},
    {NUMBER(derating_spec, step, "K", INFINITY, 0.01, 1000), .or_initial = true,
     .help = "The limit halves again with each such rise"},
    {NUMBER(derating_spec, off, "°C", INFINITY, -100, 1000), .or_initial = true,
     .help = "From this temperature on, the motor gets no current"},
    {0}};

const schema derating_schema = {
    .name = "derating",
    .help = "`motors.NAME.derating`: a smart motor lowers its current limit while its `winding` is "
            "hot, and raises it again as that cools. It reads the temperature every 0.1 s.",
    .fields = derating_fields,
    .optional = true};

static const field current_sensor_fields[] = {
    {NUMBER(current_sensor_spec, sample, "", 0.5, 0, 1),
     .hint = "it is a fraction of the period, so 50 % is 0.5",
     .help = "When it reads, as a fraction of the bridge's PWM period"},
    {NUMBER(current_sensor_spec, step, "A", 0, 1e-9, 1e3), .or_zero = true,
     .help = "Resolution of a reading; 0 for exact"},
    {NUMBER(current_sensor_spec, noise, "A", 0, 0, 1e3), .help = "Standard deviation of a reading"},
    {0}};

const schema current_sensor_schema = {
    .name = "current_sensor",
    .help = "`motors.NAME.current_sensor`: it reads the winding's current once in each PWM period, "
            "for a controller in Lua or C.",
    .fields = current_sensor_fields,
    .optional = true};
