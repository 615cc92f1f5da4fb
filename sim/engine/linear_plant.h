// A linear model of the plant, with what its user needs to know of it.
#ifndef SIM_ENGINE_LINEAR_PLANT_H
#define SIM_ENGINE_LINEAR_PLANT_H

#include "sim/engine/world.h"
#include "sim/model/walk.h"
#include "sim/solver/state_space.h"

typedef struct {
  // Given. An input is "motors.NAME.command" or a live field, and may have a "*".
  const char *const *inputs, *const *outputs;
  state_space model; // with the counts of those two
  bool sliding;      // what is stuck by friction counts as moving

  path_text *states;
  phasor *poles;     // rad/s, slowest first
  double step_error; // see step_check.h; NAN if the full plant failed
  double *delays;    // s for each input: see drive_delay
} linear_plant;

void linear_plant_free(linear_plant *plant);

// Whether an input, which must be a sound path, stands for a motor's command.
bool linear_input_commands(const world *w, const char *input, size_t motor);

#endif
