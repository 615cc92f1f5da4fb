// The few functions that the right-hand side calls millions of times. They are inline for speed,
// and use only +, -, * and /, so that every CPU gives the same bits. Good to about 1e-13.
#ifndef PLANT_MATHS_H
#define PLANT_MATHS_H

#include <stdint.h>
#include <string.h>

// Also compiles a much-used function for AVX2, chosen when the program starts. That takes fewer
// instructions for the very same operations, so the bits do not change.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_ADDRESS__)
#define ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default"), flatten))
#else
#define ALSO_FOR_AVX2
#endif

#define MATHS_LN2 0.6931471805599453
#define MATHS_PI 3.141592653589793

static inline double smaller(double a, double b) {
  return a < b ? a : b;
}

static inline double larger(double a, double b) {
  return a > b ? a : b;
}

static inline double clamp(double x, double low, double high) {
  return smaller(larger(x, low), high);
}

static inline double sign_of(double x) {
  return (double)((x > 0) - (x < 0));
}

static inline double square(double x) {
  return x * x;
}

// The nearest integer, for |x| < 2^51: the addition rounds the fraction away.
static inline double nearest(double x) {
  return (x + 0x1.8p52) - 0x1.8p52;
}

// Arguments beyond +-700 count as +-700.
static inline double quick_exp(double x) {
  x = clamp(x, -700, 700);
  double twos = nearest(x * (1 / MATHS_LN2));
  double r = x - twos * MATHS_LN2;
  double r2 = r * r;
  double r4 = r2 * r2;
  double low = (1 + r) + r2 * (1. / 2 + r * (1. / 6));
  double middle = (1. / 24 + r * (1. / 120)) + r2 * (1. / 720 + r * (1. / 5040));
  double high = (1. / 40320 + r * (1. / 362880)) + r2 * (1. / 3628800 + r * (1. / 39916800));
  uint64_t bits = (uint64_t)((int64_t)twos + 1023) << 52;
  double scale;
  memcpy(&scale, &bits, sizeof scale);
  return (low + r4 * (middle + r4 * high)) * scale;
}

// For positive, normal x.
static inline double quick_log(double x) {
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  // Split x into 2^twos times a number between sqrt(1/2) and sqrt(2).
  uint64_t biased = (bits + 0x00095F619980C433U) >> 52;
  double twos = (double)((int64_t)biased - 1023);
  bits -= (biased - 1023) << 52;
  memcpy(&x, &bits, sizeof x);
  double s = (x - 1) / (x + 1);
  double s2 = s * s;
  double s4 = s2 * s2;
  double low = (1 + s2 * (1. / 3)) + s4 * (1. / 5 + s2 * (1. / 7));
  double high = (1. / 9 + s2 * (1. / 11)) + s4 * (1. / 13 + s2 * (1. / 15));
  return twos * MATHS_LN2 + 2 * s * (low + s4 * s4 * high);
}

// A complex number. C's own type divides through a library call that differs between compilers.
typedef struct {
  double re, im;
} phasor;

static inline phasor phasor_times(phasor a, phasor b) {
  return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

// The cosine and sine of an angle given in whole turns.
static inline phasor quick_turn(double turns) {
  double x = (turns - nearest(turns)) * (MATHS_PI / 4); // an eighth of the angle
  double x2 = x * x;
  double x4 = x2 * x2;
  phasor p = {(1 - x2 * (1. / 2)) +
                  x4 * ((1. / 24 - x2 * (1. / 720)) +
                        x4 * ((1. / 40320 - x2 * (1. / 3628800)) + x4 * (1. / 479001600))),
              x * ((1 - x2 * (1. / 6)) + x4 * ((1. / 120 - x2 * (1. / 5040)) +
                                               x4 * (1. / 362880 - x2 * (1. / 39916800))))};
  p = phasor_times(p, p);
  p = phasor_times(p, p);
  return phasor_times(p, p);
}

#endif
