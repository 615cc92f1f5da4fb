// Holds a linear model against the full plant, for a small step in each of its inputs.
#ifndef SIM_ENGINE_STEP_CHECK_H
#define SIM_ENGINE_STEP_CHECK_H

#include "sim/engine/linear_plant.h"
#include "sim/engine/operating_point.h"

// The step of one input.
typedef struct {
  bool is_command;
  double from; // a field's value
  double size;
} input_step;

// Writes the plant's `step_error`, and warns if that is large. `origin` is at the operating point,
// and stays there. `steps` is per input, and `outputs` per output. If the run `switches`, the model
// is held against switched PWM too.
void step_check(const held_run *origin, bool switches, const input_step *steps,
                const signal_source *outputs, linear_plant *plant, warning_list *warnings);

#endif
