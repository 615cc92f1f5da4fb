#include "sim/engine/signals.h"

#include <math.h>
#include <stdlib.h>

#include "plant/loads/load.h"
#include "sim/base/memory.h"
#include "sim/engine/period_means.h"

interval interval_create(const plant_model *model) {
  return (interval){.mark = allocate(model->vector_size - model->state_count, sizeof(double)),
                    .rate = allocate(model->vector_room, sizeof(double))};
}

void interval_free(interval *span) {
  free(span->mark);
  free(span->rate);
}

void interval_restart(interval *span, const world *w, const double *y, sim_time now) {
  span->since = now;
  for (size_t k = w->model.state_count, end = w->model.vector_size; k < end; k++) {
    span->mark[k - w->model.state_count] = world_integral(w, y, k);
  }
}

void interval_expect(interval *span, const world *w, sim_time next, sim_time spacing) {
  span->next = next;
  span->spacing = spacing;
  period_means_expect(w->means, span->since, next);
}

double view_mean(const signal_view *view, size_t index) {
  const world *w = view->world;
  const interval *span = view->span;
  if (view->time == span->since) {
    plant_rates(&w->model, &w->mode, view->work, view->y, span->rate);
    return span->rate[index];
  }
  return (world_integral(w, view->y, index) - span->mark[index - w->model.state_count]) /
         time_in_seconds(view->time - span->since);
}

static double view_rms(const signal_view *view, size_t index) {
  return sqrt(larger(view_mean(view, index), 0));
}

static double temperature_of(const signal_view *view, size_t fuse) {
  const plant_model *model = &view->world->model;
  return fuse == PLANT_NONE ? model->ambient : view->y[model->fuses[fuse].state];
}

static double read_load(const signal_view *view, size_t index, int which) {
  const plant_model *model = &view->world->model;
  const plant_load *load = &model->loads[index];
  return load->type->signals[which].read(&(load_view){model, load, view->y});
}

static double read_one(const signal_view *view, signal_quantity which, size_t k) {
  const world *w = view->world;
  const plant_model *model = &w->model;
  const plant_work *work = view->work;
  const control *computer = view->computer;
  // clang-format off
  switch (which) {
  case BATTERY_VOLTAGE: return work->batteries[k].voltage;
  case BATTERY_CURRENT: return work->batteries[k].current;
  case BATTERY_MEAN: return view_mean(view, battery_sum(model, k, SUM_CURRENT));
  case BATTERY_CHARGE:
    return model->batteries[k].charge_state == PLANT_NONE ? 1 : smaller(view->y[model->batteries[k].charge_state], 1);
  case MAIN_TEMPERATURE: return temperature_of(view, model->batteries[k].fuse);
  case MAIN_RESISTANCE: return work_ohms(work, model->batteries[k].fuse);
  case WINDING_TEMPERATURE: return view->y[model->motors[k].heat_state];
  case BANK_VOLTAGE: return work->banks[k].voltage;
  case BANK_CURRENT: return work->banks[k].current;
  case BANK_MEAN: return view_mean(view, bank_sum(model, k, SUM_CURRENT));
  case BANK_RMS: return view_rms(view, bank_sum(model, k, SUM_SQUARE));
  case CAPACITOR: return work->banks[k].capacitor_current;
  case CAPACITOR_RMS: return view_rms(view, bank_sum(model, k, SUM_CAPACITOR_SQUARE));
  case BANK_TEMPERATURE: return temperature_of(view, model->banks[k].fuse);
  case BANK_RESISTANCE: return work_ohms(work, model->banks[k].fuse);
  case COMMAND: return w->request[k];
  case APPLIED: return w->applied[k];
  case DUTY: return w->bridges.motors[k].duty;
  case MOTOR_VOLTAGE: return plant_motor_voltage(model, work, view->y, k);
  case MOTOR_CURRENT: return work->motors[k].current;
  case MOTOR_MEAN: return view_mean(view, motor_sum(model, k, SUM_CURRENT));
  case MOTOR_RMS: return view_rms(view, motor_sum(model, k, SUM_SQUARE));
  case MOTOR_SPEED: return motor_speed(model, &model->motors[k], view->y);
  case MOTOR_TEMPERATURE: return temperature_of(view, model->motors[k].fuse);
  case MOTOR_RESISTANCE: return work_ohms(work, model->motors[k].fuse);
  case BELIEVED_BANK_CURRENT: return control_banks(computer)[k].current;
  case BELIEVED_BANK_TEMPERATURE: return control_banks(computer)[k].temperature;
  case BANK_TIME_TO_TRIP: return control_banks(computer)[k].time_to_trip;
  case BANK_LIMITING: return control_banks(computer)[k].limiting;
  case BELIEVED_MOTOR_CURRENT: return control_motors(computer)[k].current;
  case BELIEVED_MOTOR_TEMPERATURE: return control_motors(computer)[k].temperature;
  case MOTOR_TIME_TO_TRIP: return control_motors(computer)[k].time_to_trip;
  case MOTOR_LIMITING: return control_motors(computer)[k].limiting;
  case BINDING: return control_motors(computer)[k].binding;
  case QUANTITY_COUNT: break;
  }
  // clang-format on
  return NAN;
}

bool signals_follow_commands(const signal_table *table, size_t index) {
  return table->sources[index].electrical || table->sources[index].quantity == APPLIED;
}

bool signals_is_winding_current(const signal_source *source) {
  return source->quantity == MOTOR_CURRENT;
}

bool signals_is_winding_mean(const signal_source *source) {
  return source->quantity == MOTOR_MEAN;
}

void signals_read(const signal_view *view, const signal_source *sources, size_t count,
                  double *values) {
  bool evaluated = false;
  for (size_t k = 0; k < count; k++) {
    if (sources[k].electrical && !evaluated) {
      world_refit_work(view->world, view->work);
      plant_evaluate(&view->world->model, &view->world->mode, view->work, view->y);
      evaluated = true;
    }
    int which = sources[k].quantity;
    values[k] = which < QUANTITY_COUNT ? read_one(view, (signal_quantity)which, sources[k].part)
                                       : read_load(view, sources[k].part, which - QUANTITY_COUNT);
    if (view->world->means) {
      const period_look look = {view->time, view->span->spacing, view->time == view->span->since,
                                view->y, view->work};
      period_means_read(view->world->means, look, &sources[k], &values[k]);
    }
    values[k] += 0.0; // turns -0 into 0
  }
}
