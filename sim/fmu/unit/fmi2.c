#include "sim/fmu/unit/fmi2.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/hosted.h"
#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/fmu/robot.h"

static const double SAME_TIME = 1e-6; // s by which the importer's clock may differ

typedef enum { PREPARING, STEPPING, TERMINATED, FAILED } unit_phase;

typedef struct {
  fmi_callbacks host;
  char name[128];
  char *folder;
  json_t *settings;
  fmu_robot robot;
  size_t signal_count, parameter_count; // as the description has them
  char *signal_names;
  double *given; // per variable: what the importer has set, or NAN
  bool stale;    // a parameter has changed since the robot was opened
  double start;  // the importer's time at the run's time 0
  double stop;   // the importer's last time, or INFINITY
  unit_phase phase;
  size_t warnings_told;
  bool out_of_memory;
} unit;

// The arguments of whichever call this is.
typedef struct {
  unit *self;
  const char *guid, *resources;
  const unsigned *references;
  size_t count;
  const double *given;
  double *wanted;
  double time, step;
} call;

static void tell(const unit *self, fmi_status level, const char *text) {
  if (self->host.logger) {
    self->host.logger(self->host.environment, self->name, level,
                      level == FMI_WARNING ? "logStatusWarning" : "logStatusError", "%s", text);
  }
}

static fmi_status perform(hosted_work *work, call *given) {
  unit *self = given->self;
  fault error = {0};
  if (!self) {
    return FMI_ERROR;
  }
  if (!hosted_call(work, given, &self->out_of_memory, &error)) {
    tell(self, FMI_ERROR, error.message);
    return FMI_ERROR;
  }
  for (const warning_list *all = &self->robot.result.warnings; self->warnings_told < all->count;) {
    tell(self, FMI_WARNING, all->items[self->warnings_told++].text);
  }
  return FMI_OK;
}

// From "file:///a%20b", "file://localhost/a%20b" or "file:/a%20b".
static char *folder_of(const char *address) {
  const char *from = address + (strncmp(address, "file:", 5) == 0 ? 5 : 0);
  from += strncmp(from, "//localhost/", 12) == 0 ? 11 : 0;
  char *folder = allocate(strlen(from) + 1, 1);
  for (char *to = folder; *from; to++) {
    bool escaped =
        from[0] == '%' && isxdigit((unsigned char)from[1]) && isxdigit((unsigned char)from[2]);
    *to = (char)(escaped ? strtol((char[]){from[1], from[2], 0}, NULL, 16) : *from);
    from += escaped ? 3 : 1;
  }
  return folder;
}

static const char *setting(const unit *self, const char *key) {
  const char *text = json_string_value(json_object_get(self->settings, key));
  return text ? text : "";
}

// The place of a parameter in the settings, whose key is its path and whose value is its start.
static void *parameter_at(const unit *self, size_t variable) {
  json_t *parameters = json_object_get(self->settings, "parameters");
  void *place = json_object_iter(parameters);
  for (size_t k = self->signal_count; k < variable; k++) {
    place = json_object_iter_next(parameters, place);
  }
  return place;
}

// Loads the scenario, with each parameter that has been set as one more --set.
static bool open_robot(unit *self, fault *error) {
  const json_t *list = json_object_get(self->settings, "set");
  text_list assignments = {0};
  for (size_t k = 0; k < json_array_size(list); k++) {
    const char *text = json_string_value(json_array_get(list, k));
    text_list_add(&assignments, "%s", text ? text : "");
  }
  for (size_t k = self->signal_count; k < self->signal_count + self->parameter_count; k++) {
    if (!isnan(self->given[k])) {
      text_list_add(&assignments, "%s=%s", json_object_iter_key(parameter_at(self, k)),
                    number_format(self->given[k]).text);
    }
  }
  char *file = format_text("%s/%s", self->folder, setting(self, "scenario"));
  const run_request request = {.file = file,
                               .assignments = assignments,
                               .seed = strtoull(setting(self, "seed"), NULL, 10),
                               .draw = json_is_true(json_object_get(self->settings, "draw"))};
  bool ok = robot_open(&self->robot, &request, error);
  free(file);
  text_list_free(&assignments);
  return ok;
}

// Tells one list of signals from another.
static char *signal_names(const fmu_robot *robot) {
  char *names = format_text("%s", "");
  for (size_t k = 0; k < robot->count; k++) {
    char *longer = format_text("%s %s", names, robot->signals[k].path);
    free(names);
    names = longer;
  }
  return names;
}

static bool command(const fmu_robot *robot, size_t variable, double value, fault *error) {
  const char *motor = robot_motor_of(robot, variable);
  return motor ? engine_command(robot->machine, motor, value, error)
               : bad_input(error, "%s is an output", robot->signals[variable].path);
}

// Makes the robot that of the present parameters, and gives it the inputs that are already set.
static bool refresh(unit *self, fault *error) {
  if (self->phase == FAILED) {
    return failure(error, "the run has failed; reset it");
  }
  if (!self->stale) {
    return true;
  }
  robot_close(&self->robot);
  self->warnings_told = 0;
  if (!open_robot(self, error)) {
    return false;
  }
  char *names = signal_names(&self->robot);
  bool ok = strcmp(names, self->signal_names) == 0 ||
            bad_input(error, "a parameter must not change which parts there are");
  free(names);
  for (size_t k = 0; ok && k < self->signal_count; k++) {
    ok = isnan(self->given[k]) || command(&self->robot, k, self->given[k], error);
  }
  self->stale = !ok;
  return ok;
}

static void forget(unit *self) {
  for (size_t k = 0; k < self->signal_count + self->parameter_count; k++) {
    self->given[k] = NAN;
  }
  self->phase = PREPARING;
  self->start = 0;
  self->stop = INFINITY;
}

static bool reset(void *context, fault *error) {
  unit *self = ((call *)context)->self;
  forget(self);
  self->stale = true;
  return refresh(self, error);
}

static bool instantiate(void *context, fault *error) {
  const call *given = context;
  unit *self = given->self;
  self->folder = folder_of(given->resources ? given->resources : "");
  char *path = format_text("%s/" FMU_SETTINGS, self->folder);
  self->settings = json_load_file(path, 0, NULL);
  free(path);
  if (!self->settings) {
    return bad_input(error, "%s: the FMU's resources are not there", self->folder);
  }
  if (!given->guid || strcmp(given->guid, setting(self, "guid")) != 0) {
    return bad_input(error, "the model description is that of another FMU");
  }
  if (!open_robot(self, error)) {
    return false;
  }
  self->signal_names = signal_names(&self->robot);
  self->signal_count = self->robot.count;
  self->parameter_count = json_object_size(json_object_get(self->settings, "parameters"));
  self->given = allocate(self->signal_count + self->parameter_count, sizeof *self->given);
  forget(self);
  return true;
}

static bool release(void *context, fault *error) {
  (void)error;
  unit *self = ((call *)context)->self;
  robot_close(&self->robot);
  json_decref(self->settings);
  free(self->folder);
  free(self->signal_names);
  free(self->given);
  return true;
}

static bool get_variable(unit *self, size_t variable, double *value, fault *error) {
  if (variable >= self->signal_count) {
    const char *start = json_string_value(json_object_iter_value(parameter_at(self, variable)));
    *value = isnan(self->given[variable]) && start ? strtod(start, NULL) : self->given[variable];
    return true;
  }
  if (!refresh(self, error)) {
    return false;
  }
  const script_host *host = engine_host(self->robot.machine);
  return host->get(host->context, self->robot.signals[variable].path, value, error);
}

static bool set_variable(unit *self, size_t variable, double value, fault *error) {
  if (self->phase == TERMINATED) {
    return bad_input(error, "the run is terminated; reset it");
  }
  if (variable >= self->signal_count) {
    const char *path = json_object_iter_key(parameter_at(self, variable));
    if (self->phase != PREPARING || isnan(value)) {
      return bad_input(error, "%s takes a number, and only before initialisation ends", path);
    }
    self->stale = true;
  } else if (!refresh(self, error) || !command(&self->robot, variable, value, error)) {
    return false;
  }
  self->given[variable] = value;
  return true;
}

static bool exchange(void *context, fault *error) {
  const call *given = context;
  unit *self = given->self;
  bool ok = true;
  for (size_t k = 0; ok && k < given->count; k++) {
    unsigned variable = given->references[k];
    if (variable >= self->signal_count + self->parameter_count) {
      return bad_input(error, "there is no variable %u", variable);
    }
    ok = given->wanted ? get_variable(self, variable, &given->wanted[k], error)
                       : set_variable(self, variable, given->given[k], error);
  }
  return ok;
}

static bool begin_stepping(void *context, fault *error) {
  unit *self = ((call *)context)->self;
  if (self->phase == TERMINATED) {
    return bad_input(error, "the run is terminated; reset it");
  }
  if (!refresh(self, error)) {
    return false;
  }
  self->phase = STEPPING;
  return true;
}

static bool advance(void *context, fault *error) {
  const call *given = context;
  unit *self = given->self;
  if (!begin_stepping(context, error)) {
    return false;
  }
  engine *machine = self->robot.machine;
  const script_host *host = engine_host(machine);
  double now = self->start + host->time(host->context);
  if (!(fabs(given->time - now) <= SAME_TIME && given->step >= 0)) {
    return bad_input(error, "a step must go forward from %.9g s, where the last one ended", now);
  }
  if (given->time + given->step > self->stop + SAME_TIME) {
    return bad_input(error, "a step must not pass the stop time of %.9g s", self->stop);
  }
  // The step itself while the clocks agree, so that it is a script's wait to the bit.
  double late = given->time - now;
  bool ok = engine_wait(machine, given->step + (fabs(late) > SAME_TIME / 100 ? late : 0), error) &&
            (!engine_is_over(machine) || bad_input(error, "a run cannot pass a million seconds"));
  self->phase = ok ? STEPPING : FAILED;
  return ok;
}

// NOLINTBEGIN(readability-identifier-naming): the standard's names

const char *fmi2GetTypesPlatform(void) {
  return "default";
}

const char *fmi2GetVersion(void) {
  return "2.0";
}

fmi_status fmi2SetDebugLogging(void *component, int on, size_t count,
                               const char *const *categories) {
  (void)on, (void)count, (void)categories;
  return component ? FMI_OK : FMI_ERROR;
}

void *fmi2Instantiate(const char *name, fmi_kind kind, const char *guid, const char *resources,
                      const fmi_callbacks *callbacks, int visible, int logging) {
  (void)visible, (void)logging;
  unit *self = kind == FMI_CO_SIMULATION ? calloc(1, sizeof *self) : NULL;
  if (!self) {
    return NULL;
  }
  self->host = callbacks ? *callbacks : self->host;
  strncpy(self->name, name ? name : "", sizeof self->name - 1);
  if (perform(instantiate, &(call){self, .guid = guid, .resources = resources}) != FMI_OK) {
    fmi2FreeInstance(self);
    return NULL;
  }
  return self;
}

void fmi2FreeInstance(void *component) {
  perform(release, &(call){.self = component});
  free(component);
}

fmi_status fmi2SetupExperiment(void *component, int has_tolerance, double tolerance, double start,
                               int has_stop, double stop) {
  (void)has_tolerance, (void)tolerance;
  if (component) {
    ((unit *)component)->start = start;
    ((unit *)component)->stop = has_stop ? stop : INFINITY;
  }
  return component ? FMI_OK : FMI_ERROR;
}

fmi_status fmi2EnterInitializationMode(void *component) {
  return component ? FMI_OK : FMI_ERROR;
}

fmi_status fmi2ExitInitializationMode(void *component) {
  return perform(begin_stepping, &(call){.self = component});
}

fmi_status fmi2Terminate(void *component) {
  unit *self = component;
  if (self && self->phase != FAILED) {
    self->phase = TERMINATED;
  }
  return component ? FMI_OK : FMI_ERROR;
}

fmi_status fmi2Reset(void *component) {
  return perform(reset, &(call){.self = component});
}

fmi_status fmi2GetReal(void *component, const unsigned *references, size_t count, double *values) {
  return perform(exchange,
                 &(call){component, .references = references, .count = count, .wanted = values});
}

fmi_status fmi2SetReal(void *component, const unsigned *references, size_t count,
                       const double *values) {
  return perform(exchange,
                 &(call){component, .references = references, .count = count, .given = values});
}

fmi_status fmi2DoStep(void *component, double time, double step, int no_going_back) {
  (void)no_going_back;
  return perform(advance, &(call){component, .time = time, .step = step});
}

// NOLINTEND(readability-identifier-naming)
