#include "sim/fmu/unit/fmi2.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/hosted.h"
#include "sim/base/memory.h"
#include "sim/fmu/robot.h"

static const double SAME_TIME = 1e-6; // s by which the importer's clock may differ

typedef struct {
  fmi_callbacks host;
  char name[128];
  char *folder;
  json_t *settings;
  fmu_robot robot;
  double start; // the importer's time at the run's time 0
  size_t warnings_told;
  bool out_of_memory, stopped;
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

static bool restart(void *context, fault *error) {
  unit *self = ((call *)context)->self;
  robot_close(&self->robot);
  const json_t *list = json_object_get(self->settings, "set");
  text_list assignments = {0};
  for (size_t k = 0; k < json_array_size(list); k++) {
    const char *text = json_string_value(json_array_get(list, k));
    text_list_add(&assignments, "%s", text ? text : "");
  }
  char *file = format_text("%s/%s", self->folder, setting(self, "scenario"));
  const run_request request = {.file = file,
                               .assignments = assignments,
                               .seed = strtoull(setting(self, "seed"), NULL, 10),
                               .draw = json_is_true(json_object_get(self->settings, "draw"))};
  self->stopped = !robot_open(&self->robot, &request, error);
  self->warnings_told = 0;
  self->start = 0;
  free(file);
  text_list_free(&assignments);
  return !self->stopped;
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
  return restart(context, error);
}

static bool release(void *context, fault *error) {
  (void)error;
  unit *self = ((call *)context)->self;
  robot_close(&self->robot);
  json_decref(self->settings);
  free(self->folder);
  return true;
}

static bool is_running(const unit *self, fault *error) {
  return !self->stopped || failure(error, "the run has failed; reset it");
}

static bool exchange(void *context, fault *error) {
  const call *given = context;
  const fmu_robot *robot = &given->self->robot;
  bool ok = is_running(given->self, error);
  for (size_t k = 0; ok && k < given->count; k++) {
    if (given->references[k] >= robot->count) {
      return bad_input(error, "there is no variable %u", given->references[k]);
    }
    const char *path = robot->signals[given->references[k]].path;
    if (given->wanted) {
      const script_host *host = engine_host(robot->machine);
      ok = host->get(host->context, path, &given->wanted[k], error);
    } else {
      const char *motor = robot_motor_of(robot, given->references[k]);
      ok = motor ? engine_command(robot->machine, motor, given->given[k], error)
                 : bad_input(error, "%s is an output", path);
    }
  }
  return ok;
}

static bool advance(void *context, fault *error) {
  const call *given = context;
  unit *self = given->self;
  if (!is_running(self, error)) {
    return false;
  }
  engine *machine = self->robot.machine;
  const script_host *host = engine_host(machine);
  double now = self->start + host->time(host->context);
  if (!(fabs(given->time - now) <= SAME_TIME && given->step >= 0)) {
    return bad_input(error, "a step must go forward from %.9g s, where the last one ended", now);
  }
  // The step itself while the clocks agree, so that it is a script's wait to the bit.
  double late = given->time - now;
  self->stopped =
      !engine_wait(machine, given->step + (fabs(late) > SAME_TIME / 100 ? late : 0), error) ||
      (engine_is_over(machine) && !bad_input(error, "a run cannot pass a million seconds"));
  return !self->stopped;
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
  (void)has_tolerance, (void)tolerance, (void)has_stop, (void)stop;
  if (component) {
    ((unit *)component)->start = start;
  }
  return component ? FMI_OK : FMI_ERROR;
}

fmi_status fmi2EnterInitializationMode(void *component) {
  return component ? FMI_OK : FMI_ERROR;
}

fmi_status fmi2ExitInitializationMode(void *component) {
  return component ? FMI_OK : FMI_ERROR;
}

fmi_status fmi2Terminate(void *component) {
  return component ? FMI_OK : FMI_ERROR;
}

fmi_status fmi2Reset(void *component) {
  return perform(restart, &(call){.self = component});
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
