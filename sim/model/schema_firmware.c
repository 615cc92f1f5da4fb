// The fields of the firmware's settings and of its sensors.
#include <math.h>

#include "sim/model/schema.h"

static const char *const controller_kinds[] = {"none",   "hysteresis", "threshold", "predictive",
                                               "plugin", "lua",        NULL};

static const field controller_fields[] = {
    {CHOICE(controller_spec, kind, controller_kinds, CONTROLLER_NONE), .help = "The strategy"},
    {NUMBER(controller_spec, period, "s", 0.02, 1e-4, 1),
     .hint = "the unit is seconds, so 20 ms is 0.02", .help = "Time between ticks"},
    {NUMBER(controller_spec, engage, "s", 4, 0, 600), .kinds = KIND(CONTROLLER_HYSTERESIS),
     .help = "Time to trip below which the limit is applied"},
    {NUMBER(controller_spec, release, "s", 10, 0, 600), .kinds = KIND(CONTROLLER_HYSTERESIS),
     .help = "Time to trip above which it is lifted"},
    {.name = "step",
     .type = FIELD_CODE,
     .kinds = KIND(CONTROLLER_LUA),
     .required = true,
     .lua_type = "fun(tick: ptcsim.tick)",
     .help = "Called at each tick, to change `tick.command`"},
    {0}};

static bool check_controller(void *record, const scenario *model, fault *error) {
  (void)model;
  const controller_spec *controller = record;
  return controller->kind != CONTROLLER_HYSTERESIS || controller->release >= controller->engage ||
         conflict(error, "release is %g s, below the engage time of %g s", controller->release,
                  controller->engage);
}

const schema controller_schema = {.name = "controller",
                                  .help = "`controller`: the firmware.",
                                  .fields = controller_fields,
                                  .check = check_controller};

static const field fuse_belief_fields[] = {
    {NUMBER(fuse_belief, hold_current, "A", NAN, 0.01, 200), .otherwise = "the nominal fuse's",
     .hint = "the unit is amperes, so 900 mA is 0.9", .help = "At 25 °C"},
    {NUMBER(fuse_belief, time_constant, "s", NAN, 0.01, 1e4), .otherwise = "the nominal fuse's",
     .help = "Thermal time constant"},
    {0}};

const schema fuse_belief_schema = {.name = "ptc_firmware",
                                   .help = "`ptc.firmware`: what the firmware believes of a fuse.",
                                   .fields = fuse_belief_fields};

static const field motor_belief_fields[] = {
    {NUMBER(motor_belief, resistance, "Ω", NAN, 0, 1e3), .otherwise = "the nominal motor's",
     .help = "Of the winding"},
    {NUMBER(motor_belief, ke, "V·s/rad", NAN, 0, 1e3), .otherwise = "the nominal motor's",
     .help = "Back-EMF constant"},
    {0}};

const schema motor_belief_schema = {
    .name = "motor_firmware",
    .help = "`motors.NAME.firmware`: what the firmware believes of a motor.",
    .fields = motor_belief_fields};

static const field encoder_fields[] = {
    {NUMBER(encoder_spec, ticks, "", 0, 1, 1e6), .or_zero = true,
     .help = "Counts per turn of the output shaft; 0 for no encoder"},
    {0}};

const schema encoder_schema = {.name = "encoder",
                               .help = "`motors.NAME.encoder`: the sensor on its output shaft.",
                               .fields = encoder_fields};
