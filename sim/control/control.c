#include "sim/control/control.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/random.h"
#include "sim/control/settings.h"

struct control {
  const prepared_run *run;
  const driver *kind;
  void *state; // the driver's
  sensors *rig;
  sim_time booted, next_tick;
  sim_time period;
  double jitter; // s
  random_stream lateness;
  control_belief *motors;
  control_belief *banks;
};

static const driver *driver_for(controller_kind kind) {
  if (controller_is_built_in(kind)) {
    return &limiter_driver;
  }
  if (kind == CONTROLLER_ORACLE) {
    return &oracle_driver;
  }
  return kind == CONTROLLER_PLUGIN ? &plugin_driver : &script_driver;
}

static void forget(control *computer) {
  const scenario *nominal = &computer->run->nominal;
  control_belief at_rest = {.temperature = settings_ambient(nominal),
                            .time_to_trip = from_fixed(PTC_LONG_TIME)};
  for (size_t k = 0; k < nominal->motor_count; k++) {
    computer->motors[k] = at_rest;
  }
  for (size_t k = 0; k < nominal->bank_count; k++) {
    computer->banks[k] = at_rest;
  }
}

control *control_create(const prepared_run *run, fault *error) {
  const scenario *nominal = &run->nominal;
  const driver *kind = driver_for(nominal->controller.kind);
  void *state = kind->create(run, error);
  if (!state) {
    return NULL;
  }
  control *computer = allocate(1, sizeof *computer);
  *computer = (control){.run = run,
                        .kind = kind,
                        .state = state,
                        .rig = sensors_create(nominal, run->seed),
                        .period = time_from_seconds(nominal->controller.period),
                        .jitter = nominal->controller.sensors.jitter,
                        .lateness = random_open(run->seed, "loop jitter"),
                        .motors = allocate(nominal->motor_count, sizeof(control_belief)),
                        .banks = allocate(nominal->bank_count, sizeof(control_belief))};
  forget(computer);
  return computer;
}

void control_free(control *computer) {
  if (!computer) {
    return;
  }
  if (computer->state) {
    computer->kind->destroy(computer->state);
  }
  sensors_free(computer->rig);
  free(computer->motors);
  free(computer->banks);
  free(computer);
}

bool control_restart(control *computer, sim_time now, fault *error) {
  computer->kind->destroy(computer->state);
  computer->state = computer->kind->create(computer->run, error);
  computer->booted = computer->next_tick = now;
  forget(computer);
  return computer->state;
}

sim_time control_next_tick(const control *computer) {
  return computer->next_tick;
}

// A port has one command. Of those that a controller has changed for its motors, it is the lowest.
static void share_ports(const scenario *nominal, const double *request, double *command) {
  for (size_t m = 0; m < nominal->motor_count; m++) {
    size_t port = nominal->motors[m].port;
    if (command[m] != request[m] &&
        (command[port] == request[port] || fabs(command[m]) < fabs(command[port]))) {
      command[port] = command[m];
    }
  }
  for (size_t m = 0; m < nominal->motor_count; m++) {
    command[m] = command[nominal->motors[m].port];
  }
}

bool control_tick(control *computer, const control_truth *truth, double *command, fault *error) {
  sim_time now = computer->next_tick - computer->booted;
  computer->next_tick += computer->period;
  if (computer->jitter > 0) {
    computer->next_tick +=
        time_from_seconds(computer->jitter * random_uniform(&computer->lateness));
  }
  driver_tick tick = {.time = time_in_seconds(now),
                      .request = truth->request,
                      .inputs = sensors_read(computer->rig, now, truth),
                      .battery_mv = sensors_millivolts(computer->rig),
                      .current = sensors_currents(computer->rig),
                      .truth = truth,
                      .command = command,
                      .motors = computer->motors,
                      .banks = computer->banks};
  if (!computer->kind->tick(computer->state, &tick, error)) {
    return false;
  }
  share_ports(&computer->run->nominal, truth->request, command);
  return true;
}

const control_belief *control_motors(const control *computer) {
  return computer->motors;
}

const control_belief *control_banks(const control *computer) {
  return computer->banks;
}

void driver_send(const driver_tick *tick, const int16_t *command, size_t count) {
  for (size_t m = 0; m < count; m++) {
    int32_t sent = ptc_clamp(command[m], -PTC_FULL_COMMAND, PTC_FULL_COMMAND);
    bool unchanged = sent == tick->inputs.request[m] && sent != 0;
    tick->command[m] = unchanged ? tick->request[m] : sent / (double)PTC_FULL_COMMAND;
  }
}
