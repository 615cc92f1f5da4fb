#include "sim/library/ptcsim.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "sim/api/json.h"
#include "sim/api/session.h"
#include "sim/base/hosted.h"
#include "sim/base/interrupt.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/system.h"
#include "sim/store/store.h"

static const double INTERRUPT_PERIOD = 0.05; // s between questions to the host

struct ptcsim_simulation {
  session job;
  run_request request;
  char *file, *trace; // absolute, since the host may change its working folder
  pid_t opener;
  interrupt_source host;
  double next_question; // by system_seconds
  bool interrupted;
  bool busy; // the host's callback may call back in
  bool out_of_memory;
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

static bool is_interrupted(void *context) {
  ptcsim_simulation *self = context;
  if (!self->interrupted && self->host.is_requested && system_seconds() >= self->next_question) {
    self->interrupted = self->host.is_requested(self->host.context);
    self->next_question = system_seconds() + INTERRUPT_PERIOD;
  }
  return self->interrupted;
}

typedef struct {
  hosted_work *work;
  call *arguments;
} task;

static bool attend(void *context, fault *error) {
  const task *given = context;
  ptcsim_simulation *self = given->arguments->self;
  if (self->job.trace && getpid() != self->opener) {
    session_abandon_trace(&self->job, "it belongs to the process that this one was forked from");
  }
  return given->work(given->arguments, error);
}

static ptcsim_status perform(hosted_work *work, call *arguments) {
  ptcsim_simulation *self = arguments->self;
  if (!self) {
    return PTCSIM_FAILED;
  }
  if (self->busy) {
    fault_set(&self->error, STATUS_BAD_INPUT, "the simulation is in the middle of another call");
    return PTCSIM_BAD_INPUT;
  }
  self->busy = true;
  self->next_question = system_seconds() + INTERRUPT_PERIOD;
  const interrupt_source outer = interrupt_listen_to((interrupt_source){is_interrupted, self});
  bool ok = hosted_call(attend, &(task){work, arguments}, &self->out_of_memory, &self->error);
  interrupt_listen_to(outer);
  store_unlock(); // in case memory ran out under the lock
  self->busy = false;
  return ok ? PTCSIM_OK : self->error.status == STATUS_BAD_INPUT ? PTCSIM_BAD_INPUT : PTCSIM_FAILED;
}

static bool open_simulation(void *context, fault *error) {
  const call *given = context;
  ptcsim_simulation *self = given->self;
  const ptcsim_options *options = given->options;
  for (size_t k = 0; options->set && options->set[k]; k++) {
    text_list_add(&self->request.assignments, "%s", options->set[k]);
  }
  self->file = path_absolute(given->name ? given->name : "");
  self->trace = options->trace ? path_absolute(options->trace) : NULL;
  self->opener = getpid();
  self->request = (run_request){.file = self->file,
                                .assignments = self->request.assignments,
                                .seed = options->seed,
                                .draw = options->draw,
                                .allow_plugin = options->allow_plugin,
                                .driven = !options->own_script};
  self->job = (session){&self->request, .trace_path = self->trace};
  return session_open(&self->job, error);
}

ptcsim_status ptcsim_open(const char *file, const ptcsim_options *options,
                          ptcsim_simulation **simulation) {
  static const ptcsim_options defaults;
  *simulation = calloc(1, sizeof **simulation);
  return perform(open_simulation,
                 &(call){*simulation, file, .options = options ? options : &defaults});
}

void ptcsim_on_interrupt(ptcsim_simulation *simulation, bool (*is_requested)(void *context),
                         void *context) {
  if (simulation) {
    simulation->host = (interrupt_source){is_requested, context};
  }
}

static bool may_act(const call *given, fault *error) {
  const ptcsim_simulation *self = given->self;
  if (self->job.stop.status) {
    *error = self->job.stop;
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
  if (engine_wait(machine, given->value.number, error)) {
    return true;
  }
  given->self->job.stop = *error;
  return false;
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
  return engine_set(given->self->job.machine, given->name, given->value, error);
}

ptcsim_status ptcsim_set(ptcsim_simulation *simulation, const char *field, double value) {
  return perform(set, &(call){simulation, field, .value.number = value});
}

ptcsim_status ptcsim_set_word(ptcsim_simulation *simulation, const char *field, const char *word) {
  return perform(set, &(call){simulation, word ? field : NULL, .value.text = word});
}

double ptcsim_time(const ptcsim_simulation *simulation) {
  if (!simulation || simulation->out_of_memory) {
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
  if (!self->job.machine) {
    *error = self->job.stop;
    return !error->status;
  }
  self->next_question = 0; // so that a host can end the run where it stands
  bool ok = session_finish(&self->job, error);
  self->job.stop = ok ? (fault){0} : *error;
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
  text_list_free(&self->request.assignments);
  free(self->file);
  free(self->trace);
  free(self->summary);
  return true;
}

void ptcsim_close(ptcsim_simulation *simulation) {
  perform(release, &(call){.self = simulation});
  free(simulation);
}
