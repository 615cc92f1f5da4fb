// Every signal that a scenario has, with its name and its unit.
#ifndef SIM_MODEL_SIGNAL_TABLE_H
#define SIM_MODEL_SIGNAL_TABLE_H

#include "sim/base/fault.h"
#include "sim/model/result.h"

// A load's signals belong to its kind, and are numbered from QUANTITY_COUNT on.
// clang-format off
#define QUANTITIES(X)                                                                              \
  X(BATTERY_VOLTAGE, BATTERIES, "voltage", "V", ELECTRICAL, "voltage at the terminals")            \
  X(BATTERY_CURRENT, BATTERIES, "current", "A", ELECTRICAL, "current out of the battery")          \
  X(BATTERY_MEAN, BATTERIES, "current_mean", "A", ELECTRICAL, "mean current since the last sample") \
  X(BATTERY_CHARGE, BATTERIES, "charge", "1", STATE, "fraction of the capacity that is left")      \
  X(MAIN_TEMPERATURE, MAIN_FUSES, "ptc_temperature", "degC", STATE,                                \
    "temperature of the fuse's core")                                                              \
  X(MAIN_RESISTANCE, MAIN_FUSES, "ptc_resistance", "ohm", ELECTRICAL, "resistance of the fuse")    \
  X(BANK_VOLTAGE, BANKS, "voltage", "V", ELECTRICAL, "bus voltage")                                \
  X(BANK_CURRENT, BANKS, "current", "A", ELECTRICAL, "current through the fuse")                   \
  X(BANK_MEAN, BANKS, "current_mean", "A", ELECTRICAL, "mean current since the last sample")       \
  X(BANK_RMS, BANKS, "current_rms", "A", ELECTRICAL, "RMS current since the last sample")          \
  X(CAPACITOR, BANKS, "capacitor_current", "A", ELECTRICAL, "current out of the capacitor")        \
  X(CAPACITOR_RMS, BANKS, "capacitor_current_rms", "A", ELECTRICAL,                                \
    "RMS capacitor current since the last sample")                                                 \
  X(BANK_TEMPERATURE, BANKS, "ptc_temperature", "degC", STATE, "temperature of the fuse's core")   \
  X(BANK_RESISTANCE, BANKS, "ptc_resistance", "ohm", ELECTRICAL, "resistance of the fuse")         \
  X(COMMAND, MOTORS, "command", "1", STATE, "command that the script requested")                   \
  X(APPLIED, MOTORS, "applied", "1", STATE, "command that the controller passed on")               \
  X(DUTY, MOTORS, "duty", "1", ELECTRICAL, "duty of the bridge")                                   \
  X(MOTOR_VOLTAGE, MOTORS, "voltage", "V", ELECTRICAL, "voltage across the motor and its fuse")    \
  X(MOTOR_CURRENT, MOTORS, "current", "A", ELECTRICAL, "winding current")                          \
  X(MOTOR_MEAN, MOTORS, "current_mean", "A", ELECTRICAL, "mean current since the last sample")     \
  X(MOTOR_RMS, MOTORS, "current_rms", "A", ELECTRICAL, "RMS current since the last sample")        \
  X(MOTOR_SPEED, MOTORS, "speed", "rad/s", STATE, "speed of the output shaft")                     \
  X(MOTOR_TEMPERATURE, MOTORS, "ptc_temperature", "degC", STATE, "temperature of the fuse's core") \
  X(MOTOR_RESISTANCE, MOTORS, "ptc_resistance", "ohm", ELECTRICAL, "resistance of the fuse")       \
  X(WINDING_TEMPERATURE, WINDINGS, "winding_temperature", "degC", STATE,                           \
    "temperature of the winding")                                                                  \
  BELIEFS(X, BANK, BANK_BELIEFS)                                                                   \
  BELIEFS(X, MOTOR, MOTOR_BELIEFS)                                                                 \
  X(BINDING, MOTOR_BELIEFS, "binding", "1", STATE,                                                 \
    "which fuse limits it: 0 none, 1 its own, 2 its bank's, 3 a partner's")

#define BELIEFS(X, KIND, GROUP)                                                                    \
  X(BELIEVED_##KIND##_CURRENT, GROUP, "current", "A", STATE, "estimated current")                  \
  X(BELIEVED_##KIND##_TEMPERATURE, GROUP, "temperature", "degC", STATE,                            \
    "estimated fuse temperature")                                                                  \
  X(KIND##_TIME_TO_TRIP, GROUP, "time_to_trip", "s", STATE, "estimated time to trip")              \
  X(KIND##_LIMITING, GROUP, "limiting", "1", STATE, "1 while the limit is applied")
// clang-format on

#define QUANTITY_AS_ENUM(id, ...) id,
typedef enum { QUANTITIES(QUANTITY_AS_ENUM) QUANTITY_COUNT } signal_quantity;

typedef struct {
  int quantity;
  size_t part;
  bool electrical; // depends on the inputs at this instant, not on the states alone
  size_t index;    // in the table
} signal_source;

typedef struct {
  size_t count;
  signal_info *infos;
  signal_source *sources;
  const signal_info **sorted; // by path
} signal_table;

signal_table signals_create(const scenario *spec);
void signals_free(signal_table *table);

// NULL, with a fault, if there is none of that path.
const signal_source *signals_find(const signal_table *table, const char *path, fault *error);

#endif
