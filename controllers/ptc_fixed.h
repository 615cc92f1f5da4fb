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

// For constants only: the compiler does the floating-point part. PROS compiles with
// -fsingle-precision-constant, so a constant with more than six digits needs an L, as
// in 33.718264L.
#define PTC_FIXED(value) ((ptc_fixed)((double)(value)*PTC_ONE + ((value) < 0 ? -0.5 : 0.5)))

#ifdef __cplusplus
#define PTC_BEGIN_DECLARATIONS extern "C" {
#define PTC_END_DECLARATIONS }
static_assert((-2 >> 1) == -1, "a right shift must keep the sign");
#else
#define PTC_BEGIN_DECLARATIONS
#define PTC_END_DECLARATIONS
_Static_assert((-2 >> 1) == -1, "a right shift must keep the sign");
#endif

PTC_BEGIN_DECLARATIONS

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

// Sets every byte of an object to 0.
void ptc_clear(void *object, uint32_t size);

// `value` must not be 0.
static inline int ptc_leading_zeros(uint32_t value) {
#ifdef __GNUC__
  return __builtin_clz(value);
#else
  int count = 0;
  for (; value < 0x80000000U; value <<= 1) {
    count++;
  }
  return count;
#endif
}

// a b, rounded down, where the caller knows that it fits: mostly because b is a fraction.
static inline ptc_fixed ptc_scale(ptc_fixed a, ptc_fixed b) {
  return (ptc_fixed)((ptc_wide)a * b >> PTC_FRACTION_BITS);
}

// a b, rounded down and saturated.
ptc_fixed ptc_multiply(ptc_fixed a, ptc_fixed b);

// The point `fraction` of the way from `from` to `to`, which lie less than 2048 apart.
static inline ptc_fixed ptc_blend(ptc_fixed from, ptc_fixed to, ptc_fixed fraction) {
  return from + ptc_scale(to - from, fraction);
}

// As ptc_blend, but it rounds towards `from`, so that it treats both signs alike to the last bit.
static inline ptc_fixed ptc_approach(ptc_fixed from, ptc_fixed to, ptc_fixed fraction) {
  return to < from ? from - ptc_scale(from - to, fraction) : ptc_blend(from, to, fraction);
}

// Each of the three divisions takes 32 significant bits over 16, which is one instruction.

// numerator 2^bits / denominator, within 1 part in 20,000 or one count. It saturates at PTC_MAX,
// which is also the answer to a division by zero. `bits` is from -2^30 to 32.
int32_t ptc_ratio(uint32_t numerator, uint32_t denominator, int bits);

// a / b, where neither is negative.
static inline ptc_fixed ptc_divide(ptc_fixed a, ptc_fixed b) {
  return ptc_ratio((uint32_t)a, (uint32_t)b, PTC_FRACTION_BITS);
}

// 1 / value, as accurately, for a value of at least 0.001.
static inline ptc_fixed ptc_inverse(ptc_fixed value) {
  int zeros = ptc_leading_zeros((uint32_t)value);
  uint32_t quotient = UINT32_MAX / ((uint32_t)value << zeros >> 16);
  return (ptc_fixed)(quotient << 14 >> (22 - zeros));
}

// part / whole, within 1/20,000 and at most 1, for a `part` that is not negative.
ptc_fixed ptc_fraction(ptc_fixed part, ptc_fixed whole);

// The square root, within 1 part in 10,000 or two counts. `square` is from 0 to 2^61.
ptc_fixed ptc_root(ptc_wide square);

// ln(1 + a / b), within 1 part in 5,000 or 1/20,000, for a >= 0, b > 0 and a sum that fits.
ptc_fixed ptc_log_growth(ptc_fixed a, ptc_fixed b);

// The shape of an exponential arc that lasts x >= 0 time constants and moves by 1. Its bulge is its
// mean less that of its two ends, 1 / (1 - e^-x) - 1 / x - 1 / 2. Its variance is that over x.
ptc_fixed ptc_arc_variance(ptc_fixed x);

static inline ptc_fixed ptc_arc_bulge(ptc_fixed x) {
  return ptc_scale(x, ptc_arc_variance(x));
}

// 1 - e^-x, for x >= 0.
ptc_fixed ptc_step_response(ptc_fixed x);

PTC_END_DECLARATIONS

#endif
