#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/api/session.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/text.h"
#include "sim/cli/request.h"
#include "sim/cli/summary.h"
#include "sim/engine/linearize.h"
#include "sim/report/mat_file.h"

static json_t *rows_json(const double *first, size_t rows, size_t columns, size_t stride) {
  json_t *list = json_array();
  for (size_t row = 0; row < rows; row++) {
    json_t *numbers = json_array();
    for (size_t column = 0; column < columns; column++) {
      json_array_append_new(numbers, json_finite(first[row * stride + column]));
    }
    json_array_append_new(list, numbers);
  }
  return list;
}

static json_t *names_json(const char *const *names, size_t count) {
  json_t *list = json_array();
  for (size_t k = 0; k < count; k++) {
    json_array_append_new(list, json_string(names[k]));
  }
  return list;
}

static json_t *model_json(const linear_plant *plant, const phasor *poles, const double *gains) {
  const state_space *m = &plant->model;
  const size_t n = m->states;
  const size_t width = n + m->inputs;
  json_t *states = json_array();
  json_t *pairs = json_array();
  json_t *delays = json_array();
  for (size_t k = 0; k < n; k++) {
    json_array_append_new(states, json_string(plant->states[k].text));
    json_array_append_new(pairs,
                          json_pack("[o o]", json_finite(poles[k].re), json_finite(poles[k].im)));
  }
  for (size_t k = 0; k < m->inputs; k++) {
    json_array_append_new(delays, json_real(plant->delays[k]));
  }
  return json_pack("{so so so so so so so so so so}", "A", rows_json(m->matrix, n, n, width), "B",
                   rows_json(m->matrix + n, n, m->inputs, width), "C",
                   rows_json(state_space_at(m, n, 0), m->outputs, n, width), "D",
                   rows_json(state_space_at(m, n, n), m->outputs, m->inputs, width), "states",
                   states, "inputs", names_json(plant->inputs, m->inputs), "outputs",
                   names_json(plant->outputs, m->outputs), "poles", pairs, "dc_gain",
                   rows_json(gains, m->outputs, m->inputs, m->inputs), "delay", delays);
}

static void print_model(const linear_plant *plant, const phasor *poles, const double *gains) {
  const state_space *m = &plant->model;
  puts(m->states ? "\nStates:" : "\nNo state lies between these inputs and outputs.");
  for (size_t k = 0; k < m->states; k++) {
    printf("  %s\n", plant->states[k].text);
  }
  fputs(m->states ? "\nPoles, in rad/s:\n" : "", stdout);
  for (size_t k = 0; k < m->states; k++) {
    printf(poles[k].im == 0 ? "  %.4g" : "  %.4g %+.4gj", poles[k].re, poles[k].im);
    puts(poles[k].re > 0 ? "  unstable" : "");
  }
  text_table table = {0};
  static const char *const headings[] = {"From", "To", "DC gain", "Bridge's delay, ms"};
  for (size_t k = 0; k < COUNT_OF(headings); k++) {
    text_table_add(&table, "%s", headings[k]);
  }
  text_table_end_row(&table);
  for (size_t k = 0; k < m->outputs * m->inputs; k++) {
    text_table_add(&table, "%s", plant->inputs[k % m->inputs]);
    text_table_add(&table, "%s", plant->outputs[k / m->inputs]);
    text_table_add(&table, isfinite(gains[k]) ? "%.5g" : "infinite", gains[k]);
    text_table_number(&table, 1e3 * plant->delays[k % m->inputs], 3);
    text_table_end_row(&table);
  }
  putchar('\n');
  text_table_print(&table, 2);
  puts("\nThe delay and the controller are not in the matrices.");
}

static bool present(const cli_arguments *arguments, const session *job, const linear_plant *plant,
                    double at, fault *error) {
  const state_space *m = &plant->model;
  const char *file = cli_text(arguments, "model");
  phasor *poles = allocate(m->states, sizeof *poles);
  double *gains = allocate(m->outputs * m->inputs, sizeof *gains);
  state_space_dc_gain(m, gains);
  bool ok = state_space_poles(m, poles) || failure(error, "the model's poles could not be found");
  json_t *model = model_json(plant, poles, gains);
  char *title = format_text("%s at %g s", path_base(job->request->file), at);
  text_tidy(title);
  json_object_set_new(model, "warnings", warnings_json(&job->result.warnings));
  json_object_set_new(model, "about", json_pack("[s s]", title, PTCSIM_VERSION));
  warnings_print(job->request->file, &job->result.warnings);
  ok = ok && (!file || mat_write(file, model, &job->inputs, error));
  if (ok && cli_flag(arguments, "json")) {
    json_print(json_incref(model));
  } else if (ok) {
    puts(title);
    print_model(plant, poles, gains);
    if (file) {
      printf("\nModel: %s\n", file);
    }
  }
  json_decref(model);
  free(title);
  free(poles);
  free(gains);
  return ok;
}

static void add_name(text_list *names, const char *group, const char *part, const char *quantity) {
  char *name = format_text("%s.%s.%s", group, part, quantity);
  text_list_add(names, "%s", name);
  free(name);
}

static text_list given_texts(const cli_arguments *arguments, const char *option) {
  text_list texts = {0};
  const text_list given = cli_all(arguments, option);
  for (size_t k = 0; k < given.count; k++) {
    text_list_add(&texts, "%s", given.items[k]);
  }
  return texts;
}

static bool linearize(const cli_arguments *arguments, session *job, double at, fault *error) {
  const scenario *spec = &loaded_run(job->loaded)->actual;
  if (at > spec->duration) {
    return bad_input(error, "--at %g is beyond the scenario's duration of %g s", at,
                     spec->duration);
  }
  text_list inputs = given_texts(arguments, "input");
  text_list outputs = given_texts(arguments, "output");
  for (size_t k = 0; !cli_flag(arguments, "input") && k < spec->motor_count; k++) {
    add_name(&inputs, "motors", spec->motors[k].name, "command");
  }
  for (size_t k = 0; !cli_flag(arguments, "output") && k < spec->load_count; k++) {
    add_name(&outputs, "loads", spec->loads[k].name, "speed");
  }
  linear_plant plant = {inputs.items, outputs.items,
                        .model = {.inputs = inputs.count, .outputs = outputs.count}};
  bool ok = engine_start(job->machine, error) && engine_play(job->machine, at, error) &&
            engine_linearize(job->machine, &plant, error) &&
            present(arguments, job, &plant, at, error);
  linear_plant_free(&plant);
  text_list_free(&inputs);
  text_list_free(&outputs);
  return ok;
}

static bool run(const cli_arguments *arguments, fault *error) {
  run_request request;
  double at = 0;
  if (!cli_request(arguments, &request, error) || !cli_require(arguments, "at", error) ||
      !cli_number(arguments, "at", 0, 1e6, &at, error)) {
    return false;
  }
  text_list assignments = given_texts(arguments, "set");
  text_list_add(&assignments, "%s", "pwm=averaged");
  request.assignments = assignments.items;
  request.assignment_count = assignments.count;
  request.allow_plugin = cli_flag(arguments, "allow-plugin");
  session job = {.request = &request};
  bool ok = session_open(&job, error) && linearize(arguments, &job, at, error);
  session_close(&job);
  text_list_free(&assignments);
  return ok;
}

const cli_command cmd_linearize = {
    .name = "linearize",
    .rank = 47,
    .summary = "Give the plant's state-space model at an instant of a run",
    .operands = "SCENARIO",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){
            {"at", 0, "SECONDS", "the instant; the scenario's script runs up to it"},
            {"input", 0, "PATH", "motors.NAME.command or a live field; by default every command"},
            {"output", 0, "SIGNAL", "a signal; by default every load's speed"},
            {"model", 'o', "MODEL.mat", "write it for MATLAB, Octave, SciPy and ptcsim report"},
            REQUEST_OPTIONS,
            {"allow-plugin", 0, NULL, "let the scenario load a native controller"},
            {"json", 0, NULL, "print the model as JSON"},
            {0},
        },
    .details =
        "The model is continuous, with averaged PWM, and leaves out the states that the inputs\n"
        "and outputs do not touch. A \"*\" in an input moves all its matches together. At a kink,\n"
        "such as a stuck load or a deadband, it warns.",
    .examples = "ptcsim linearize flywheel.lua --at 5 --input 'motors.*.command' -o model.mat\n"
                "ptcsim report model.mat -o bode.html",
    .run = run,
};
