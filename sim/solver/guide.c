#include "sim/solver/guide.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum {
  SLOT_BITS = 8,
  WAYS = 4,         // slots in which a circuit may be kept
  MOST_USES = 2000, // segments, after which a Jacobian is found again, since the fuses have warmed
};
#define NUDGE 1e-3     // of a state's scale
#define LAST_TERM 1e-6 // over the first

typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));

typedef struct {
  uint64_t circuit;
  uint64_t last_turn;
  size_t wasted; // evaluations that a better Jacobian might have saved
  size_t uses;
  bool known;
  double *columns; // of J
} slot;

// It covers the quick states, which come last: the capacitors, the wiring and the windings.
struct guide {
  size_t first, count, padded;
  uint64_t turns;
  slot slots[1 << SLOT_BITS];
  slot *present;
  size_t term_count;
  double *terms;
  double *moved, *moved_rate; // scratch
};

guide_row guide_row_of(const one_step_method *method, const double *weights, double fraction) {
  double weighted[MOST_STAGES];
  double nodes[MOST_STAGES];
  for (size_t j = 0; j < method->stages; j++) {
    weighted[j] = weights[j];
    nodes[j] = method_node(method, j);
  }
  guide_row row;
  double exact = 1;
  for (size_t m = 0; m < MOST_TERMS; m++) {
    double sum = 0;
    for (size_t j = 0; j < method->stages; j++) {
      sum += weighted[j];
      weighted[j] *= nodes[j];
    }
    exact *= fraction;
    row.missed[m] = exact - (double)(m + 1) * sum;
  }
  return row;
}

guide *guide_create(const plant_model *model) {
  guide *self = allocate(1, sizeof *self);
  self->first = model->fixed_states;
  self->count = model->state_count - model->fixed_states;
  self->padded = (self->count + GUIDE_WIDTH - 1) / GUIDE_WIDTH * GUIDE_WIDTH;
  self->terms = allocate(MOST_TERMS * self->padded, sizeof(double));
  self->moved = allocate(model->state_count, sizeof(double));
  self->moved_rate = allocate(model->vector_size, sizeof(double));
  return self;
}

void guide_free(guide *self) {
  if (self) {
    for (size_t k = 0; k < COUNT_OF(self->slots); k++) {
      free(self->slots[k].columns);
    }
    free(self->terms);
    free(self->moved);
    free(self->moved_rate);
    free(self);
  }
}

// The circuit's own slot, or else the one that has been unused the longest.
static slot *slot_for(guide *self, uint64_t circuit) {
  slot *ways = &self->slots[(circuit >> (64 - SLOT_BITS)) / WAYS * WAYS];
  slot *oldest = ways;
  for (slot *way = ways; way < ways + WAYS; way++) {
    if (way->circuit == circuit) {
      return way;
    }
    oldest = way->last_turn < oldest->last_turn ? way : oldest;
  }
  *oldest = (slot){.circuit = circuit, .columns = oldest->columns};
  return oldest;
}

static bool find_jacobian(guide *self, const solver_problem *p, const double *y,
                          const double *rate) {
  slot *own = self->present;
  if (!own->columns) {
    own->columns = allocate(self->count * self->padded, sizeof(double));
  }
  bool solved = true;
  memcpy(self->moved, y, p->model->state_count * sizeof *y);
  for (size_t j = 0; j < self->count; j++) {
    size_t state = self->first + j;
    double heading = y[state] != 0 ? y[state] : rate[state];
    double nudge = copysign(NUDGE * p->model->scales[state].scale, heading);
    self->moved[state] += nudge;
    solved &= plant_rates(p->model, p->mode, p->work, self->moved, self->moved_rate);
    self->moved[state] = y[state];
    for (size_t i = 0; i < self->count; i++) {
      own->columns[j * self->padded + i] =
          (self->moved_rate[self->first + i] - rate[self->first + i]) / nudge;
    }
  }
  return solved;
}

bool guide_turn_to(guide *self, const solver_problem *problem, const double *y,
                   const double *rate) {
  slot *own = self->present =
      slot_for(self, problem->model->pwm->circuit(problem->model, problem->mode));
  own->last_turn = ++self->turns;
  if (own->wasted > self->count || (own->known && ++own->uses > MOST_USES)) {
    own->known = find_jacobian(self, problem, y, rate);
    own->wasted = own->uses = 0;
  }
  return own->known;
}

void guide_note_waste(guide *self, size_t evaluations) {
  self->present->wasted += evaluations;
}

// Adds the weighted sum of `count` rows to `to`, or writes `factor` times that sum there.
static inline void add_rows(const double *rows, const double *weights, size_t count, size_t padded,
                            double factor, bool adds, double *to) {
  for (size_t i = 0; i < padded; i += GUIDE_WIDTH) {
    quad low = {0}, high = {0};
    const double *row = rows + i;
#pragma GCC unroll 2
    for (const double *weight = weights; weight < weights + count; weight++, row += padded) {
      low += *weight * *(const quad *)row;
      high += *weight * *(const quad *)(row + 4);
    }
    quad *out = (quad *)(to + i);
    out[0] = adds ? out[0] + low : factor * low;
    out[1] = adds ? out[1] + high : factor * high;
  }
}

ALSO_FOR_AVX2 void guide_expand(guide *self, const double *rate, double length, double reach) {
  double *term = self->terms;
  for (size_t i = 0; i < self->count; i++) {
    term[i] = length * rate[self->first + i];
  }
  size_t count = 1;
  for (double size = 1; size > LAST_TERM && count < MOST_TERMS; term += self->padded) {
    double share = 1 / (double)++count;
    add_rows(self->present->columns, term, self->count, self->padded, length * share, false,
             term + self->padded);
    size *= reach * share;
  }
  self->term_count = count;
}

ALSO_FOR_AVX2 void guide_correct(const guide *self, const guide_row *row, double *y) {
  add_rows(self->terms, row->missed, self->term_count, self->padded, 1, true, y + self->first);
}
