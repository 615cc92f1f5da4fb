#include "sim/model/scenario.h"

#include <stdlib.h>

#include "sim/base/memory.h"

scenario scenario_clone(const scenario *original) {
  scenario copy = *original;
  copy.batteries = duplicate(copy.batteries, copy.battery_count, sizeof *copy.batteries);
  copy.banks = duplicate(copy.banks, copy.bank_count, sizeof *copy.banks);
  copy.motors = duplicate(copy.motors, copy.motor_count, sizeof *copy.motors);
  copy.loads = duplicate(copy.loads, copy.load_count, sizeof *copy.loads);
  return copy;
}

void scenario_free(scenario *model) {
  free(model->batteries);
  free(model->banks);
  free(model->motors);
  free(model->loads);
  *model = (scenario){0};
}
