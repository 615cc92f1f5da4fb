// Fixed-point arithmetic that needs only 32-bit division, so no support library on a Cortex-M3.
#ifndef PTC_FIXED_H
#define PTC_FIXED_H

#include <stdbool.h>
#include <stdint.h>

// Q11.20: up to +-2047.999999 in steps of 2^-20. Quantities are in SI units and degrees Celsius.
typedef int32_t ptc_fixed;

// Q23.40: the exact product of two ptc_fixed values, or a sum of such products.
typedef int64_t ptc_wide;

#define PTC_FRACTION_BITS 20
#define PTC_ONE ((ptc_fixed)1 << PTC_FRACTION_BITS)
#define PTC_MAX ((ptc_fixed)INT32_MAX)

// For constants only: the compiler does the floating-point part.
#define PTC_FIXED(value) ((ptc_fixed)((value)*1048576.0 + ((value) < 0 ? -0.5 : 0.5)))

_Static_assert((-2 >> 1) == -1, "a right shift must keep the sign");

static inline int32_t ptc_min(int32_t a, int32_t b) {
  return a < b ? a : b;
}

static inline int32_t ptc_max(int32_t a, int32_t b) {
  return a > b ? a : b;
}

static inline int32_t ptc_clamp(int32_t value, int32_t low, int32_t high) {
  return ptc_min(ptc_max(value, low), high);
}

// Saturation is symmetric, so INT32_MIN never arises and every value can be negated.
static inline int32_t ptc_abs(int32_t value) {
  return value < 0 ? -value : value;
}

static inline ptc_fixed ptc_saturate(int64_t value) {
  if (value > PTC_MAX) {
    return PTC_MAX;
  }
  return value < -PTC_MAX ? -PTC_MAX : (ptc_fixed)value;
}

static inline ptc_fixed ptc_add(ptc_fixed a, ptc_fixed b) {
  return ptc_saturate((int64_t)a + b);
}

// a b, rounded down and saturated.
static inline ptc_fixed ptc_multiply(ptc_fixed a, ptc_fixed b) {
  return ptc_saturate(((ptc_wide)a * b) >> PTC_FRACTION_BITS);
}

// a b, rounded down, where the caller knows that it fits: mostly because b is a fraction.
// A macro, because a compiler that optimises for size would call these three instructions.
#define PTC_SCALE(a, b) ((ptc_fixed)(((ptc_wide)(a) * (b)) >> PTC_FRACTION_BITS))

// The point `fraction` of the way from `from` to `to`, which lie less than 2048 apart.
static inline ptc_fixed ptc_blend(ptc_fixed from, ptc_fixed to, ptc_fixed fraction) {
  return from + PTC_SCALE(to - from, fraction);
}

// numerator 2^bits / denominator, within 1 part in 20,000 or one count. It saturates at PTC_MAX,
// which is also the answer to a division by zero. `bits` is at most 32.
int32_t ptc_ratio(uint32_t numerator, uint32_t denominator, int bits);

// a / b, where neither is negative.
static inline ptc_fixed ptc_divide(ptc_fixed a, ptc_fixed b) {
  return ptc_ratio((uint32_t)a, (uint32_t)b, PTC_FRACTION_BITS);
}

// The square root, within 1 part in 5,000 or two counts; 0 for a negative value.
ptc_fixed ptc_root(ptc_wide square);

// ln(1 + a / b), for a >= 0 and b > 0.
ptc_fixed ptc_log_growth(ptc_fixed a, ptc_fixed b);

// The shape of an exponential arc that lasts x >= 0 time constants and moves by 1.
typedef struct {
  ptc_fixed bulge;    // its mean less that of its two ends: 1 / (1 - e^-x) - 1 / x - 1 / 2
  ptc_fixed variance; // bulge / x
} ptc_arc;

ptc_arc ptc_arc_of(ptc_fixed x);

// 1 - e^-x, for x >= 0.
ptc_fixed ptc_rise(ptc_fixed x);

#endif
