#include "sim/model/signal_table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plant/loads/load.h"
#include "sim/base/memory.h"
#include "sim/base/suggest.h"

typedef enum { BATTERIES, MAIN_FUSES, BANKS, MOTORS, WINDINGS, BANK_BELIEFS, MOTOR_BELIEFS } group;
enum { STATE, ELECTRICAL };

#define AS_ROW(id, ...) {__VA_ARGS__},
static const struct {
  group group;
  const char *name, *units;
  bool electrical;
  const char *meaning;
} quantities[] = {QUANTITIES(AS_ROW)};

static void add_signal(signal_table *table, const char *prefix, const char *part, const char *name,
                       signal_info info, signal_source source) {
  snprintf(info.path, sizeof info.path, "%s.%s.%s", prefix, part, name);
  table->infos[table->count] = info;
  table->sorted[table->count] = &table->infos[table->count];
  source.index = table->count;
  table->sources[table->count++] = source;
}

static void add_part(signal_table *table, group wanted, const char *prefix, const char *name,
                     size_t part) {
  for (int q = 0; q < QUANTITY_COUNT; q++) {
    if (quantities[q].group == wanted) {
      add_signal(table, prefix, name, quantities[q].name,
                 (signal_info){.units = quantities[q].units, .meaning = quantities[q].meaning},
                 (signal_source){q, part, .electrical = quantities[q].electrical});
    }
  }
}

static void add_load(signal_table *table, const load_spec *load, size_t part) {
  const load_signal *own = load_type_of(load->part.kind)->signals;
  for (int k = 0; own[k].name; k++) {
    add_signal(table, "loads", load->name, own[k].name,
               (signal_info){.units = own[k].units, .meaning = own[k].meaning},
               (signal_source){QUANTITY_COUNT + k, part, .electrical = STATE});
  }
}

static int by_path(const void *a, const void *b) {
  return strcmp((*(const signal_info *const *)a)->path, (*(const signal_info *const *)b)->path);
}

signal_table signals_create(const scenario *spec) {
  size_t most = QUANTITY_COUNT *
                (spec->battery_count + spec->bank_count + spec->motor_count + spec->load_count);
  signal_table table = {.infos = allocate(most, sizeof(signal_info)),
                        .sources = allocate(most, sizeof(signal_source)),
                        .sorted = allocate(most, sizeof(const signal_info *))};
  for (size_t k = 0; k < spec->battery_count; k++) {
    add_part(&table, BATTERIES, "batteries", spec->batteries[k].name, k);
    if (spec->batteries[k].part.ptc.present) {
      add_part(&table, MAIN_FUSES, "batteries", spec->batteries[k].name, k);
    }
  }
  for (size_t k = 0; k < spec->bank_count; k++) {
    add_part(&table, BANKS, "banks", spec->banks[k].name, k);
  }
  for (size_t k = 0; k < spec->motor_count; k++) {
    add_part(&table, MOTORS, "motors", spec->motors[k].name, k);
    if (spec->motors[k].part.winding.present) {
      add_part(&table, WINDINGS, "motors", spec->motors[k].name, k);
    }
  }
  for (size_t k = 0; k < spec->load_count; k++) {
    add_load(&table, &spec->loads[k], k);
  }
  if (spec->controller.kind != CONTROLLER_NONE) {
    for (size_t k = 0; k < spec->bank_count; k++) {
      add_part(&table, BANK_BELIEFS, "controller.banks", spec->banks[k].name, k);
    }
    for (size_t k = 0; k < spec->motor_count; k++) {
      add_part(&table, MOTOR_BELIEFS, "controller.motors", spec->motors[k].name, k);
    }
  }
  qsort(table.sorted, table.count, sizeof(const signal_info *), by_path);
  return table;
}

void signals_free(signal_table *table) {
  free(table->infos);
  free(table->sources);
  free(table->sorted);
}

static int against_path(const void *path, const void *entry) {
  return strcmp(path, (*(const signal_info *const *)entry)->path);
}

const signal_source *signals_find(const signal_table *table, const char *path, fault *error) {
  const signal_info *const *found =
      bsearch(path, table->sorted, table->count, sizeof(const signal_info *), against_path);
  if (found) {
    return &table->sources[*found - table->infos];
  }
  suggestion hint = {.word = path};
  for (size_t k = 0; k < table->count; k++) {
    suggestion_offer(&hint, table->infos[k].path);
  }
  fault_set(error, STATUS_BAD_INPUT, "there is no signal \"%s\"%s", path, hint.text);
  return NULL;
}
