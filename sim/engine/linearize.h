// The averaged plant's slopes at the engine's present instant, by differences of its own equations.
#ifndef SIM_ENGINE_LINEARIZE_H
#define SIM_ENGINE_LINEARIZE_H

#include "sim/engine/engine.h"
#include "sim/model/walk.h"
#include "sim/solver/state_space.h"

typedef struct {
  // Given. An input is "motors.NAME.command" or a live field, and may have a "*".
  const char *const *inputs, *const *outputs;
  state_space model; // with the counts of those two

  path_text *states;
  double *delays; // s for each input: its bridges' latency and half of their frame
} linear_plant;

// Kinks go into the run's warnings. The run cannot go on afterwards. Free the result even on
// failure.
bool engine_linearize(engine *e, linear_plant *plant, fault *error);
void linear_plant_free(linear_plant *plant);

#endif
