#include "sim/api/linear_model.h"

#include <stdlib.h>

#include "sim/api/json.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/text.h"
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

static json_t *model_json(const linear_model *model) {
  const linear_plant *plant = &model->plant;
  const phasor *poles = model->poles;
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
  return json_pack(
      "{so so so so so so so so so so so s[ss]}", "A", rows_json(m->matrix, n, n, width), "B",
      rows_json(m->matrix + n, n, m->inputs, width), "C",
      rows_json(state_space_at(m, n, 0), m->outputs, n, width), "D",
      rows_json(state_space_at(m, n, n), m->outputs, m->inputs, width), "states", states, "inputs",
      texts_json(&model->inputs), "outputs", texts_json(&model->outputs), "poles", pairs, "dc_gain",
      rows_json(model->gains, m->outputs, m->inputs, m->inputs), "delay", delays, "warnings",
      warnings_json(&model->warnings), "about", model->title, PTCSIM_VERSION);
}

static void choose_signals(const linear_request *request, const scenario *spec,
                           linear_model *model) {
  text_list_add_all(&model->inputs, &request->inputs);
  text_list_add_all(&model->outputs, &request->outputs);
  for (size_t k = 0; !request->inputs.count && k < spec->motor_count; k++) {
    text_list_add(&model->inputs, "motors.%s.command", spec->motors[k].name);
  }
  for (size_t k = 0; !request->outputs.count && k < spec->load_count; k++) {
    text_list_add(&model->outputs, "loads.%s.speed", spec->loads[k].name);
  }
  model->plant =
      (linear_plant){model->inputs.items, model->outputs.items,
                     .model = {.inputs = model->inputs.count, .outputs = model->outputs.count}};
}

static bool find(const linear_request *request, session *job, linear_model *model, fault *error) {
  const scenario *spec = &loaded_run(job->loaded)->actual;
  if (request->at > spec->duration) {
    return bad_input(error, "--at %g is beyond the scenario's duration of %g s", request->at,
                     spec->duration);
  }
  choose_signals(request, spec, model);
  if (!engine_play(job->machine, request->at, error) ||
      !engine_linearize(job->machine, &model->plant, error)) {
    return false;
  }
  warnings_merge(&model->warnings, &job->result.warnings);
  const state_space *matrices = &model->plant.model;
  model->poles = allocate(matrices->states, sizeof *model->poles);
  model->gains = allocate(matrices->outputs * matrices->inputs, sizeof *model->gains);
  state_space_dc_gain(matrices, model->gains);
  if (!state_space_poles(matrices, model->poles)) {
    return failure(error, "the model's poles could not be found");
  }
  model->title = format_text("%s at %g s", path_base(request->run.file), request->at);
  text_tidy(model->title);
  model->json = model_json(model);
  return !request->output || mat_write(request->output, model->json, &job->inputs, error);
}

bool linear_model_find(const linear_request *request, linear_model *model, fault *error) {
  *model = (linear_model){0};
  run_request averaged = request->run;
  averaged.assignments = (text_list){0};
  text_list_add_all(&averaged.assignments, &request->run.assignments);
  text_list_add(&averaged.assignments, "pwm=averaged");
  session job = {.request = &averaged};
  bool ok = session_open(&job, error) && find(request, &job, model, error);
  session_close(&job);
  text_list_free(&averaged.assignments);
  return ok;
}

void linear_model_free(linear_model *model) {
  linear_plant_free(&model->plant);
  text_list_free(&model->inputs);
  text_list_free(&model->outputs);
  warnings_free(&model->warnings);
  json_decref(model->json);
  free(model->poles);
  free(model->gains);
  free(model->title);
}
