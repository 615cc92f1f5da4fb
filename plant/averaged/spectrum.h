// The first few harmonics of a waveform, four to a vector register. Single precision is ample for
// a correction of a few percent, and its results are as repeatable as double's.
#ifndef PLANT_AVERAGED_SPECTRUM_H
#define PLANT_AVERAGED_SPECTRUM_H

#include <stddef.h>

// The last band, TAIL, stands for all the harmonics above the others.
enum { LANES = 4, TAIL = 3, BANDS = TAIL + 1, HARMONICS = LANES * TAIL };

typedef float lanes __attribute__((vector_size(LANES * sizeof(float))));

// Four neighbouring harmonics, as complex numbers.
typedef struct {
  lanes re, im;
} band;

typedef struct {
  band at[BANDS];
} spectrum;

// The harmonic numbers in a band. The tail's are the middles of the four quarters of its power,
// which falls as one over the square of the frequency.
static inline lanes band_orders(size_t index) {
  return index == TAIL ? (lanes){8.F / 7, 8.F / 5, 8.F / 3, 8} * (HARMONICS + 0.5F)
                       : (lanes){1, 2, 3, 4} + (float)(LANES * index);
}

static inline band band_plus(band a, band b) {
  return (band){a.re + b.re, a.im + b.im};
}

static inline band band_times(band a, band b) {
  return (band){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline band band_scaled(band a, float factor) {
  return (band){a.re * factor, a.im * factor};
}

// The real part of a times the conjugate of b.
static inline lanes band_dot(band a, band b) {
  return a.re * b.re + a.im * b.im;
}

// 1 / (1 + a)
static inline band band_divider(band a) {
  a.re += 1;
  lanes per_square = 1 / band_dot(a, a);
  return (band){a.re * per_square, -a.im * per_square};
}

// The mean of a product of two waveforms, from the band_dot of their spectra.
static inline double lanes_mean(lanes sum) {
  return 2 * (double)((sum[0] + sum[2]) + (sum[1] + sum[3]));
}

#endif
