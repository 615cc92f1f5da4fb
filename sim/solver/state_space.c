// LAPACK would do this too, but its last digits depend on the CPU.
#include "sim/solver/state_space.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

enum { MOST_SWEEPS = 300, ODD_SHIFT_EVERY = 10 };
static const double NEGLIGIBLE = 1e-15;   // beside a neighbour
static const double ALMOST_STEADY = 1e-8; // 1/s
static const double SAME_GAIN = 0.01;

// Marks the states that follow from the inputs or, `backward`, that lead to the outputs.
static void keep_linked(const state_space *model, bool backward, bool *kept) {
  const size_t all = model->states + (backward ? model->outputs : model->inputs);
  bool *linked = allocate(model->states, sizeof *linked);
  for (bool grew = true; grew;) {
    grew = false;
    for (size_t k = 0; k < model->states; k++) {
      for (size_t from = 0; kept[k] && !linked[k] && from < all; from++) {
        linked[k] = (from >= model->states || linked[from]) &&
                    *state_space_at(model, backward ? from : k, backward ? k : from) != 0;
        grew |= linked[k];
      }
    }
  }
  memcpy(kept, linked, model->states * sizeof *kept);
  free(linked);
}

void state_space_prune(state_space *model, bool *kept) {
  keep_linked(model, false, kept);
  keep_linked(model, true, kept);
  double *to = model->matrix;
  size_t left = 0;
  for (size_t row = 0; row < model->states + model->outputs; row++) {
    left += row < model->states && kept[row];
    for (size_t column = 0; column < model->states + model->inputs; column++) {
      if ((row >= model->states || kept[row]) && (column >= model->states || kept[column])) {
        *to++ = *state_space_at(model, row, column);
      }
    }
  }
  model->states = left;
}

static phasor plus(phasor a, phasor b, double sign) {
  return (phasor){a.re + sign * b.re, a.im + sign * b.im};
}

static phasor conjugate(phasor a) {
  return (phasor){a.re, -a.im};
}

static double size_of(phasor a) {
  return hypot(a.re, a.im);
}

// A square matrix, by rows.
typedef struct {
  phasor *at;
  size_t n;
} square_matrix;

// Turns rows and columns k - 1 and k, so that the vector (a, b) in those rows becomes (r, 0).
static void rotate(square_matrix m, size_t k, phasor a, phasor b) {
  double length = hypot(size_of(a), size_of(b));
  if (size_of(b) == 0) {
    return;
  }
  const phasor c = {a.re / length, a.im / length};
  const phasor s = {b.re / length, b.im / length};
  for (size_t j = 0; j < m.n; j++) {
    phasor *upper = &m.at[(k - 1) * m.n + j];
    phasor *lower = upper + m.n;
    phasor turned = plus(phasor_times(conjugate(c), *upper), phasor_times(conjugate(s), *lower), 1);
    *lower = plus(phasor_times(c, *lower), phasor_times(s, *upper), -1);
    *upper = turned;
  }
  for (size_t i = 0; i < m.n; i++) {
    phasor *left = &m.at[i * m.n + k - 1];
    phasor turned = plus(phasor_times(c, left[0]), phasor_times(s, left[1]), 1);
    left[1] = plus(phasor_times(conjugate(c), left[1]), phasor_times(conjugate(s), left[0]), -1);
    left[0] = turned;
  }
}

static void clear_below(square_matrix m, size_t row, size_t column) {
  rotate(m, row, m.at[(row - 1) * m.n + column], m.at[row * m.n + column]);
  m.at[row * m.n + column] = (phasor){0};
}

// Wilkinson's: the eigenvalue of the 2 by 2 block that ends at `last` which is nearer to that
// corner.
static phasor shift_for(square_matrix m, size_t last) {
  const phasor *d = &m.at[last * m.n + last];
  const phasor *b = d - m.n;
  phasor half = phasor_times(plus(b[-1], *d, -1), (phasor){0.5, 0});
  phasor inside = plus(phasor_times(half, half), phasor_times(*b, d[-1]), 1);
  double size = size_of(inside);
  phasor root = {sqrt(larger(size + inside.re, 0) / 2),
                 copysign(sqrt(larger(size - inside.re, 0) / 2), inside.im)};
  return plus(*d, plus(half, root, half.re * root.re + half.im * root.im > 0 ? -1 : 1), 1);
}

static bool is_split(square_matrix m, size_t k, double largest) {
  const phasor *corner = &m.at[k * m.n + k];
  return size_of(corner[-1]) <=
         NEGLIGIBLE * (size_of(*corner) + size_of(*(corner - m.n - 1)) + 1e-3 * largest);
}

// The QR algorithm with single, implicit shifts, on a Hessenberg matrix.
static bool triangulate(square_matrix m, double largest) {
  size_t sweeps = 0;
  for (size_t end = m.n; end > 1 && sweeps < MOST_SWEEPS;) {
    size_t first = end - 1;
    while (first > 0 && !is_split(m, first, largest)) {
      first--;
    }
    if (first > 0) {
      m.at[first * m.n + first - 1] = (phasor){0};
    }
    if (first == end - 1) {
      end--;
      sweeps = 0;
      continue;
    }
    phasor shift = shift_for(m, end - 1);
    shift.im += ++sweeps % ODD_SHIFT_EVERY ? 0 : size_of(m.at[(end - 1) * m.n + end - 2]);
    rotate(m, first + 1, plus(m.at[first * m.n + first], shift, -1),
           m.at[(first + 1) * m.n + first]);
    for (size_t row = first + 2; row < end; row++) {
      clear_below(m, row, row - 2);
    }
  }
  return sweeps < MOST_SWEEPS;
}

static int slower(const void *left, const void *right) {
  const phasor *a = left;
  const phasor *b = right;
  double difference = size_of(*a) - size_of(*b);
  difference = fabs(difference) > 1e-9 * size_of(*a) ? difference : b->im - a->im;
  return (difference > 0) - (difference < 0);
}

bool state_space_poles(const state_space *model, phasor *poles) {
  const size_t n = model->states;
  square_matrix m = {allocate(n * n, sizeof(phasor)), n};
  double largest = 0;
  for (size_t k = 0; k < n * n; k++) {
    m.at[k].re = *state_space_at(model, k / n, k % n);
    largest = larger(largest, fabs(m.at[k].re));
  }
  for (size_t column = 0; column + 2 < n; column++) {
    for (size_t row = n - 1; row > column + 1; row--) {
      clear_below(m, row, column);
    }
  }
  bool found = triangulate(m, largest);
  for (size_t k = 0; k < n; k++) {
    phasor pole = m.at[k * n + k];
    double rounding = 1e-13 * largest + 1e-9 * size_of(pole);
    poles[k] =
        (phasor){fabs(pole.re) > rounding ? pole.re : 0, fabs(pole.im) > rounding ? pole.im : 0};
  }
  qsort(poles, n, sizeof *poles, slower);
  free(m.at);
  return found;
}

// Gaussian elimination of the states from [A - sI, B; C, D] leaves the gain at s in the place of D.
static state_space eliminated(const state_space *model, double s) {
  const size_t width = model->states + model->inputs;
  const size_t height = model->states + model->outputs;
  state_space work = *model;
  work.matrix = duplicate(model->matrix, width * height, sizeof(double));
  for (size_t k = 0; k < work.states; k++) {
    *state_space_at(&work, k, k) -= s;
  }
  for (size_t k = 0; k < work.states; k++) {
    size_t best = k;
    for (size_t row = k; row < work.states; row++) {
      best =
          fabs(*state_space_at(&work, row, k)) > fabs(*state_space_at(&work, best, k)) ? row : best;
    }
    double *pivot = state_space_at(&work, k, 0);
    for (size_t column = k; column < width; column++) {
      double held = pivot[column];
      pivot[column] = *state_space_at(&work, best, column);
      *state_space_at(&work, best, column) = held;
    }
    for (size_t row = k + 1; row < height; row++) {
      double factor = *state_space_at(&work, row, k) / pivot[k];
      for (size_t column = k; column < width; column++) {
        *state_space_at(&work, row, column) -= factor * pivot[column];
      }
    }
  }
  return work;
}

// Just off s = 0, so that an integrator which one output sees does not spoil the others' gains.
void state_space_dc_gain(const state_space *model, double *gains) {
  state_space near = eliminated(model, ALMOST_STEADY);
  state_space far = eliminated(model, 2 * ALMOST_STEADY);
  for (size_t k = 0; k < model->outputs * model->inputs; k++) {
    size_t row = model->states + k / model->inputs;
    size_t column = model->states + k % model->inputs;
    double nearer = *state_space_at(&near, row, column);
    double further = *state_space_at(&far, row, column);
    bool grows = fabs(nearer) > (1 + SAME_GAIN) * fabs(further) && fabs(nearer) > 1;
    gains[k] = grows ? copysign(INFINITY, nearer) : 2 * nearer - further;
  }
  free(near.matrix);
  free(far.matrix);
}
