#include "sim/engine/world.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant/build.h"
#include "plant/loads/mechanics.h"
#include "plant/settled.h"
#include "sim/base/memory.h"

#define LEAST_ENERGY 1e-3    // J
#define LEAST_SHARE 1e-4     // of what the capacitors start with
#define ENERGY_FINENESS 1e-3 // of that, the least scale for the solver
#define LEAST_MEAN 1e-3      // A or A^2: a mean below this need not be accurate
#define LEAST_SEGMENT 1e-5   // s
#define MEMORY 0.9           // how much of `recent` outlasts a segment

static void copy_parts(world *w) {
  const scenario *spec = &w->spec;
  plant_model *model = &w->model;
  model->ambient = spec->ambient;
  for (size_t k = 0; k < spec->battery_count; k++) {
    model->batteries[k].part = spec->batteries[k].part;
  }
  for (size_t k = 0; k < spec->bank_count; k++) {
    model->banks[k].part = spec->banks[k].part;
  }
  for (size_t k = 0; k < spec->motor_count; k++) {
    model->motors[k].part = spec->motors[k].part;
    model->motors[k].part.bridge.current_limit =
        smaller(spec->motors[k].part.bridge.current_limit, w->derated[k]);
  }
  for (size_t k = 0; k < spec->load_count; k++) {
    model->loads[k].part = spec->loads[k].part;
  }
}

static double taken(double *stated) {
  double value = *stated;
  *stated = NAN;
  return value;
}

static double axis_angle(const world *w, size_t index) {
  return motor_angle(&w->model, &w->model.motors[index], w->y);
}

double world_angle(const world *w, size_t index) {
  return w->turned[index] + axis_angle(w, index);
}

// Neither placing a load nor shifting a gear turns an encoder. So the part of each angle that its
// axis gives is added before such a change, and taken off after it.
static void anchor_angles(world *w, double sign) {
  for (size_t k = 0; k < w->model.motor_count; k++) {
    w->turned[k] += sign * axis_angle(w, k);
  }
}

// Some fields stand for states. Each is moved into the vector and left as NAN, which shows when a
// script has written it again.
static void take_states(world *w) {
  scenario *spec = &w->spec;
  for (size_t k = 0; k < spec->load_count; k++) {
    load_part *load = &spec->loads[k].part;
    mechanics_place(&w->model, k, taken(&load->position), taken(&load->speed), &w->mode, w->y);
  }
  for (size_t k = 0; k < spec->motor_count; k++) {
    plant_warm_fuse(&w->model, w->model.motors[k].fuse,
                    taken(&spec->motors[k].part.ptc.temperature), w->y);
    plant_warm_winding(&w->model, k, taken(&spec->motors[k].part.winding.temperature), w->y);
  }
  for (size_t k = 0; k < spec->bank_count; k++) {
    plant_warm_fuse(&w->model, w->model.banks[k].fuse, taken(&spec->banks[k].part.ptc.temperature),
                    w->y);
  }
  for (size_t k = 0; k < spec->battery_count; k++) {
    plant_charge_battery(&w->model, k, taken(&spec->batteries[k].part.charge), w->y);
    plant_warm_fuse(&w->model, w->model.batteries[k].fuse,
                    taken(&spec->batteries[k].part.ptc.temperature), w->y);
  }
}

void world_open(world *w, const scenario *spec, pwm_kind pwm, double voltage_tolerance) {
  *w = (world){.spec = scenario_clone(spec),
               .model = plant_model_allocate(spec->battery_count, spec->bank_count,
                                             spec->motor_count, spec->load_count, allocate),
               .request = allocate(spec->motor_count, sizeof(double)),
               .applied = allocate(spec->motor_count, sizeof(double)),
               .turned = allocate(spec->motor_count, sizeof(double)),
               .derated = allocate(spec->motor_count, sizeof(double)),
               .periods = allocate(spec->motor_count, sizeof(current_meter)),
               .before = allocate(spec->bank_count + spec->battery_count + spec->motor_count,
                                  sizeof(double)),
               .windings_before = allocate(spec->motor_count, sizeof(winding_circuit)),
               .before_time = -1,
               .unsettled = true};
  for (size_t k = 0; k < spec->motor_count; k++) {
    w->derated[k] = INFINITY;
  }
  copy_parts(w);
  plant_model_build(&w->model, pwm, allocate);
  w->mode = plant_mode_create(&w->model, allocate);
  w->work = plant_work_create(&w->model, voltage_tolerance, allocate);
  w->bridges = drive_create(&w->model);
  w->y = allocate(w->model.vector_room, sizeof(double));
  w->banked = allocate(w->model.vector_room, sizeof(double));
  w->recent = allocate(w->model.vector_room, sizeof(double));
  take_states(w);
  anchor_angles(w, -1);
  plant_start(&w->model, &w->mode, w->y);
  w->least_energy = LEAST_ENERGY + LEAST_SHARE * plant_electrical_energy(&w->model, w->y);
}

void world_close(world *w) {
  drive_free(&w->bridges);
  plant_work_free(&w->work);
  plant_mode_free(&w->model, &w->mode);
  plant_model_free(&w->model);
  scenario_free(&w->spec);
  free(w->y);
  free(w->banked);
  free(w->recent);
  free(w->request);
  free(w->applied);
  free(w->turned);
  free(w->derated);
  free(w->periods);
  free(w->before);
  free(w->windings_before);
}

void world_refit_work(const world *w, plant_work *work) {
  if (work->pwm != w->model.pwm) {
    const double tolerance = work->tolerance;
    plant_work_free(work);
    *work = plant_work_create(&w->model, tolerance, allocate);
  }
}

static void inherit_motor(world *w, world *from, size_t index) {
  const motor_drive fresh = w->bridges.motors[index];
  w->bridges.motors[index] = from->bridges.motors[index];
  from->bridges.motors[index] = fresh;
  w->bridges.motors[index].enabled = false; // so that it takes up its duty anew
  w->mode.motors[index].at_limit = from->mode.motors[index].at_limit;
  w->request[index] = from->request[index];
  w->applied[index] = from->applied[index];
  w->turned[index] = from->turned[index];
  w->derated[index] = from->derated[index];
  world_read_meter(w, index, &w->periods[index]);
}

void world_inherit(world *w, world *from) {
  const size_t sums = w->model.vector_size - w->model.state_count;
  for (size_t k = 0; k < sums; k++) {
    w->banked[w->model.state_count + k] =
        world_integral(from, from->y, from->model.state_count + k);
  }
  for (size_t k = 0; k < w->model.motor_count; k++) {
    inherit_motor(w, from, k);
  }
  w->least_energy = from->least_energy;
  w->adopted_energy = from->adopted_energy + plant_electrical_energy(&w->model, w->y) -
                      plant_electrical_energy(&from->model, from->y);
  w->model.has_limits |= from->model.has_limits;
  w->work.evaluations = from->work.evaluations;
  copy_parts(w);
  plant_model_refresh(&w->model);
}

static void take_changes(world *w) {
  if (!w->unsettled) {
    plant_evaluate(&w->model, &w->mode, &w->work, w->y); // for any state that the change calls for
  }
  anchor_angles(w, 1);
  copy_parts(w);
  plant_model_refresh(&w->model);
  take_states(w);
  anchor_angles(w, -1);
  w->unsettled = true;
  w->changed_at = w->now;
}

bool world_set(world *w, const char *path, path_value value, fault *error) {
  if (!scenario_set(&w->spec, path, value, error)) {
    return false;
  }
  take_changes(w);
  return true;
}

void world_derate(world *w, size_t motor, double limit) {
  if (limit != w->derated[motor]) {
    w->derated[motor] = limit;
    take_changes(w);
  }
}

// A triangular ripple reaches zero when the square of its mean is 3 times its variance.
#define STRADDLE 4.0

static void smooth_ripple(world *w, size_t index) {
  motor_mode *mode = &w->mode.motors[index];
  motor_drive *bridge = &w->bridges.motors[index];
  current_meter *meter = &w->periods[index];
  mode->ripples &= bridge->pattern.count > 1;
  if (bridge->began_period && w->now > meter->since) {
    current_means means = world_read_meter(w, index, meter);
    mode->mean_current = means.mean;
    mode->ripples = bridge->pattern.count > 1 &&
                    square(means.mean) < STRADDLE * (means.square - square(means.mean));
  }
  bridge->began_period = false;
}

bool world_update_bridges(world *w) {
  bool changed = drive_update(&w->bridges, w->now, &w->mode);
  w->changed_at = changed ? w->now : w->changed_at;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    const plant_motor *motor = &w->model.motors[k];
    bool lossy = motor->gearing.loss > 0 || w->mode.motors[k].ripples;
    if (w->bridges.motors[k].pattern.count && lossy &&
        motor->part.bridge.mode == BRIDGE_SYNCHRONOUS) {
      const motor_mode before = w->mode.motors[k];
      smooth_ripple(w, k);
      changed |= before.ripples != w->mode.motors[k].ripples ||
                 (before.ripples && before.mean_current != w->mode.motors[k].mean_current);
    }
  }
  return changed;
}

current_means world_read_meter(const world *w, size_t motor, current_meter *meter) {
  current_meter now = {w->now, world_integral(w, w->y, motor_sum(&w->model, motor, SUM_CURRENT)),
                       world_integral(w, w->y, motor_sum(&w->model, motor, SUM_SQUARE))};
  double span = time_in_seconds(now.since - meter->since);
  current_means means = {0};
  if (span > 0) {
    means =
        (current_means){(now.charge - meter->charge) / span, (now.square - meter->square) / span};
  }
  *meter = now;
  return means;
}

double world_current_within_period(world *w, size_t motor, double fraction) {
  plant_evaluate(&w->model, &w->mode, &w->work, w->y);
  const motor_drive *bridge = &w->bridges.motors[motor];
  if (w->model.pwm->resolves_edges || !bridge->enabled || w->mode.motors[motor].cut) {
    return w->work.motors[motor].current;
  }
  const winding_circuit around = plant_winding_circuit(&w->model, &w->work, w->y, motor);
  const waveform wave = waveform_of(&w->model.motors[motor].part.bridge, bridge->duty, &around);
  return waveform_at(&wave, fraction);
}

static bool reconsider_states(world *w) {
  plant_model *model = &w->model;
  if (model->pwm->settled_time == 0 || !w->work.evaluations) {
    return false;
  }
  if (w->before_time != w->now) {
    settled_note(model, &w->work, w->before);
    settled_read_states(model, w->y, w->before);
    for (size_t k = 0; k < model->motor_count; k++) {
      w->windings_before[k] = plant_winding_circuit(model, &w->work, w->y, k);
    }
    w->before_time = w->now;
  }
  size_t old_count = model->state_count;
  double energy = plant_electrical_energy(model, w->y);
  plant_settle_fuses(model, w->y, &w->mode);
  if (!settled_reconsider(model, &w->mode, &w->work, w->before, w->y)) {
    return false;
  }
  plant_model_rearrange(model);
  w->adopted_energy += plant_electrical_energy(model, w->y) - energy;
  size_t bytes = (model->vector_size - model->state_count) * sizeof(double);
  memmove(w->banked + model->state_count, w->banked + old_count, bytes);
  memmove(w->recent + model->state_count, w->recent + old_count, bytes);
  return true;
}

bool world_settle(world *w) {
  bool rearranged = reconsider_states(w);
  plant_settle(&w->model, &w->mode, &w->work, w->y);
  w->unsettled = false;
  return rearranged;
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

static double fuse_temperature(const world *w, size_t fuse) {
  return fuse == PLANT_NONE ? w->model.ambient : w->y[w->model.fuses[fuse].state];
}

void world_temperatures(const world *w, double *temperature) {
  for (size_t k = 0; k < w->model.bank_count; k++) {
    *temperature++ = fuse_temperature(w, w->model.banks[k].fuse);
  }
  for (size_t k = 0; k < w->model.motor_count; k++) {
    *temperature++ = fuse_temperature(w, w->model.motors[k].fuse);
  }
  for (size_t k = 0; k < w->model.battery_count; k++) {
    *temperature++ = fuse_temperature(w, w->model.batteries[k].fuse);
  }
}
