#include "sim/library/ptcsim.h"

#include <math.h>
#include <stdlib.h>

#include "sim/api/json.h"
#include "sim/api/session.h"
#include "sim/base/guest.h"
#include "sim/base/memory.h"
#include "sim/store/store.h"

struct ptcsim_simulation {
  session job;
  run_request request;
  text_list texts; // the assignments, the scenario's path, and the trace's
  bool wrecked;
  fault stop; // why the engine cannot go on, if it cannot
  fault error;
  char *summary;
};

// The arguments of whichever call this is.
typedef struct {
  ptcsim_simulation *self;
  const char *name;
  path_value value;
  const ptcsim_options *options;
} call;

static ptcsim_status perform(guest_work *work, call *arguments) {
  ptcsim_simulation *self = arguments->self;
  if (!self) {
    return PTCSIM_FAILED;
  }
  if (guest_do(work, arguments, &self->wrecked, &self->error)) {
    return PTCSIM_OK;
  }
  return self->error.status == STATUS_BAD_INPUT ? PTCSIM_BAD_INPUT : PTCSIM_FAILED;
}

static bool halt(ptcsim_simulation *self, const fault *error) {
  self->stop = *error;
  return false;
}

static bool open_simulation(void *context, fault *error) {
  const call *given = context;
  ptcsim_simulation *self = given->self;
  const ptcsim_options *options = given->options;
  size_t count = 0;
  for (; options->set && options->set[count]; count++) {
    text_list_add(&self->texts, "%s", options->set[count]);
  }
  text_list_add(&self->texts, "%s", given->name ? given->name : "");
  text_list_add(&self->texts, "%s", options->trace ? options->trace : "");
  self->request = (run_request){.file = self->texts.items[count],
                                .assignments = self->texts.items,
                                .assignment_count = count,
                                .seed = options->seed,
                                .draw = options->draw,
                                .allow_plugin = options->allow_plugin,
                                .driven = !options->own_script};
  self->job =
      (session){&self->request, .trace_path = options->trace ? self->texts.items[count + 1] : NULL};
  return (session_open(&self->job, error) && engine_start(self->job.machine, error)) ||
         halt(self, error);
}

ptcsim_status ptcsim_open(const char *file, const ptcsim_options *options,
                          ptcsim_simulation **simulation) {
  static const ptcsim_options defaults;
  *simulation = calloc(1, sizeof **simulation);
  return perform(open_simulation,
                 &(call){*simulation, file, .options = options ? options : &defaults});
}

static bool may_act(const call *given, fault *error) {
  const ptcsim_simulation *self = given->self;
  if (self->stop.status) {
    *error = self->stop;
    return false;
  }
  if (!self->job.machine || !self->request.driven) {
    return bad_input(error, "%s",
                     self->job.machine ? "the scenario's own script drives this run"
                                       : "the run is finished");
  }
  return given->name || bad_input(error, "a name is NULL");
}

static bool command(void *context, fault *error) {
  const call *given = context;
  return may_act(given, error) &&
         engine_command(given->self->job.machine, given->name, given->value.number, error);
}

ptcsim_status ptcsim_command(ptcsim_simulation *simulation, const char *motor, double value) {
  return perform(command, &(call){simulation, motor, .value.number = value});
}

static bool advance(void *context, fault *error) {
  const call *given = context;
  engine *machine = given->self->job.machine;
  if (!may_act(given, error)) {
    return false;
  }
  if (!(given->value.number >= 0)) {
    return bad_input(error, "a wait takes a number of seconds, 0 or more");
  }
  if (engine_is_over(machine)) {
    return bad_input(error, "the run has reached its duration of %g s; set a longer one",
                     ptcsim_time(given->self));
  }
  return engine_wait(machine, given->value.number, error) || halt(given->self, error);
}

ptcsim_status ptcsim_wait(ptcsim_simulation *simulation, double seconds) {
  return perform(advance, &(call){simulation, "wait", .value.number = seconds});
}

static bool get(void *context, fault *error) {
  call *given = context;
  if (!may_act(given, error)) {
    return false;
  }
  const script_host *host = engine_host(given->self->job.machine);
  return host->get(host->context, given->name, &given->value.number, error);
}

ptcsim_status ptcsim_get(ptcsim_simulation *simulation, const char *signal, double *value) {
  call given = {simulation, signal, .value.number = NAN};
  ptcsim_status outcome = perform(get, &given);
  *value = given.value.number;
  return outcome;
}

static bool set(void *context, fault *error) {
  const call *given = context;
  if (!may_act(given, error)) {
    return false;
  }
  const script_host *host = engine_host(given->self->job.machine);
  return host->set(host->context, given->name, given->value, error);
}

ptcsim_status ptcsim_set(ptcsim_simulation *simulation, const char *field, double value) {
  return perform(set, &(call){simulation, field, .value.number = value});
}

ptcsim_status ptcsim_set_word(ptcsim_simulation *simulation, const char *field, const char *word) {
  return perform(set, &(call){simulation, word ? field : NULL, .value.text = word});
}

double ptcsim_time(const ptcsim_simulation *simulation) {
  if (!simulation || simulation->wrecked) {
    return NAN;
  }
  if (!simulation->job.machine) {
    return simulation->job.result.end_time;
  }
  const script_host *host = engine_host(simulation->job.machine);
  return host->time(host->context);
}

static bool finish(void *context, fault *error) {
  ptcsim_simulation *self = ((call *)context)->self;
  engine *machine = self->job.machine;
  if (!machine) {
    *error = self->stop;
    return !self->stop.status;
  }
  bool complete =
      !self->stop.status && (self->request.driven ? engine_wait(machine, INFINITY, &self->stop)
                                                  : engine_play(machine, INFINITY, &self->stop));
  bool ok = session_finish(&self->job, complete ? NULL : &self->stop, error);
  self->stop = ok ? (fault){0} : *error;
  if (self->job.has_result) {
    json_t *summary = summary_json(&self->job.result);
    self->summary = json_dumps(summary, JSON_COMPACT);
    json_decref(summary);
  }
  return ok;
}

ptcsim_status ptcsim_finish(ptcsim_simulation *simulation, const char **summary) {
  ptcsim_status outcome = perform(finish, &(call){.self = simulation});
  if (summary) {
    *summary = simulation ? simulation->summary : NULL;
  }
  return outcome;
}

const char *ptcsim_error(const ptcsim_simulation *simulation) {
  return simulation ? simulation->error.message : "out of memory";
}

static bool release(void *context, fault *error) {
  (void)error;
  ptcsim_simulation *self = ((call *)context)->self;
  session_close(&self->job);
  text_list_free(&self->texts);
  free(self->summary);
  return true;
}

void ptcsim_close(ptcsim_simulation *simulation) {
  perform(release, &(call){.self = simulation});
  free(simulation);
}
