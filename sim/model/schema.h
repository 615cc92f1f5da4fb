// Every table of a scenario, and the checks that span its fields.
#ifndef SIM_MODEL_SCHEMA_H
#define SIM_MODEL_SCHEMA_H

#include "sim/model/field.h"

#define MOST_SAMPLES 1e8 // in one trace

extern const schema scenario_schema;

// schema_parts.c. A fuse has two, as its `firmware` lies elsewhere in a bank than in a motor.
extern const schema battery_schema, bank_schema, motor_schema;
extern const schema bank_fuse_schema, motor_fuse_schema;

// schema_loads.c
extern const schema load_schema;

// schema_firmware.c
extern const schema controller_schema, fuse_belief_schema, motor_belief_schema, encoder_schema;
extern const schema current_sensor_schema, derating_schema;

// Refuses a battery that the built-in limiter, if there is one, cannot read.
bool check_limiter_range(const scenario *model, fault *error);

// The top table's fields that hold named parts. A reference names only parts that come earlier.
enum { PARTS_BATTERIES, PARTS_BANKS, PARTS_LOADS, PARTS_MOTORS };
extern const field scenario_fields[];

// Ends each table that may state its own spreads.
#define TOLERANCES                                                                                 \
  .name = "tolerances", .type = FIELD_OPEN, .lua_type = "table<string, ptcsim.spread|false>"

#endif
