// A scenario as checked C data. The parts of each kind are sorted by name.
#ifndef SIM_MODEL_SCENARIO_H
#define SIM_MODEL_SCENARIO_H

#include "plant/parts.h"
#include "sim/model/firmware_spec.h"

enum {
  NAME_SIZE = 64,  // bytes in a part's name, with its terminator
  MOST_PARTS = 256 // of each kind
};

typedef struct {
  char name[NAME_SIZE];
  battery_part part;
  fuse_belief ptc_firmware; // a library fuse brings one, though no limiter guards a main fuse
} battery_spec;

typedef struct {
  char name[NAME_SIZE];
  bank_part part;
  fuse_belief ptc_firmware;
} bank_spec;

typedef struct {
  char name[NAME_SIZE];
  motor_part part;
  bool kt_follows; // it was never given, and so equals ke
  fuse_belief ptc_firmware;
  motor_belief firmware;
  encoder_spec encoder;
  current_sensor_spec current_sensor;
  derating_spec derating;
  char follows[NAME_SIZE]; // the motor whose port it shares; empty for none
  size_t port;             // the motor at the head of its Y cables, which may be itself
} motor_spec;

typedef struct {
  char name[NAME_SIZE];
  load_part part;
} load_spec;

typedef enum {
  ALWAYS_AVERAGED = PWM_AVERAGED,
  ALWAYS_SWITCHED = PWM_SWITCHED,
  PWM_AUTO
} pwm_setting;
typedef enum { SOLVER_CVODE, SOLVER_FAST, SOLVER_AUTO } solver_kind;

// As a scenario writes them. Each list ends with NULL.
extern const char *const pwm_names[], *const solver_names[];

typedef struct {
  double period; // s
  double from;   // s
  double to;     // s; at most the duration
} record_spec;

typedef struct {
  bool present;
  char file[256];
  double stretch; // s; 0 for none
} log_spec;

typedef struct {
  double duration; // s
  double ambient;  // C
  pwm_setting pwm;
  solver_kind solver;
  double accuracy; // divides the solver's tolerances; 1 by default
  controller_spec controller;
  record_spec record;
  log_spec log;
  char calibration[256]; // a file; empty for none
  size_t battery_count, bank_count, motor_count, load_count;
  battery_spec *batteries;
  bank_spec *banks;
  motor_spec *motors;
  load_spec *loads;
} scenario;

scenario scenario_clone(const scenario *original);
void scenario_free(scenario *model);

// Whether they have parts of the same names, and the same kind of controller.
bool scenario_same_parts(const scenario *a, const scenario *b);

// The place in `clone` that corresponds to an `address` in `model` or one of its parts.
void *scenario_counterpart(const scenario *model, const void *address, scenario *clone);

// A value for one field.
typedef struct {
  const char *text; // the name of a choice, or NULL for a number
  double number;    // a flag is 0 or 1
} path_value;

// Adds "motors.NAME" to a list for a message. `list` is NULL or an earlier result, which this
// frees.
char *motor_list_add(char *list, const char *name);

#endif
