#include "sim/solver/linear.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

// One row of the factors: L's entries, the pivot's reciprocal, then U's over the pivot.
typedef struct {
  uint32_t unknown;
  uint32_t first, pivot, end; // in `columns` and `values`
} factor_row;

// to -= values[factor] * from. The order of the work is fixed, so it is listed once.
typedef struct {
  uint32_t to, factor, from;
} operation;

typedef struct {
  operation *all;
  size_t count, capacity;
} program;

struct linear_system {
  jacobian_scope scope;
  size_t size, state_count, entry_count;
  jacobian_entry *entries;
  uint32_t *slots;  // per entry: its place in `values`
  factor_row *rows; // in order of elimination; NULL until the first update
  uint32_t *rank;   // per unknown: its place in `rows`
  uint32_t *columns;
  double *values;
  program factoring; // on `values`
  size_t *row_ends;  // per row: where its part of that ends
  program down, up;  // on `solution`: through L, and back through U
  double *solution;  // by unknown
};

linear_system *linear_create(const plant_model *model, jacobian_scope scope) {
  linear_system *system = allocate(1, sizeof *system);
  system->size = jacobian_size(model, scope);
  system->scope = scope;
  system->state_count = scope == JACOBIAN_WHOLE ? model->state_count : system->size;
  system->entries = allocate(jacobian_capacity(model), sizeof *system->entries);
  system->solution = allocate(system->size, sizeof *system->solution);
  return system;
}

void linear_free(linear_system *system) {
  free(system->entries);
  free(system->slots);
  free(system->rows);
  free(system->rank);
  free(system->columns);
  free(system->values);
  free(system->factoring.all);
  free(system->row_ends);
  free(system->down.all);
  free(system->up.all);
  free(system->solution);
  free(system);
}

size_t linear_state_count(const linear_system *system) {
  return system->state_count;
}

// Which places hold a value, and how many each unknown has among those not yet eliminated.
typedef struct {
  size_t size, count;
  bool *filled, *done, *implicit;
  size_t *in_row, *in_column;
} pattern;

static void fill(pattern *p, size_t row, size_t column) {
  if (!p->filled[row * p->size + column]) {
    p->filled[row * p->size + column] = true;
    p->in_row[row] += row != column;
    p->in_column[column] += row != column;
    p->count++;
  }
}

// Markowitz's rule: the unknown whose elimination can fill the fewest places. An implicit link has
// no pivot until the others have gone.
static size_t cheapest(const pattern *p) {
  size_t best = 0;
  size_t least = SIZE_MAX;
  for (size_t k = 0; k < p->size; k++) {
    const size_t cost = p->implicit[k] ? SIZE_MAX - 1 : p->in_row[k] * p->in_column[k];
    if (!p->done[k] && cost < least) {
      least = cost;
      best = k;
    }
  }
  return best;
}

static void eliminate(pattern *p, size_t pivot) {
  const bool *pivot_row = p->filled + pivot * p->size;
  p->done[pivot] = true;
  for (size_t i = 0; i < p->size; i++) {
    p->in_column[i] -= !p->done[i] && pivot_row[i];
    if (p->done[i] || !p->filled[i * p->size + pivot]) {
      continue;
    }
    p->in_row[i]--;
    for (size_t j = 0; j < p->size; j++) {
      if (!p->done[j] && pivot_row[j]) {
        fill(p, i, j);
      }
    }
  }
}

static uint32_t slot_of(const linear_system *system, const factor_row *row, uint32_t column) {
  uint32_t slot = row->first;
  while (system->columns[slot] != column) {
    slot++;
  }
  return slot;
}

static void lay_out_rows(linear_system *system, const pattern *p) {
  system->columns = allocate(p->count, sizeof *system->columns);
  system->values = allocate(p->count, sizeof *system->values);
  uint32_t slot = 0;
  for (factor_row *row = system->rows; row < system->rows + p->size; row++) {
    row->first = slot;
    for (const factor_row *other = system->rows; other < system->rows + p->size; other++) {
      row->pivot = other == row ? slot : row->pivot;
      if (p->filled[row->unknown * p->size + other->unknown]) {
        system->columns[slot++] = other->unknown;
      }
    }
    row->end = slot;
  }
  system->slots = allocate(system->entry_count, sizeof *system->slots);
  for (size_t k = 0; k < system->entry_count; k++) {
    const jacobian_entry *entry = &system->entries[k];
    system->slots[k] = slot_of(system, &system->rows[system->rank[entry->row]], entry->column);
  }
}

static void append(program *list, uint32_t to, uint32_t factor, uint32_t from) {
  if (list->count == list->capacity) {
    list->capacity = 2 * list->capacity + 64;
    list->all = reallocate(list->all, list->capacity, sizeof *list->all);
  }
  list->all[list->count++] = (operation){to, factor, from};
}

static void list_operations(linear_system *system) {
  const uint32_t *columns = system->columns;
  system->row_ends = allocate(system->size, sizeof *system->row_ends);
  for (size_t r = 0; r < system->size; r++) {
    const factor_row *row = &system->rows[r];
    for (uint32_t k = row->first; k < row->pivot; k++) {
      const factor_row *above = &system->rows[system->rank[columns[k]]];
      for (uint32_t j = above->pivot + 1; j < above->end; j++) {
        append(&system->factoring, slot_of(system, row, columns[j]), k, j);
      }
      append(&system->down, row->unknown, k, columns[k]);
    }
    system->row_ends[r] = system->factoring.count;
  }
  for (const factor_row *row = system->rows + system->size; row-- > system->rows;) {
    for (uint32_t k = row->pivot + 1; k < row->end; k++) {
      append(&system->up, row->unknown, k, columns[k]);
    }
  }
}

static void analyse(linear_system *system) {
  size_t size = system->size;
  pattern p = {.size = size,
               .filled = allocate(size * size, sizeof(bool)),
               .done = allocate(size, sizeof(bool)),
               .implicit = allocate(size, sizeof(bool)),
               .in_row = allocate(size, sizeof(size_t)),
               .in_column = allocate(size, sizeof(size_t))};
  for (size_t k = 0; k < size; k++) {
    fill(&p, k, k);
  }
  for (size_t k = 0; k < system->entry_count; k++) {
    const jacobian_entry *entry = &system->entries[k];
    fill(&p, entry->row, entry->column);
    p.implicit[entry->row] |= entry->row == entry->column && entry->row >= system->state_count;
  }
  system->rows = allocate(size, sizeof *system->rows);
  system->rank = allocate(size, sizeof *system->rank);
  for (size_t k = 0; k < size; k++) {
    size_t pivot = cheapest(&p);
    system->rows[k].unknown = (uint32_t)pivot;
    system->rank[pivot] = (uint32_t)k;
    eliminate(&p, pivot);
  }
  lay_out_rows(system, &p);
  list_operations(system);
  free(p.filled);
  free(p.done);
  free(p.implicit);
  free(p.in_row);
  free(p.in_column);
}

void linear_update(linear_system *system, const solver_problem *problem, const double *y) {
  plant_evaluate(problem->model, problem->mode, problem->work, y);
  system->entry_count = plant_jacobian(problem->model, problem->mode, problem->work, y,
                                       system->scope, system->entries);
  if (!system->rows) {
    analyse(system);
  }
}

static inline void run(const program *list, size_t first, size_t end, const double *values,
                       double *on) {
  for (size_t k = first; k < end; k++) {
    const operation next = list->all[k];
    on[next.to] -= values[next.factor] * on[next.from];
  }
}

bool linear_factor(linear_system *system, double gamma) {
  const factor_row *rows = system->rows;
  double *values = system->values;
  memset(values, 0, rows[system->size - 1].end * sizeof *values);
  for (size_t k = 0; k < system->entry_count; k++) {
    const jacobian_entry *entry = &system->entries[k];
    values[system->slots[k]] -= entry->value * (entry->row < system->state_count ? gamma : 1);
  }

  double total = 0;
  for (size_t r = 0; r < system->size; r++) {
    run(&system->factoring, r ? system->row_ends[r - 1] : 0, system->row_ends[r], values, values);
    double per_pivot = values[rows[r].pivot] = 1 / (1 + values[rows[r].pivot]);
    for (size_t k = rows[r].pivot + 1; k < rows[r].end; k++) {
      values[k] *= per_pivot;
    }
    total += per_pivot;
  }
  // L's entries are wanted over their column's pivot.
  for (size_t k = 0; k < system->down.count; k++) {
    const operation *each = &system->down.all[k];
    values[each->factor] *= values[rows[system->rank[each->from]].pivot];
  }
  return isfinite(total);
}

// `x` holds every unknown, links included.
static void substitute(const linear_system *system, double *x) {
  const double *values = system->values;
  run(&system->down, 0, system->down.count, values, x);
  for (const factor_row *row = system->rows; row < system->rows + system->size; row++) {
    x[row->unknown] *= values[row->pivot];
  }
  run(&system->up, 0, system->up.count, values, x);
}

void linear_solve(linear_system *system, double *vector) {
  const size_t links = system->size - system->state_count;
  if (links == 0) {
    substitute(system, vector);
    return;
  }
  double *x = system->solution;
  memcpy(x, vector, system->state_count * sizeof *x);
  memset(x + system->state_count, 0, links * sizeof *x);
  substitute(system, x);
  memcpy(vector, x, system->state_count * sizeof *x);
}
