#include "sim/engine/world.h"

#include <math.h>
#include <stdlib.h>

#include "plant/loads/mechanics.h"
#include "sim/base/memory.h"

#define LEAST_ENERGY 1e-3    // J
#define LEAST_SHARE 1e-4     // of what the capacitors start with
#define ENERGY_FINENESS 1e-3 // of that, the least scale for the solver
#define LEAST_MEAN 1e-3      // A or A^2: a mean below this need not be accurate
#define LEAST_SEGMENT 1e-5   // s
#define MEMORY 0.9           // how much of `recent` outlasts a segment

static void copy_parts(const scenario *spec, plant_model *model) {
  model->pwm = spec->pwm;
  model->ambient = spec->ambient;
  for (size_t k = 0; k < spec->battery_count; k++) {
    model->batteries[k].part = spec->batteries[k].part;
  }
  for (size_t k = 0; k < spec->bank_count; k++) {
    model->banks[k].part = spec->banks[k].part;
  }
  for (size_t k = 0; k < spec->motor_count; k++) {
    model->motors[k].part = spec->motors[k].part;
  }
  for (size_t k = 0; k < spec->load_count; k++) {
    model->loads[k].part = spec->loads[k].part;
  }
}

static double taken(double *field) {
  double value = *field;
  *field = NAN;
  return value;
}

double world_angle(const world *w, size_t index) {
  const plant_motor *motor = &w->model.motors[index];
  return w->turned[index] + motor->ratio * w->y[w->model.axes[motor->axis].state];
}

// Some fields stand for states. Each is moved into the vector and left as NAN, which shows when a
// script has written it again. Placing a load somewhere else turns no encoder.
static void take_states(world *w) {
  scenario *spec = &w->spec;
  for (size_t k = 0; k < spec->motor_count; k++) {
    w->turned[k] = world_angle(w, k);
  }
  for (size_t k = 0; k < spec->load_count; k++) {
    load_part *load = &spec->loads[k].part;
    mechanics_place(&w->model, k, taken(&load->position), taken(&load->speed), &w->mode, w->y);
  }
  for (size_t k = 0; k < spec->motor_count; k++) {
    w->turned[k] -= world_angle(w, k) - w->turned[k];
    plant_warm_fuse(&w->model, w->model.motors[k].fuse,
                    taken(&spec->motors[k].part.ptc.temperature), w->y);
  }
  for (size_t k = 0; k < spec->bank_count; k++) {
    plant_warm_fuse(&w->model, w->model.banks[k].fuse, taken(&spec->banks[k].part.ptc.temperature),
                    w->y);
  }
  for (size_t k = 0; k < spec->battery_count; k++) {
    plant_charge_battery(&w->model, k, taken(&spec->batteries[k].part.charge), w->y);
  }
}

void world_open(world *w, const scenario *spec, double voltage_tolerance) {
  *w = (world){.spec = scenario_clone(spec),
               .model = plant_model_allocate(spec->battery_count, spec->bank_count,
                                             spec->motor_count, spec->load_count, allocate),
               .request = allocate(spec->motor_count, sizeof(double)),
               .applied = allocate(spec->motor_count, sizeof(double)),
               .turned = allocate(spec->motor_count, sizeof(double)),
               .unsettled = true};
  copy_parts(spec, &w->model);
  plant_model_build(&w->model, allocate);
  w->mode = plant_mode_create(&w->model, allocate);
  w->work = plant_work_create(&w->model, voltage_tolerance, allocate);
  w->bridges = drive_create(&w->model);
  w->y = allocate(w->model.vector_size, sizeof(double));
  w->banked = allocate(w->model.vector_size, sizeof(double));
  w->recent = allocate(w->model.vector_size, sizeof(double));
  take_states(w);
  plant_start(&w->model, &w->mode, w->y);
  w->least_energy = LEAST_ENERGY + LEAST_SHARE * plant_electrical_energy(&w->model, w->y);
}

void world_close(world *w) {
  drive_free(&w->bridges);
  plant_work_free(&w->work);
  plant_mode_free(&w->mode);
  plant_model_free(&w->model);
  scenario_free(&w->spec);
  free(w->y);
  free(w->banked);
  free(w->recent);
  free(w->request);
  free(w->applied);
  free(w->turned);
}

bool world_set(world *w, const char *path, path_value value, fault *error) {
  if (!scenario_set(&w->spec, path, value, error)) {
    return false;
  }
  copy_parts(&w->spec, &w->model);
  plant_model_refresh(&w->model);
  take_states(w);
  w->unsettled = true;
  return true;
}

void world_apply(world *w, size_t motor, double command) {
  w->applied[motor] = command;
  drive_command(&w->bridges, motor, command, w->now);
}

void world_bank_integrals(world *w, double segment_seconds) {
  double *restrict banked = w->banked;
  double *restrict recent = w->recent;
  double *restrict y = w->y;
  size_t totals = w->model.state_count;
  double energy = larger(MEMORY * recent[totals] + plant_energy_moved(y + totals),
                         w->least_energy * ENERGY_FINENESS);
  double least = LEAST_MEAN * larger(segment_seconds, LEAST_SEGMENT);
  for (size_t k = totals, end = w->model.vector_size; k < end; k++) {
    recent[k] = MEMORY * recent[k] + fabs(y[k]) + least;
    banked[k] += y[k];
    y[k] = 0;
  }
  for (size_t k = 0; k < TOTAL_SUMS; k++) {
    recent[totals + k] = energy;
  }
}

static bool fuse_owns(const plant_model *model, size_t fuse, size_t state) {
  return fuse != PLANT_NONE && state - model->fuses[fuse].state < model->fuses[fuse].thermal.nodes;
}

part_name world_owner(const world *w, size_t state) {
  const plant_model *model = &w->model;
  for (size_t k = 0; k < model->motor_count; k++) {
    if (model->motors[k].current_state == state || fuse_owns(model, model->motors[k].fuse, state)) {
      return (part_name){"motors", w->spec.motors[k].name};
    }
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    if (model->banks[k].voltage_state == state || fuse_owns(model, model->banks[k].fuse, state)) {
      return (part_name){"banks", w->spec.banks[k].name};
    }
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    if (model->batteries[k].charge_state == state || model->batteries[k].current_state == state) {
      return (part_name){"batteries", w->spec.batteries[k].name};
    }
  }
  size_t load = model->load_count - 1;
  while (model->axes[model->loads[load].axis].state > state) {
    load--;
  }
  return (part_name){"loads", w->spec.loads[load].name};
}
