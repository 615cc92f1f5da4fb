// Replaces libm's inexact functions throughout the program, Lua and the other libraries included.
// glibc chooses between versions of these by CPU, and they differ in the last bit. SLEEF's "cinz"
// versions give the same bits everywhere.
#include <math.h>
#include <sleef.h>

#include "sim/base/system.h"

void (*const libm_backend)(void) = (void (*)(void))Sleef_pow_u10;

// A SLEEF without those names has only such versions.
#if SLEEF_HAS_CINZ
#define SLEEF(name, accuracy) Sleef_cinz_##name##d1_##accuracy##purec
#else
#define SLEEF(name, accuracy) Sleef_##name##d1_##accuracy##purec
#endif

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved

#define REPLACE(name, accuracy)                                                                    \
  double name(double x) {                                                                          \
    return SLEEF(name, accuracy)(x);                                                               \
  }

REPLACE(exp, u10)
REPLACE(expm1, u10)
REPLACE(log, u10)
REPLACE(log1p, u10)
REPLACE(log2, u10)
REPLACE(log10, u10)
REPLACE(cbrt, u10)
REPLACE(sin, u10)
REPLACE(cos, u10)
REPLACE(tan, u10)
REPLACE(asin, u10)
REPLACE(acos, u10)
REPLACE(atan, u10)
REPLACE(sinh, u10)
REPLACE(cosh, u10)
REPLACE(tanh, u10)

double pow(double x, double y) {
  return SLEEF(pow, u10)(x, y);
}

double atan2(double y, double x) {
  return SLEEF(atan2, u10)(y, x);
}

double hypot(double x, double y) {
  return SLEEF(hypot, u05)(x, y);
}

// GCC joins a library's sin and cos of one angle into this.
void sincos(double x, double *sine, double *cosine);
void sincos(double x, double *sine, double *cosine) {
  *sine = sin(x);
  *cosine = cos(x);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
