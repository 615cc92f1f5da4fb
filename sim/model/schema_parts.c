// The fields of fuses, batteries, banks, bridges and motors.
#include <math.h>
#include <string.h>

#include "plant/electrical/fuse.h"
#include "plant/maths.h"
#include "sim/base/suggest.h"
#include "sim/model/part_fields.h"

#define REFERENCE(of, member, parts)                                                               \
  PART_MEMBER(of, member, FIELD_REFERENCE), .target = &scenario_fields[parts],                     \
                                            .otherwise = "the only one"

#define CELSIUS "the unit is °C, not kelvin or °F"
#define HENRIES "the unit is henries, so 650 µH is 650e-6"
#define FRACTION "it is a fraction, so 50 % is 0.5"

// Fuses

#define FUSE(...) NUMBER(fuse_part, __VA_ARGS__)
#define SLOPED                                                                                     \
  (KIND(FUSE_LINEAR) | KIND(FUSE_EXPONENTIAL) | KIND(FUSE_POLYMER) | KIND(FUSE_BREAKER))
#define COATED (KIND(FUSE_POLYMER) | KIND(FUSE_BREAKER))

static const char *const fuse_laws[] = {"constant", "linear",  "exponential", "steinhart_hart",
                                        "polymer",  "breaker", NULL};

static const field fuse_fields[] = {
    {CHOICE(fuse_part, model, fuse_laws, FUSE_LINEAR),
     .help = "[How its resistance follows its temperature](model.md#fuses)"},
    {FUSE(r0, "Ω", 0, 1e-9, 1e6), .required = true, .kinds = SLOPED | KIND(FUSE_CONSTANT),
     .help = "Resistance at 25 °C"},
    {FUSE(slope, "1/K", NAN, 0, 1), .kinds = SLOPED,
     .hint = "it is a fraction, so 1.3 %/K is 0.013", .otherwise = "from `resistance_ratio`",
     .help = "Relative rise of resistance with temperature"},
    {FUSE(resistance_ratio, "", 1, 1, 10), .kinds = SLOPED,
     .help = "Resistance at the trip over `r0`, unless a `slope` is stated. A polymer fuse reaches "
             "it [along a curve](model.md#fuses)"},
    {FUSE(a, "1/K", 0, -1, 1), .required = true, .kinds = KIND(FUSE_STEINHART_HART),
     .help = "In 1/T = a + b ln R + c (ln R)³, with T in kelvin"},
    {FUSE(b, "1/K", 0, -1, -1e-9), .required = true, .kinds = KIND(FUSE_STEINHART_HART),
     .hint = "a positive b describes an NTC thermistor", .help = "See `a`"},
    {FUSE(c, "1/K", 0, -1, 0), .kinds = KIND(FUSE_STEINHART_HART), .help = "See `a`"},
    {FUSE(heat_capacity, "J/K", 0, 1e-9, 1e12), .required = true,
     .help = "Heat capacity of the fuse, or of its core if it has a coating"},
    {FUSE(dissipation, "W/K", 0, 0, 1e6), .required = true,
     .help = "Thermal conductance to the air"},
    {FUSE(trip_temperature, "°C", 100, 0, 1e4), .help = "The fuse trips on reaching this"},
    {FUSE(temperature, "°C", NAN, -100, 250), .otherwise = "`ambient`", .live = true,
     .hint = CELSIUS, .help = "Starting temperature"},
    {FUSE(hold_factor, "", 1, 0.01, 100),
     .help = "Multiplies the hold current, to give a weak or a strong sample"},
    {FUSE(time_factor, "", 1, 0.01, 100), .help = "Multiplies the time to trip at a high current"},
    {FUSE(coating_capacity, "J/K", 0, 1e-9, 1e12), .or_zero = true, .kinds = COATED,
     .help = "Heat capacity of the coating. 0 means none"},
    {FUSE(coupling, "W/K", 0, 1e-9, 1e6), .or_zero = true, .kinds = COATED,
     .help = "Thermal conductance from the core to the coating"},
    {FUSE(knee_decades, "", 4, 0, 9), .kinds = KIND(FUSE_POLYMER),
     .hint = "it is a power of ten, so a factor of 10000 is 4",
     .help = "Powers of ten that the resistance climbs above the trip"},
    {FUSE(knee_width, "K", 25, 0.1, 500), .kinds = KIND(FUSE_POLYMER),
     .help = "Rise in temperature over which it climbs"},
    {FUSE(post_trip, "", 1, 1, 100), .kinds = KIND(FUSE_POLYMER),
     .help = "Multiplies the resistance from the first trip on"},
    {FLAG(fuse_part, resets, true), .kinds = KIND(FUSE_BREAKER),
     .help = "Whether it closes again once it has cooled"},
    {FUSE(reset_temperature, "°C", NAN, -100, 1e4), .kinds = KIND(FUSE_BREAKER), .hint = CELSIUS,
     .otherwise = "5 K below the trip", .help = "It closes on cooling to this"},
    {OWN_TOLERANCES},
    {0}};

// The slope with which the fuse reaches its resistance_ratio at the trip.
static double slope_of_ratio(const fuse_part *fuse) {
  const double ratio = fuse->resistance_ratio;
  return (fuse->model == FUSE_EXPONENTIAL ? log(ratio) : ratio - 1) / fuse_rise_to_trip(fuse);
}

static bool check_fuse(void *record, const scenario *model, fault *error) {
  (void)model;
  fuse_part *fuse = record;
  if (isnan(fuse->slope)) {
    fuse->slope = slope_of_ratio(fuse);
    fuse->curved = fuse->model == FUSE_POLYMER;
  }
  if ((KIND(fuse->model) & COATED) && fuse->coating_capacity > 0 && fuse->coupling == 0) {
    return bad_input(error, "coupling must be above 0 in a fuse with a coating_capacity");
  }
  if (fuse->model == FUSE_BREAKER && fuse->reset_temperature > fuse->trip_temperature - 1) {
    return conflict(error,
                    "reset_temperature is %g °C, and must be at least 1 K below the trip at %g °C",
                    fuse->reset_temperature, fuse->trip_temperature);
  }
  return true;
}

#define FUSE_HELP "`ptc` of a bank, a motor or a battery: its fuse or breaker."

// The plant must not know what the firmware believes, so the belief is stored beside the part.
#define FUSE_SCHEMA(of)                                                                            \
  {                                                                                                \
    .name = "ptc", .help = FUSE_HELP, .fields = fuse_fields, .optional = true,                     \
    .check = check_fuse,                                                                           \
    .extra = &(const field){.name = "firmware",                                                    \
                            .type = FIELD_TABLE,                                                   \
                            .offset = offsetof(of, ptc_firmware) - offsetof(of, part.ptc),         \
                            .table = &fuse_belief_schema,                                          \
                            .exact = true,                                                         \
                            .help = "What the firmware believes about this fuse"},                 \
  }

const schema bank_fuse_schema = FUSE_SCHEMA(bank_spec);
const schema motor_fuse_schema = FUSE_SCHEMA(motor_spec);
static const schema battery_fuse_schema = FUSE_SCHEMA(battery_spec);

// Batteries

#define BATTERY(...) PART_NUMBER(battery_spec, __VA_ARGS__)
#define VOLTS "the unit is volts, so 7200 mV is 7.2"

static const field battery_fields[] = {
    {BATTERY(voltage, "V", 0, 0, 1000), .required = true, .live = true, .hint = VOLTS,
     .help = "The voltage when full and unloaded"},
    {BATTERY(resistance, "Ω", 0, 0, 1e6), .live = true, .most_usual = 5,
     .hint = "the unit is ohms, so 80 mΩ is 0.08", .help = "Internal resistance, wiring included"},
    {BATTERY(inductance, "H", 0, 0, 1), .most_usual = 0.01, .hint = HENRIES,
     .help = "The wiring's inductance"},
    {BATTERY(capacity, "C", 0, 1e-6, 1e9), .or_zero = true, .least_usual = 100,
     .hint = "the unit is coulombs, so 3 Ah is 10800",
     .help = "The charge that it holds; 1 Ah is 3600 C. With 0 it never runs down"},
    {BATTERY(charge, "", 1, 0, 1), .live = true, .hint = FRACTION,
     .help = "Fraction of the capacity at the start"},
    {PART_MEMBER(battery_spec, curve, FIELD_CURVE), .low = 0, .high = 2,
     .otherwise = "flat until empty",
     .help = "Fraction of `voltage` against charge, as `{ { charge, fraction }, ... }`"},
    {BATTERY(brownout_voltage, "V", 0, 0, 1000), .hint = VOLTS,
     .help = "Its bridges turn off below this terminal voltage. 0 means never"},
    {BATTERY(brownout_delay, "s", 0.01, 0, 100), .hint = "the unit is seconds, so 10 ms is 0.01",
     .help = "How long the voltage must stay that low. The default is an assumption"},
    {BATTERY(recovery_voltage, "V", NAN, 0, 1000), .otherwise = "`brownout_voltage`", .hint = VOLTS,
     .help = "The bridges turn on again above this"},
    {BATTERY(recovery_time, "s", 0.1, 1e-3, 1e6),
     .help = "How often the voltage is checked while they are off"},
    {PART_MEMBER(battery_spec, one_way, FIELD_FLAG),
     .help = "Like a bench supply, it takes no current back"},
    {PART_MEMBER(battery_spec, ptc, FIELD_TABLE), .table = &battery_fuse_schema,
     .otherwise = "no fuse",
     .help = "The main fuse or breaker, between the cells and the terminals"},
    {OWN_TOLERANCES},
    {0}};

static bool check_battery(void *record, const scenario *model, fault *error) {
  (void)model;
  battery_part *battery = &((battery_spec *)record)->part;
  if (isnan(battery->recovery_voltage)) {
    battery->recovery_voltage = battery->brownout_voltage;
  }
  return battery->recovery_voltage >= battery->brownout_voltage ||
         conflict(error, "recovery_voltage is %g V, below the brownout_voltage of %g V",
                  battery->recovery_voltage, battery->brownout_voltage);
}

const schema battery_schema = {.name = "battery",
                               .help = "`batteries.NAME`: a source and its wiring.",
                               .fields = battery_fields,
                               .check = check_battery};

// Banks

static const field bank_fields[] = {
    {REFERENCE(bank_spec, battery, PARTS_BATTERIES), .help = "What supplies it"},
    {PART_NUMBER(bank_spec, capacitance, "F", 0, 0, 100), .most_usual = 1,
     .hint = "the unit is farads, so 470 µF is 470e-6",
     .help = "The DC-link capacitor, which starts charged"},
    {PART_NUMBER(bank_spec, esr, "Ω", 0, 0, 1e6),
     .help = "Resistance in series with the capacitor"},
    {PART_NUMBER(bank_spec, auxiliary_current, "A", 0, 0, 1e4), .live = true,
     .help = "The current drawn by everything but its motors"},
    {PART_MEMBER(bank_spec, ptc, FIELD_TABLE), .table = &bank_fuse_schema, .otherwise = "no fuse",
     .help = "The fuse between the battery and the bus"},
    {OWN_TOLERANCES},
    {0}};

const schema bank_schema = {
    .name = "bank", .help = "`banks.NAME`: motor ports that share a bus.", .fields = bank_fields};

// Bridges

#define BRIDGE(...) NUMBER(bridge_part, __VA_ARGS__)
#define COMMAND "a command runs from 0 to 1, so divide a VEX command by 127"

static const char *const bridge_modes[] = {"synchronous", "diode", NULL};
static const char *const bridge_aligns[] = {"edge", "center", NULL};
static const char *const bridge_idles[] = {"natural", "brake", "coast", NULL};

static const field bridge_fields[] = {
    {CHOICE(bridge_part, mode, bridge_modes, BRIDGE_SYNCHRONOUS),
     .help = "Between pulses, the current flows through the switches or through a diode"},
    {BRIDGE(frequency, "Hz", 1150, 10, 1e6), .least_usual = 50,
     .hint = "the unit is hertz, so 1.15 kHz is 1150", .help = "PWM frequency"},
    {CHOICE(bridge_part, align, bridge_aligns, ALIGN_EDGE),
     .help =
         "Whether each leg's pulse begins the period, or lies around its middle. With `center`, a "
         "synchronous bridge gives the motor two pulses, around ¼ and ¾ of the period"},
    {BRIDGE(common_mode, "", 0.5, 0, 1), .kinds = KIND(BRIDGE_SYNCHRONOUS), .hint = FRACTION,
     .help = "Mean of the two legs' duties"},
    {BRIDGE(phase, "", 0, 0, 1), .hint = "it is a fraction of the period, so 90° is 0.25",
     .help = "By how much its PWM lags that of the other bridges, as a fraction of the period"},
    {FLAG(bridge_part, free_running, false),
     .help = "It has its own oscillator, and drifts against the other bridges"},
    {CHOICE(bridge_part, idle, bridge_idles, IDLE_NATURAL),
     .help = "What it does at zero duty. With `natural`, a synchronous bridge brakes and a diode "
             "bridge coasts"},
    {BRIDGE(switch_resistance, "Ω", 0, 0, 1e3), .help = "Resistance of each closed switch"},
    {BRIDGE(diode_drop, "V", 0, 0, 10), .hint = "the unit is volts, so 750 mV is 0.75",
     .help = "Voltage across each conducting diode"},
    {BRIDGE(dead_time, "s", 0, 0, 0.025), .kinds = KIND(BRIDGE_SYNCHRONOUS),
     .hint = "the unit is seconds, so 500 ns is 500e-9",
     .help = "Delay before each switch turns on"},
    {BRIDGE(deadband, "", 0, 0, 1), .hint = COMMAND, .help = "Smaller commands give no duty"},
    {BRIDGE(full_command, "", 1, 0.01, 1), .hint = COMMAND,
     .help = "The command that gives full duty"},
    {BRIDGE(frame, "s", 0, 1e-6, 1), .or_zero = true,
     .hint = "the unit is seconds, so 18 ms is 0.018",
     .help = "Time between its readings of the command. At 0 it reads each command as it comes"},
    {BRIDGE(latency, "s", 0, 0, 1), .hint = "the unit is seconds, so 15 ms is 0.015",
     .help = "Time from reading a command to applying it"},
    {BRIDGE(current_limit, "A", INFINITY, 1e-3, 1e6), .or_initial = true, .live = true,
     .help = "The bridge holds the winding's mean current within this"},
    {BRIDGE(supply_limit, "A", INFINITY, 1e-3, 1e6), .or_initial = true, .live = true,
     .help = "The bridge holds the mean current that it draws below this"},
    {OWN_TOLERANCES},
    {0}};

static bool check_bridge(void *record, const scenario *model, fault *error) {
  (void)model;
  const bridge_part *bridge = record;
  return bridge->dead_time * bridge->frequency < 0.25 ||
         conflict(error, "dead_time is %g s, and must be under a quarter of the period at %g Hz",
                  bridge->dead_time, bridge->frequency);
}

static const schema bridge_schema = {.name = "bridge",
                                     .help = "`motors.NAME.bridge`: the H-bridge that drives it.",
                                     .fields = bridge_fields,
                                     .check = check_bridge};

// Motors

#define MOTOR(...) PART_NUMBER(motor_spec, __VA_ARGS__)
#define LEAST_GEAR 1e-6

#define WINDING(...) NUMBER(winding_part, __VA_ARGS__)

static const field winding_fields[] = {
    {WINDING(heat_capacity, "J/K", 0, 1e-6, 1e12), .required = true,
     .help = "The winding's heat capacity"},
    {WINDING(dissipation, "W/K", 0, 0, 1e6), .required = true,
     .help = "Thermal conductance to the air, from the case if there is one"},
    {WINDING(case_capacity, "J/K", 0, 1e-6, 1e12), .or_zero = true,
     .help = "Heat capacity of the rest of the motor. 0 means no case"},
    {WINDING(coupling, "W/K", 0, 1e-9, 1e6), .or_zero = true,
     .help = "Thermal conductance from the winding to the case"},
    {WINDING(temperature, "°C", NAN, -100, 250), .otherwise = "`ambient`", .live = true,
     .hint = CELSIUS, .help = "Starting temperature of the winding and its case"},
    {OWN_TOLERANCES},
    {0}};

static bool check_winding(void *record, const scenario *model, fault *error) {
  (void)model;
  const winding_part *winding = record;
  return winding->case_capacity == 0 || winding->coupling > 0 ||
         bad_input(error, "coupling must be above 0 in a winding with a case_capacity");
}

static const schema winding_schema = {
    .name = "winding",
    .help = "`motors.NAME.winding`: it warms by its own I²R. Its resistance rises by 0.393 %/K "
            "from 25 °C.",
    .fields = winding_fields,
    .optional = true,
    .check = check_winding};

static const field shaft_fields[] = {
    {NUMBER(shaft_part, stiffness, "N·m/rad", 0, 1e-9, 1e9), .required = true,
     .help = "Torque for each radian of twist"},
    {NUMBER(shaft_part, damping, "N·m·s/rad", 0, 0, 1e6),
     .help = "Torque for each rad/s at which it twists"},
    {NUMBER(shaft_part, backlash, "rad", 0, 0, 100), .most_usual = 2 * MATHS_PI,
     .hint = "the unit is radians, so 1° is 0.0175",
     .help = "The whole free play. The rotor starts in the middle of it"},
    {OWN_TOLERANCES},
    {0}};

static const schema shaft_schema = {
    .name = "shaft",
    .help = "`motors.NAME.shaft`: a spring between the rotor and `gear`, so that the rotor is a "
            "body of its own. "
            "Its values are at the motor's shaft. The encoder reads the rotor.",
    .fields = shaft_fields,
    .optional = true};

static const char *const motor_sides[] = {"none",        "left",      "right",      "front_left",
                                          "front_right", "back_left", "back_right", NULL};

static const field motor_fields[] = {
    {REFERENCE(motor_spec, bank, PARTS_BANKS), .help = "What supplies it"},
    {REFERENCE(motor_spec, load, PARTS_LOADS), .help = "What it drives; motors may share one"},
    {PART_MEMBER(motor_spec, side, FIELD_CHOICE), .choices = motor_sides,
     .help = "Which wheels it turns: a side of a `drivetrain`, or a corner of a `mecanum` or an "
             "`x_drive`"},
    {MOTOR(gear, "", 1, -1e6, 1e6), .live = true,
     .help = "Turns of the motor for each turn of the load. Negative reverses it"},
    {MOTOR(efficiency, "", 1, 0.01, 1), .live = true, .hint = FRACTION,
     .help = "Efficiency of that gearing"},
    {MOTOR(resistance, "Ω", 0, 0, 1e6), .live = true, .help = "The winding's resistance at 25 °C"},
    {MOTOR(inductance, "H", 0, 0, 10), .most_usual = 0.05, .hint = HENRIES,
     .help = "The winding's inductance"},
    {MOTOR(ke, "V·s/rad", 0, 0, 1e3), .required = true, .live = true,
     .hint = "the unit is V·s/rad, which is 9.549 over a Kv in rpm/V", .help = "Back-EMF constant"},
    {MOTOR(kt, "N·m/A", NAN, 0, 1e3), .otherwise = "`ke`", .live = true,
     FOLLOWS(motor_spec, part.ke, kt_follows),
     .help = "Torque constant. `kt`/`ke` is the efficiency of the motor's own gears"},
    {MOTOR(inertia, "kg·m²", 0, 0, 1e6), .help = "Inertia of the rotor and gearbox"},
    {MOTOR(friction, "N·m", 0, 0, 1e6), .live = true, .help = "Coulomb friction"},
    {MOTOR(static_friction, "N·m", NAN, 0, 1e6), STATIC_FRICTION},
    {PART_MEMBER(motor_spec, shaft, FIELD_TABLE), .table = &shaft_schema, .otherwise = "rigid",
     .help = "How its shaft twists"},
    {PART_MEMBER(motor_spec, winding, FIELD_TABLE), .table = &winding_schema,
     .otherwise = "it stays at 25 °C", .help = "How the winding warms"},
    {PART_MEMBER(motor_spec, ptc, FIELD_TABLE), .table = &motor_fuse_schema, .otherwise = "no fuse",
     .help = "The fuse in series with the winding"},
    {PART_MEMBER(motor_spec, bridge, FIELD_TABLE), .table = &bridge_schema, .help = "Its H-bridge"},
    {TEXT(motor_spec, follows), .otherwise = "it has a port of its own",
     .help =
         "The motor whose port it shares, by a Y cable. A command to either is a command to both"},
    {TABLE(motor_spec, encoder, encoder_schema), .exact = true, .help = "Its encoder"},
    {TABLE(motor_spec, current_sensor, current_sensor_schema), .exact = true, .otherwise = "none",
     .help = "Its current sensor"},
    {TABLE(motor_spec, derating, derating_schema), .exact = true, .otherwise = "none",
     .help = "How it lowers its own current limit when hot"},
    {TABLE(motor_spec, firmware, motor_belief_schema), .exact = true,
     .help = "What the firmware believes about this motor"},
    {OWN_TOLERANCES},
    {0}};

// Goes along the Y cables to the motor that follows none.
static bool find_port(motor_spec *own, const scenario *model, fault *error) {
  const motor_spec *motor = own;
  for (size_t steps = 0; motor->follows[0]; steps++) {
    suggestion hint = {.word = motor->follows};
    const motor_spec *next = model->motors;
    for (; next < model->motors + model->motor_count && strcmp(next->name, motor->follows) != 0;
         next++) {
      suggestion_offer(&hint, next->name);
    }
    if (next == model->motors + model->motor_count) {
      return motor != own || // else that motor's own check names it
             bad_input(error, "follows names no motor: there is no \"%s\"%s", motor->follows,
                       hint.text);
    }
    if (steps == model->motor_count) {
      return bad_input(error,
                       "follows goes round in a ring; leave it out of the motor that has the port");
    }
    motor = next;
  }
  own->port = (size_t)(motor - model->motors);
  return true;
}

static bool check_motor(void *record, const scenario *model, fault *error) {
  if (!find_port(record, model, error)) {
    return false;
  }
  motor_part *motor = &((motor_spec *)record)->part;
  const load_spec *load = &model->loads[motor->load];
  if (fabs(motor->gear) < LEAST_GEAR) {
    return bad_input(error, "gear must be at least %g in size, not %g", LEAST_GEAR, motor->gear);
  }
  if (((motor_spec *)record)->derating.present && !motor->winding.present) {
    return bad_input(error, "derating needs a winding, whose temperature it follows");
  }
  if (motor->shaft.present && motor->inertia < LEAST_INERTIA) {
    return bad_input(
        error, "inertia must be at least %g kg·m², as a shaft makes the rotor a body of its own",
        LEAST_INERTIA);
  }
  if (KIND(load->part.kind) & HOLONOMIC) {
    return motor->side >= SIDE_FRONT_LEFT ||
           bad_input(
               error,
               "side must be \"front_left\", \"front_right\", \"back_left\" or \"back_right\", "
               "as loads.%s drives each wheel by itself",
               load->name);
  }
  bool on_wheels = load->part.kind == LOAD_DRIVETRAIN;
  if (on_wheels && motor->side != SIDE_LEFT && motor->side != SIDE_RIGHT) {
    return bad_input(error, "side must be \"left\" or \"right\", as loads.%s is a drivetrain",
                     load->name);
  }
  return on_wheels || motor->side == SIDE_NONE ||
         bad_input(error, "side is for a drivetrain, which loads.%s is not", load->name);
}

const schema motor_schema = {
    .name = "motor",
    .help = "`motors.NAME`: a brushed DC motor. Its constants refer to the output shaft.",
    .fields = motor_fields,
    .check = check_motor};
