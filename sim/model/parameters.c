#include "sim/model/parameters.h"

#include <stdio.h>

#include "sim/model/walk.h"

typedef struct {
  parameter_visitor *visit;
  void *context;
} listener;

static void visit_curve(const listener *out, const char *curve_path, const curve *points) {
  for (size_t k = 0; k < points->count; k++) {
    char path[PATH_SIZE + 32];
    snprintf(path, sizeof path, "%s.%zu.charge", curve_path, k + 1);
    out->visit(out->context, &(parameter){.path = path, .unit = "", .number = points->x[k]});
    snprintf(path, sizeof path, "%s.%zu.fraction", curve_path, k + 1);
    out->visit(out->context, &(parameter){.path = path, .unit = "", .number = points->y[k]});
  }
}

static bool visit_table(void *context, const field_place *table, fault *error) {
  (void)error;
  const listener *out = context;
  path_names path = table->path;
  path.count++;
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table->table, k)); k++) {
    if (!field_exists(table->table, entry, table->record)) {
      continue;
    }
    path.names[path.count - 1] = entry->name;
    const path_text joined = path_join(&path);
    if (entry->type == FIELD_CURVE) {
      visit_curve(out, joined.text, field_address(entry, table->record));
    } else if (field_is_value(entry)) {
      const path_value value = field_read(entry, table->record, table->model);
      const char *unit = entry->unit ? entry->unit : "";
      out->visit(out->context, &(parameter){joined.text, unit, value.text, value.number});
    }
  }
  return true;
}

void scenario_visit(const scenario *model, parameter_visitor *visit, void *context) {
  scenario_each_table(model, visit_table, &(listener){visit, context}, NULL);
}
