// What a run found.
#ifndef SIM_MODEL_RESULT_H
#define SIM_MODEL_RESULT_H

#include <stdint.h>

#include "sim/base/warnings.h"
#include "sim/model/log_fit.h"
#include "sim/model/scenario.h"

enum { MOST_METRICS = 24 };
enum { SOURCE_SIZE = NAME_SIZE + 16 }; // bytes in a name such as "motors.left"

typedef enum {
  EVENT_TRIP,
  EVENT_RESET,
  EVENT_ENGAGE,
  EVENT_RELEASE,
  EVENT_BROWNOUT,
  EVENT_RECOVER,
} event_kind;

typedef struct {
  double time; // s
  event_kind kind;
  const char *source; // owned by the result; not a copy, since a long run has very many events
} run_event;

typedef struct {
  char source[SOURCE_SIZE];
  size_t trips;
  double first_trip_time;  // s; NAN if it held
  double peak_temperature; // C
  double margin;           // K from the peak up to the trip temperature
  double time_limited;     // s for which the firmware limited this motor or bank
} fuse_result;

typedef struct {
  char name[NAME_SIZE];
  double lowest_voltage, highest_voltage; // V
  double capacitor_current_rms;           // A over the whole run
  // Over the recorded window. The voltage is NAN with pwm = "averaged", which has no ripple in it.
  double recorded_capacitor_current_rms, voltage_peak_to_peak;
} bank_result;

// Joules over the whole run. Each term is integrated on its own.
typedef struct {
  double battery; // given up by the cells
  double work;    // delivered to the loads
  double heat;    // lost in batteries, fuses, capacitors, bridges, windings and gears
  double stored;  // gained by capacitors, inductances and rotors
  double error;   // battery - work - heat - stored, as a fraction of the energy that moved
} energy_balance;

typedef struct {
  char text[160];
  bool met;
} expectation;

typedef struct {
  char name[NAME_SIZE];
  double value; // NAN for none
} metric;

typedef struct {
  bool complete;            // false if the run was interrupted or failed
  double end_time;          // s
  const char *pwm, *solver; // those in use at the end; static
  double averaged_time;     // s for which the run was averaged, from its start
  size_t trips, brownouts;
  size_t engagements;     // times that a limit was applied, over all motors and banks
  double first_trip_time; // s; NAN if none
  double margin;          // K, the least of any fuse; NAN with no fuse
  double time_limited;    // s for which anything was limited
  double lowest_voltage, highest_voltage; // V on any bus
  double score;                           // the work, unless the scenario has its own
  energy_balance energy;
  uint64_t steps, evaluations, restarts; // the solver's effort
  size_t fuse_count, bank_count, event_count, expectation_count, metric_count, fit_count;
  fuse_result *fuses; // the banks', the motors' and then the batteries'
  bank_result *banks;
  run_event *events;
  char (*sources)[SOURCE_SIZE]; // the names of the banks, the motors and then the batteries
  expectation *expectations;
  metric *metrics;
  log_fit *fits;
  warning_list warnings;
} run_result;

const char *event_name(event_kind kind);
size_t result_unmet_expectations(const run_result *result);

// The fuse that tripped first, or else came closest; NULL with no fuse.
const fuse_result *result_closest_fuse(const run_result *result);
void result_free(run_result *result);

// One signal of a run.
typedef struct {
  char path[SOURCE_SIZE + 48]; // dotted, such as "controller.motors.m.current"
  const char *units;
  const char *meaning;
} signal_info;

#endif
