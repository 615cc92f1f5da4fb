#include "sim/model/scenario.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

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

static bool holds(const void *start, size_t size, const void *address) {
  return (uintptr_t)address - (uintptr_t)start < size;
}

void *scenario_counterpart(const scenario *model, const void *address, scenario *clone) {
  const struct {
    const void *from;
    void *to;
    size_t size;
  } blocks[] = {{model->batteries, clone->batteries, model->battery_count * sizeof(battery_spec)},
                {model->banks, clone->banks, model->bank_count * sizeof(bank_spec)},
                {model->motors, clone->motors, model->motor_count * sizeof(motor_spec)},
                {model->loads, clone->loads, model->load_count * sizeof(load_spec)},
                {model, clone, sizeof *model}};
  size_t k = 0;
  while (k + 1 < COUNT_OF(blocks) && !holds(blocks[k].from, blocks[k].size, address)) {
    k++;
  }
  return (char *)blocks[k].to + ((const char *)address - (const char *)blocks[k].from);
}

// Each part begins with its name.
static bool same_names(const void *a, size_t count, const void *b, size_t other_count,
                       size_t size) {
  size_t k = 0;
  while (count == other_count && k < count &&
         strcmp((const char *)a + k * size, (const char *)b + k * size) == 0) {
    k++;
  }
  return k == count && count == other_count;
}

bool scenario_same_parts(const scenario *a, const scenario *b) {
  return a->controller.kind == b->controller.kind &&
         same_names(a->batteries, a->battery_count, b->batteries, b->battery_count,
                    sizeof(battery_spec)) &&
         same_names(a->banks, a->bank_count, b->banks, b->bank_count, sizeof(bank_spec)) &&
         same_names(a->motors, a->motor_count, b->motors, b->motor_count, sizeof(motor_spec)) &&
         same_names(a->loads, a->load_count, b->loads, b->load_count, sizeof(load_spec));
}

char *motor_list_add(char *list, const char *name) {
  char *longer = format_text("%s%smotors.%s", list ? list : "", list ? ", " : "", name);
  free(list);
  return longer;
}
