#include "sim/engine/result_builder.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "plant/loads/mechanics.h"
#include "sim/base/memory.h"

// Banks and motors are counted together, as the owners of limits. The batteries follow them.
static size_t owner_count(const world *w) {
  return w->model.bank_count + w->model.motor_count;
}

static void name_sources(const world *w, run_result *result) {
  const scenario *spec = &w->spec;
  result->sources = allocate(owner_count(w) + spec->battery_count, SOURCE_SIZE);
  char(*source)[SOURCE_SIZE] = result->sources;
  for (size_t k = 0; k < spec->bank_count; k++) {
    snprintf(*source++, SOURCE_SIZE, "banks.%s", spec->banks[k].name);
  }
  for (size_t k = 0; k < spec->motor_count; k++) {
    snprintf(*source++, SOURCE_SIZE, "motors.%s", spec->motors[k].name);
  }
  for (size_t k = 0; k < spec->battery_count; k++) {
    snprintf(*source++, SOURCE_SIZE, "batteries.%s", spec->batteries[k].name);
  }
}

static size_t owner_fuse(const world *w, size_t owner) {
  size_t banks = w->model.bank_count;
  if (owner >= owner_count(w)) {
    return w->model.batteries[owner - owner_count(w)].fuse;
  }
  return owner < banks ? w->model.banks[owner].fuse : w->model.motors[owner - banks].fuse;
}

result_builder result_builder_open(const world *w, run_result *result) {
  const plant_model *model = &w->model;
  *result = (run_result){.first_trip_time = NAN,
                         .fuse_count = model->fuse_count,
                         .bank_count = model->bank_count,
                         .fuses = allocate(model->fuse_count, sizeof(fuse_result)),
                         .banks = allocate(model->bank_count, sizeof(bank_result))};
  name_sources(w, result);
  result_builder builder = {.result = result,
                            .tripped = allocate(model->fuse_count, sizeof(bool)),
                            .limiting = allocate(owner_count(w), sizeof(bool)),
                            .electrical_energy = plant_electrical_energy(model, w->y),
                            .rotor_energy = mechanics_rotor_energy(model, w->y)};
  for (size_t k = 0; k < owner_count(w) + model->battery_count; k++) {
    size_t index = owner_fuse(w, k);
    if (index != PLANT_NONE) {
      fuse_result *fuse = &result->fuses[index];
      snprintf(fuse->source, sizeof fuse->source, "%s", result->sources[k]);
      fuse->first_trip_time = NAN;
      fuse->peak_temperature = -INFINITY;
      builder.tripped[index] = w->mode.fuses[index].tripped;
    }
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    snprintf(result->banks[k].name, sizeof result->banks[k].name, "%s", w->spec.banks[k].name);
  }
  return builder;
}

static void add_event(result_builder *builder, const world *w, event_kind kind,
                      const char *source) {
  run_result *result = builder->result;
  if (result->event_count == builder->event_capacity) {
    builder->event_capacity = 2 * builder->event_capacity + 64;
    result->events = reallocate(result->events, builder->event_capacity, sizeof *result->events);
  }
  result->events[result->event_count++] = (run_event){time_in_seconds(w->now), kind, source};
}

void result_builder_battery_event(result_builder *builder, const world *w, event_kind kind,
                                  size_t battery) {
  builder->result->brownouts += kind == EVENT_BROWNOUT;
  add_event(builder, w, kind, builder->result->sources[owner_count(w) + battery]);
}

void result_builder_watch(result_builder *builder, const world *w) {
  for (size_t k = 0; k < w->model.fuse_count; k++) {
    double *peak = &builder->result->fuses[k].peak_temperature;
    *peak = larger(*peak, w->y[w->model.fuses[k].state]);
  }
}

void result_builder_note_trips(result_builder *builder, const world *w) {
  for (size_t k = 0; k < w->model.fuse_count; k++) {
    bool tripped = w->mode.fuses[k].tripped;
    if (tripped == builder->tripped[k]) {
      continue;
    }
    fuse_result *fuse = &builder->result->fuses[k];
    add_event(builder, w, tripped ? EVENT_TRIP : EVENT_RESET, fuse->source);
    builder->tripped[k] = tripped;
    if (tripped && fuse->trips++ == 0) {
      fuse->first_trip_time = time_in_seconds(w->now);
    }
    if (tripped && builder->result->trips++ == 0) {
      builder->result->first_trip_time = time_in_seconds(w->now);
    }
  }
}

static void count_time_limited(result_builder *builder, const world *w) {
  double elapsed = time_in_seconds(w->now - builder->last_tick);
  bool any = false;
  for (size_t k = 0; k < owner_count(w); k++) {
    any |= builder->limiting[k];
    if (builder->limiting[k] && owner_fuse(w, k) != PLANT_NONE) {
      builder->result->fuses[owner_fuse(w, k)].time_limited += elapsed;
    }
  }
  builder->result->time_limited += any ? elapsed : 0;
  builder->last_tick = w->now;
}

void result_builder_note_limits(result_builder *builder, const world *w, const control *computer) {
  count_time_limited(builder, w);
  size_t bank_count = w->model.bank_count;
  for (size_t k = 0; k < owner_count(w); k++) {
    bool limiting = computer && (k < bank_count ? control_banks(computer)[k]
                                                : control_motors(computer)[k - bank_count])
                                        .limiting != 0;
    if (limiting != builder->limiting[k]) {
      add_event(builder, w, limiting ? EVENT_ENGAGE : EVENT_RELEASE, builder->result->sources[k]);
      builder->limiting[k] = limiting;
      builder->result->engagements += limiting;
    }
  }
}

static energy_balance balance(const result_builder *builder, const world *w) {
  double totals[TOTAL_SUMS];
  for (size_t k = 0; k < TOTAL_SUMS; k++) {
    totals[k] = world_integral(w, w->y, w->model.state_count + k);
  }
  // The motors' torque also winds up their own rotors, which is not work on the loads.
  double rotors = mechanics_rotor_energy(&w->model, w->y) - builder->rotor_energy;
  energy_balance energy = {.battery = totals[SUM_BATTERY_ENERGY],
                           .work = totals[SUM_WORK] - rotors,
                           .heat = totals[SUM_HEAT],
                           .stored = plant_electrical_energy(&w->model, w->y) - w->adopted_energy -
                                     builder->electrical_energy + rotors};
  energy.error = (energy.battery - energy.work - energy.heat - energy.stored) /
                 larger(plant_energy_moved(totals), w->least_energy);
  return energy;
}

void result_builder_close(result_builder *builder, const world *w) {
  run_result *result = builder->result;
  count_time_limited(builder, w);
  result->end_time = time_in_seconds(w->now);
  result->energy = balance(builder, w);
  result->score = result->energy.work;
  result->margin = NAN;
  for (size_t k = 0; k < result->fuse_count; k++) {
    fuse_result *fuse = &result->fuses[k];
    fuse->margin = w->model.fuses[k].part.trip_temperature - fuse->peak_temperature;
    result->margin = smaller(result->margin, fuse->margin); // takes the second if the first is NAN
  }
  for (size_t k = 0; k < result->bank_count; k++) {
    double integral = world_integral(w, w->y, bank_sum(&w->model, k, SUM_CAPACITOR_SQUARE));
    result->banks[k].capacitor_current_rms = integral > 0 ? sqrt(integral / result->end_time) : 0;
  }
  free(builder->tripped);
  free(builder->limiting);
}
