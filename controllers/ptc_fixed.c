#include "ptc_fixed.h"

#define LN2 PTC_FIXED(0.6931471805599453)

// sqrt(k / 64) for k from 16 to 64, times 2^15.
static const uint16_t ROOTS[] = {
    16384, 16888, 17378, 17854, 18318, 18770, 19212, 19644, 20066, 20480, 20886, 21283, 21674,
    22058, 22435, 22806, 23170, 23530, 23884, 24232, 24576, 24915, 25249, 25580, 25905, 26227,
    26545, 26859, 27170, 27477, 27780, 28081, 28378, 28672, 28963, 29251, 29537, 29819, 30099,
    30377, 30652, 30924, 31194, 31462, 31727, 31991, 32252, 32511, 32768};

// ln(1 + z) / z for z from 0 to 1 in steps of 1/32, times 2^15. Unlike the logarithm itself, the
// quotient keeps its relative accuracy near zero.
static const uint16_t LOG_QUOTIENTS[] = {
    32768, 32266, 31785, 31322, 30876, 30447, 30033, 29634, 29248, 28875, 28514,
    28165, 27827, 27499, 27181, 26872, 26573, 26281, 25998, 25723, 25455, 25194,
    24939, 24692, 24450, 24214, 23984, 23760, 23541, 23327, 23118, 22913, 22713};

// An arc's variance for x from 0 to 8 in steps of 1/4, times 2^19.
static const uint16_t ARC_VARIANCES[] = {
    43691, 43645, 43510, 43286, 42979, 42594, 42135, 41612, 41030, 40399, 39725,
    39018, 38284, 37530, 36764, 35990, 35213, 34440, 33672, 32914, 32169, 31437,
    30722, 30024, 29344, 28684, 28042, 27420, 26818, 26235, 25671, 25125, 24598};

// `value` must not be 0.
static int leading_zeros(uint32_t value) {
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

// Interpolates at a `position` with 15 fraction bits. The result has 15 more than the table.
static int32_t look_up(const uint16_t *table, uint32_t position) {
  const uint16_t *entry = &table[position >> 15];
  return entry[0] * 32768 + (entry[1] - entry[0]) * (int32_t)(position & 32767);
}

int32_t ptc_ratio(uint32_t numerator, uint32_t denominator, int bits) {
  if (denominator == 0) {
    return PTC_MAX;
  }
  if (numerator == 0) {
    return 0;
  }
  // Dividing 32 significant bits by 16 leaves a quotient of 16 or 17.
  int up = leading_zeros(numerator);
  int down = leading_zeros(denominator);
  uint32_t quotient = (numerator << up) / ((denominator << down) >> 16);
  int shift = bits + down - up - 16;
  if (shift <= 0) {
    return shift > -32 ? (int32_t)(quotient >> -shift) : 0;
  }
  return shift < leading_zeros(quotient) ? (int32_t)(quotient << shift) : PTC_MAX;
}

ptc_fixed ptc_root(ptc_wide square) {
  if (square <= 0) {
    return 0;
  }
  // Shift by an even count until one of the top two bits is set.
  uint32_t high = (uint32_t)(square >> 32);
  uint32_t low = (uint32_t)square;
  int shift = 0;
  if (high == 0) {
    high = low;
    low = 0;
    shift = 32;
  }
  int zeros = leading_zeros(high) & ~1;
  uint32_t top = high << zeros | (low >> 1) >> (31 - zeros);
  shift += zeros;
  if (shift == 0) {
    return PTC_MAX;
  }
  uint32_t root = (uint32_t)look_up(ROOTS, (top >> 11) - (16U << 15));
  return (ptc_fixed)((root << 2) >> (shift / 2));
}

ptc_fixed ptc_log_growth(ptc_fixed a, ptc_fixed b) {
  // Take out whole doublings, until 1 + a / b is less than 2.
  uint32_t sum = (uint32_t)a + (uint32_t)b;
  int doublings = leading_zeros((uint32_t)b) - leading_zeros(sum);
  if ((uint32_t)b << doublings > sum) {
    doublings--;
  }
  uint32_t base = (uint32_t)b << doublings;
  ptc_fixed z = ptc_min(ptc_ratio(sum - base, base, PTC_FRACTION_BITS), PTC_ONE - 1);
  return doublings * LN2 + PTC_SCALE(z, look_up(LOG_QUOTIENTS, (uint32_t)z) >> 10);
}

ptc_arc ptc_arc_of(ptc_fixed x) {
  if (x < 8 * PTC_ONE) {
    ptc_fixed variance = look_up(ARC_VARIANCES, (uint32_t)x >> 3) >> 14;
    return (ptc_arc){PTC_SCALE(x, variance), variance};
  }
  ptc_fixed inverse = ptc_divide(PTC_ONE, x);
  ptc_fixed bulge = PTC_ONE / 2 - inverse;
  return (ptc_arc){bulge, PTC_SCALE(bulge, inverse)};
}

ptc_fixed ptc_rise(ptc_fixed x) {
  ptc_fixed mean = PTC_ONE / 2 + ptc_arc_of(x).bulge;
  return ptc_min(ptc_divide(x, PTC_ONE + PTC_SCALE(x, mean)), PTC_ONE);
}
