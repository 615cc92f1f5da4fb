// Keeps a run's result as it goes: events, peak temperatures, time limited and the energy balance.
#ifndef SIM_ENGINE_RESULT_BUILDER_H
#define SIM_ENGINE_RESULT_BUILDER_H

#include "sim/control/control.h"
#include "sim/engine/world.h"

typedef struct {
  run_result *result;
  size_t event_capacity;
  bool *tripped;  // per fuse, as last seen
  bool *limiting; // per bank and then per motor, as last seen
  sim_time last_tick;
  double electrical_energy, rotor_energy; // J at the start
} result_builder;

result_builder result_builder_open(const world *w, run_result *result);

void result_builder_battery_event(result_builder *builder, const world *w, event_kind kind,
                                  size_t battery);

// Notes the fuses' peak temperatures.
void result_builder_watch(result_builder *builder, const world *w);

// After the modes have changed.
void result_builder_note_trips(result_builder *builder, const world *w);

// After a controller's tick, or with NULL when it falls silent.
void result_builder_note_limits(result_builder *builder, const world *w, const control *computer);

// Completes the result up to the present, and frees the builder.
void result_builder_close(result_builder *builder, const world *w);

#endif
