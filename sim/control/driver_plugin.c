// The user's own controller, in a shared object. The loader has already checked that the command
// line allows native code.
#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/control/driver.h"
#include "sim/control/ptcsim_plugin.h"
#include "sim/control/settings.h"

_Static_assert(PTCSIM_FULL_COMMAND == PTC_FULL_COMMAND, "both take the sensors' readings");

typedef struct {
  const char *name; // as the scenario gives it
  void *library;
  const ptcsim_plugin *calls;
  void *state;
  bool created;
  ptcsim_setup setup;
  ptcsim_motor *motors;
  const char **bank_names;
  ptcsim_outputs outputs;
} plugin;

static void destroy(void *state) {
  plugin *self = state;
  if (self->created && self->calls->destroy) {
    self->calls->destroy(self->state);
  }
  if (self->library) {
    dlclose(self->library);
  }
  free(self->motors);
  free(self->bank_names);
  free(self->outputs.command);
  free(self->outputs.motors);
  free(self->outputs.banks);
  free(self);
}

static bool load(plugin *self, const char *path, fault *error) {
  self->library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!self->library) {
    return bad_input(error, "cannot be loaded: %s", dlerror());
  }
  self->calls = dlsym(self->library, "ptcsim_controller");
  if (!self->calls) {
    return bad_input(error, "does not define the symbol ptcsim_controller; see ptcsim_plugin.h");
  }
  if (self->calls->abi < 1 || self->calls->abi > PTCSIM_PLUGIN_ABI) {
    return bad_input(
        error,
        "has ABI version %u, and this ptcsim takes versions 1 to %d; rebuild it with this "
        "ptcsim's ptcsim_plugin.h",
        self->calls->abi, PTCSIM_PLUGIN_ABI);
  }
  return self->calls->tick || bad_input(error, "has no tick function in ptcsim_controller");
}

static ptcsim_belief *beliefs_at_rest(const scenario *nominal, size_t count) {
  ptcsim_belief *beliefs = allocate(count, sizeof *beliefs);
  for (size_t k = 0; k < count; k++) {
    beliefs[k] = (ptcsim_belief){.temperature = settings_ambient(nominal),
                                 .time_to_trip = from_fixed(PTC_LONG_TIME)};
  }
  return beliefs;
}

static void describe_robot(plugin *self, const scenario *nominal) {
  self->motors = allocate(nominal->motor_count, sizeof *self->motors);
  self->bank_names = allocate(nominal->bank_count, sizeof *self->bank_names);
  for (size_t m = 0; m < nominal->motor_count; m++) {
    const motor_spec *motor = &nominal->motors[m];
    self->motors[m] = (ptcsim_motor){motor->name, (uint32_t)motor->part.bank,
                                     (uint32_t)motor->encoder.bits, motor->encoder.ticks};
  }
  for (size_t b = 0; b < nominal->bank_count; b++) {
    self->bank_names[b] = nominal->banks[b].name;
  }
  const plugin_options *options = &nominal->controller.options;
  self->setup = (ptcsim_setup){.motor_count = (uint32_t)nominal->motor_count,
                               .bank_count = (uint32_t)nominal->bank_count,
                               .motors = self->motors,
                               .bank_names = self->bank_names,
                               .period = nominal->controller.period,
                               .options = {options->a, options->b, options->c, options->d}};
  self->outputs = (ptcsim_outputs){allocate(nominal->motor_count, sizeof(int16_t)),
                                   beliefs_at_rest(nominal, nominal->motor_count),
                                   beliefs_at_rest(nominal, nominal->bank_count)};
}

static bool start(plugin *self, fault *error) {
  const char *refusal =
      self->calls->create ? self->calls->create(&self->setup, &self->state) : NULL;
  self->created = !refusal;
  return !refusal || bad_input(error, "refused the run: %s", refusal);
}

static void *create(const prepared_run *run, fault *error) {
  plugin *self = allocate(1, sizeof *self);
  self->name = run->nominal.controller.plugin;
  describe_robot(self, &run->nominal);
  if (!load(self, run->plugin_path, error) || !start(self, error)) {
    fault_prefix(error, "controller.plugin \"%s\"", self->name);
    destroy(self);
    return NULL;
  }
  return self;
}

static bool take_beliefs(const ptcsim_belief *given, control_belief *beliefs, size_t count) {
  for (size_t k = 0; k < count; k++) {
    const ptcsim_belief *one = &given[k];
    if (!isfinite(one->current) || !isfinite(one->temperature) || !isfinite(one->time_to_trip)) {
      return false;
    }
    beliefs[k] =
        (control_belief){one->current, one->temperature, one->time_to_trip, one->limiting, 0};
  }
  return true;
}

// A lowered command is put down to the motor's own fuse if that is limiting, or else to its bank's.
static ptc_binding binding_of(const plugin *self, const driver_tick *tick, size_t m) {
  if (abs(self->outputs.command[m]) >= abs(tick->inputs.request[m])) {
    return PTC_UNBOUND;
  }
  if (self->outputs.motors[m].limiting) {
    return PTC_BOUND_BY_MOTOR;
  }
  return self->outputs.banks[self->motors[m].bank].limiting ? PTC_BOUND_BY_BANK : PTC_UNBOUND;
}

static bool step(void *state, const driver_tick *tick, fault *error) {
  plugin *self = state;
  const ptc_inputs *read = &tick->inputs;
  size_t motors = self->setup.motor_count;
  ptcsim_inputs inputs = {read->time_us,    read->request, read->count,
                          read->battery_mv, tick->current, tick->battery_mv};
  memcpy(self->outputs.command, read->request, motors * sizeof *read->request);
  self->calls->tick(self->state, &inputs, &self->outputs);
  if (!take_beliefs(self->outputs.motors, tick->motors, motors) ||
      !take_beliefs(self->outputs.banks, tick->banks, self->setup.bank_count)) {
    return bad_input(error,
                     "controller.plugin \"%s\": reported an estimate that is not finite, at %g s",
                     self->name, tick->time);
  }
  for (size_t m = 0; m < motors; m++) {
    tick->motors[m].binding = binding_of(self, tick, m);
  }
  driver_send(tick, self->outputs.command, motors);
  return true;
}

const driver plugin_driver = {create, step, destroy};
