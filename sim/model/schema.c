// The top table, `record` and `log`.
#include "sim/model/schema.h"

#include <math.h>
#include <string.h>

static const field record_fields[] = {
    {NUMBER(record_spec, period, "s", NAN, 1e-9, 1e6),
     .otherwise = "0.01, or less for a recording under 1 s", .help = "Time between samples"},
    {NUMBER(record_spec, from, "s", 0, 0, 1e6), .help = "Time of the first sample"},
    {NUMBER(record_spec, to, "s", INFINITY, 0, 1e6), .or_initial = true, .otherwise = "`duration`",
     .help = "Time of the last sample"},
    {0}};

#define USUAL_PERIOD 0.01 // s
#define FEWEST_SAMPLES 100.0

// A short recording gets a round period that gives it enough samples, but none within a PWM period.
static double default_period(const record_spec *span, const scenario *model) {
  double pwm_period = 0;
  for (size_t k = 0; k < model->motor_count; k++) {
    pwm_period = fmax(pwm_period, 1 / model->motors[k].part.bridge.frequency);
  }
  static const double steps[] = {2, 2.5, 2};
  double rate = 1 / USUAL_PERIOD;
  for (size_t k = 0; rate * (span->to - span->from) < FEWEST_SAMPLES * (1 - 1e-9) &&
                     rate * steps[k % 3] * pwm_period <= 1 + 1e-9;
       k++) {
    rate *= steps[k % 3];
  }
  return 1 / rate;
}

static bool check_record(void *record, const scenario *model, fault *error) {
  record_spec *span = record;
  span->to = fmin(span->to, model->duration);
  if (span->from > span->to) {
    return conflict(error, "from is %g s, after the recording ends at %g s", span->from, span->to);
  }
  span->period = isnan(span->period) ? default_period(span, model) : span->period;
  double samples = (span->to - span->from) / span->period;
  return samples <= MOST_SAMPLES ||
         bad_input(error,
                   "period of %g s gives %.3g samples, and the limit is %.3g; lengthen it, or "
                   "narrow record.from and record.to",
                   span->period, samples, MOST_SAMPLES);
}

static const schema record_schema = {.name = "record",
                                     .help = "`record`: which instants the trace holds.",
                                     .fields = record_fields,
                                     .check = check_record};

#define OPEN(its_name, type_in_lua)                                                                \
  .name = (its_name), .type = FIELD_OPEN, .lua_type = (type_in_lua)
#define COLUMNS "table<string, ptcsim.column>"

static const field log_fields[] = {
    {TEXT(log_spec, file), .required = true,
     .help = "A CSV file or a WPILib `.wpilog`, beside the scenario"},
    {OPEN("time", "ptcsim.column"), .or_text = true, .otherwise = "found by its heading",
     .help = "The column of times. If there is none, give `{ period = SECONDS }`"},
    {OPEN("commands", COLUMNS), .help = "Columns that command motors, by motor"},
    {OPEN("inputs", COLUMNS), .help = "Columns that set live fields, by path"},
    {OPEN("measured", COLUMNS), .help = "Columns to compare the run with, by signal"},
    {OPEN("excluded", "number[][]"), .help = "Spans of time `{ from, to }` that are not compared"},
    {OPEN("held_back", "number[][]"),
     .help = "Spans of time that judge a fit, and take no part in it"},
    {NUMBER(log_spec, stretch, "s", 0, 0, INFINITY),
     .help = "If above 0, the loads are reset to their measured state this often, and after each "
             "excluded span"},
    {0}};

static const schema log_schema = {
    .name = "log",
    .help = "`log`: a robot's own record. See [Calibrating](calibration.md).",
    .fields = log_fields,
    .optional = true};

const char *const pwm_names[] = {"averaged", "switched", "auto", NULL};
const char *const solver_names[] = {"cvode", "fast", "auto", NULL};

#define PARTS(member, one)                                                                         \
  MEMBER(scenario, member, FIELD_PARTS), .count_offset = offsetof(scenario, one##_count),          \
                                         .size = sizeof(one##_spec), .table = &one##_schema,       \
                                         .required = true

const field scenario_fields[] = {
    [PARTS_BATTERIES] = {PARTS(batteries, battery), .help = "The batteries, by name"},
    [PARTS_BANKS] = {PARTS(banks, bank), .help = "The banks of motor ports, by name"},
    [PARTS_LOADS] = {PARTS(loads, load), .help = "What the motors drive, by name"},
    [PARTS_MOTORS] = {PARTS(motors, motor), .help = "The motors, by name"},
    {NUMBER(scenario, duration, "s", NAN, 1e-9, 1e6), .exact = true,
     .otherwise = "the length of `log`; required without one",
     .help = "How long the run lasts, whether the script ends sooner or never"},
    {NUMBER(scenario, ambient, "°C", 25, -100, 200), .live = true, .most_usual = 60,
     .hint = "the unit is °C, not kelvin or °F", .help = "Temperature of the air around the fuses"},
    {CHOICE(scenario, pwm, pwm_names, PWM_AUTO),
     .help = "`switched` follows every edge, and `averaged` only each period's mean and ripple. "
             "`auto` [averages where that holds](model.md#pwm)"},
    {CHOICE(scenario, solver, solver_names, SOLVER_AUTO),
     .help = "`auto` is `cvode` for an averaged run. It is `fast` for a switched one, and in "
             "sweeps, tunings and calibrations"},
    {NUMBER(scenario, accuracy, "", 1, 0.01, 1e4), .exact = true,
     .help = "The solver's tolerances are divided by this"},
    {TABLE(scenario, controller, controller_schema), .exact = true,
     .help = "The firmware between the script's commands and the bridges"},
    {TABLE(scenario, record, record_schema), .exact = true,
     .help = "Which instants the trace holds"},
    {TABLE(scenario, log, log_schema), .exact = true,
     .help = "A log that drives the run, or that it is compared with"},
    {TEXT(scenario, calibration),
     .help = "A file from `ptcsim calibrate`, whose values and tolerances win over the scenario's"},
    {.name = "script",
     .type = FIELD_CODE,
     .lua_type = "fun(sim: ptcsim.sim)",
     .help = "Drives the robot, as a coroutine in simulated time"},
    {.name = "score",
     .type = FIELD_CODE,
     .lua_type = "fun(sim: ptcsim.sim, result: ptcsim.result): number",
     .otherwise = "the work",
     .help = "Rates a finished run. Higher is better"},
    {OPEN("metrics", "table<string, fun(sim: ptcsim.sim, result: ptcsim.result): number?>"),
     .help = "Your own figures of a finished run, by name"},
    {.name = "expect",
     .type = FIELD_OPEN,
     .or_code = true,
     .lua_type = "ptcsim.expect",
     .help = "What must be true of a finished run"},
    {.name = "params",
     .type = FIELD_OPEN,
     .lua_type = "table",
     .help = "Your own values, seen as `sim.params`"},
    {TOLERANCES, .help = "How far values vary, by path. These override the parts' own"},
    {0}};

const schema scenario_schema = {.name = "scenario",
                                .help = "The table that a scenario file returns.",
                                .fields = scenario_fields};
