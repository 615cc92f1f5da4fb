#include "plant/plant.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant/electrical/supply.h"
#include "plant/loads/mechanics.h"

#define RIPPLE_SHARE 2.0 // of the tolerance: the ripple is only a part of what it enters

plant_work plant_work_create(const plant_model *model, double tolerance,
                             plant_allocator *allocate) {
  return (plant_work){.tolerance = tolerance,
                      .ripple_tolerance = RIPPLE_SHARE * tolerance,
                      .states = allocate(model->vector_room, sizeof(double)),
                      .batteries = allocate(model->battery_count, sizeof(battery_flow)),
                      .banks = allocate(model->bank_count, sizeof(bank_flow)),
                      .motors = allocate(model->motor_count, sizeof(motor_flow)),
                      .fuses = allocate(model->fuse_count, sizeof(fuse_ohms)),
                      .winding_ohms = allocate(model->motor_count, sizeof(double)),
                      .forces = allocate(model->axis_count, sizeof(axis_force)),
                      .trial_forces = allocate(model->axis_count, sizeof(axis_force)),
                      .scratch = allocate(2 * model->axis_count, sizeof(double)),
                      .pwm = model->pwm,
                      .averaged = pwm_storage_create(model->pwm->in_work, model, allocate)};
}

void plant_work_free(plant_work *work) {
  pwm_storage_free(work->pwm->in_work, work->averaged);
  free(work->states);
  free(work->batteries);
  free(work->banks);
  free(work->motors);
  free(work->fuses);
  free(work->winding_ohms);
  free(work->forces);
  free(work->trial_forces);
  free(work->scratch);
}

ALSO_FOR_AVX2 bool plant_evaluate(const plant_model *model, const plant_mode *mode,
                                  plant_work *work, const double *y) {
  size_t bytes = model->state_count * sizeof *y;
  if (work->revision == mode->revision && memcmp(work->states, y, bytes) == 0) {
    return work->solved;
  }
  memcpy(work->states, y, bytes);
  work->revision = mode->revision;
  work->evaluations++;

  for (size_t k = 0; k < model->fuse_count; k++) {
    const plant_fuse *fuse = &model->fuses[k];
    work->fuses[k] = mode->fuses[k].open
                         ? (fuse_ohms){OPEN_OHMS, 0}
                         : fuse_resistance(&fuse->part, y[fuse->state], mode->fuses[k].has_tripped);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    double rise = motor->heat_state == PLANT_NONE ? 0 : larger(y[motor->heat_state] - 25, -200);
    work->winding_ohms[k] = motor->part.resistance * (1 + COPPER_SLOPE * rise);
  }
  supply_prepare(model, mode, y, work);
  work->solved = model->pwm->solve(model, mode, y, work);
  mechanics_forces(model, mode, work->motors, y, work->forces);
  return work->solved;
}

// Writes a fuse's rates, and returns the watts that it takes. An open breaker's go into its arc.
static inline double heat_fuse(const plant_model *model, const plant_mode *mode,
                               const plant_work *work, size_t index, double current_square,
                               const double *y, double *rate) {
  if (index == PLANT_NONE) {
    return 0;
  }
  const plant_fuse *fuse = &model->fuses[index];
  double power = current_square * work->fuses[index].value;
  fuse_heat(&fuse->thermal, mode->fuses[index].open ? 0 : power, model->ambient, y + fuse->state,
            rate + fuse->state);
  return power;
}

double plant_motor_voltage(const plant_model *model, const plant_work *work, const double *y,
                           size_t index) {
  const plant_motor *motor = &model->motors[index];
  return motor_ohms(model, work, index) * work->motors[index].current + work->motors[index].across +
         motor->part.ke * motor_speed(model, motor, y);
}

winding_circuit plant_winding_circuit(const plant_model *model, const plant_work *work,
                                      const double *y, size_t index) {
  const plant_motor *motor = &model->motors[index];
  const motor_flow *flow = &work->motors[index];
  return (winding_circuit){.period_per_henry = motor->period_per_henry,
                           .ohms = motor_ohms(model, work, index),
                           .bus = work->banks[motor->part.bank].voltage + flow->shift,
                           .emf = motor->part.ke * motor_speed(model, motor, y) + flow->across,
                           .mean = flow->current};
}

static void motor_rates(const plant_model *model, const plant_mode *mode, const plant_work *work,
                        const double *y, double *rate) {
  double heat = 0;
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    const motor_flow *flow = &work->motors[k];
    double *sums = rate + motor_sum(model, k, 0);
    sums[SUM_CURRENT] = flow->current;
    sums[SUM_SQUARE] = flow->square;
    double copper = work->winding_ohms[k] * flow->square;
    if (motor->heat_state != PLANT_NONE) {
      fuse_heat(&motor->thermal, copper, model->ambient, y + motor->heat_state,
                rate + motor->heat_state);
    }
    heat += flow->heat + copper + heat_fuse(model, mode, work, motor->fuse, flow->square, y, rate);

    if (motor->current_state != PLANT_NONE) {
      rate[motor->current_state] = flow->across / motor->part.inductance;
    }
  }
  rate[model->state_count + SUM_HEAT] += heat;
}

ALSO_FOR_AVX2 bool plant_rates(const plant_model *model, const plant_mode *mode, plant_work *work,
                               const double *y, double *rate) {
  bool solved = plant_evaluate(model, mode, work, y);
  if (model->pwm->add_ripple) {
    model->pwm->add_ripple(model, mode, work);
  }
  double *totals = rate + model->state_count;
  memset(totals, 0, TOTAL_SUMS * sizeof *totals);
  supply_rates(model, work, y, rate);
  for (size_t k = 0; k < model->bank_count; k++) {
    totals[SUM_HEAT] +=
        heat_fuse(model, mode, work, model->banks[k].fuse, work->banks[k].square, y, rate);
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    totals[SUM_HEAT] +=
        heat_fuse(model, mode, work, model->batteries[k].fuse, work->batteries[k].square, y, rate);
  }
  motor_rates(model, mode, work, y, rate);
  mechanics_rates(model, mode, work, y, rate);
  totals[SUM_TURNOVER] = larger(fabs(totals[SUM_BATTERY_ENERGY]), fabs(totals[SUM_WORK]));
  return solved && isfinite(totals[SUM_HEAT]);
}

double plant_energy_moved(const double *totals) {
  return larger(fabs(totals[SUM_TURNOVER]), fabs(totals[SUM_HEAT]));
}

static double half_square(const double *y, size_t state, double size) {
  return state == PLANT_NONE ? 0 : size * square(y[state]) / 2;
}

double plant_electrical_energy(const plant_model *model, const double *y) {
  double energy = 0;
  for (size_t k = 0; k < model->battery_count; k++) {
    energy +=
        half_square(y, model->batteries[k].current_state, model->batteries[k].part.inductance);
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    energy += half_square(y, model->banks[k].voltage_state, model->banks[k].part.capacitance);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    energy += half_square(y, model->motors[k].current_state, model->motors[k].part.inductance);
  }
  return energy;
}
