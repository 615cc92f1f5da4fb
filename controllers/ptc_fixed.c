#include "ptc_fixed.h"

static const ptc_fixed LN2 = PTC_FIXED(0.6931471805599453);

// ln(1 + z) / z for z from 0 to just past 1 in steps of 1/32, times 2^15. Unlike the logarithm
// itself, the quotient keeps its relative accuracy near zero.
static const uint16_t LOG_QUOTIENTS[] = {
    32768, 32266, 31785, 31322, 30876, 30447, 30033, 29634, 29248, 28875, 28514, 28165,
    27827, 27499, 27181, 26872, 26573, 26281, 25998, 25723, 25455, 25194, 24939, 24692,
    24450, 24214, 23984, 23760, 23541, 23327, 23118, 22913, 22713, 22517};

// An arc's variance for x from 0 to 8 in steps of 1/4, times 2^19.
static const uint16_t ARC_VARIANCES[] = {
    43691, 43645, 43510, 43286, 42979, 42594, 42135, 41612, 41030, 40399, 39725,
    39018, 38284, 37530, 36764, 35990, 35213, 34440, 33672, 32914, 32169, 31437,
    30722, 30024, 29344, 28684, 28042, 27420, 26818, 26235, 25671, 25125, 24598};

// Interpolates at a `position` with 15 fraction bits. The result has 15 more than the table.
static int32_t look_up(const uint16_t *table, uint32_t position) {
  const uint16_t *entry = &table[position >> 15];
  return entry[0] * 32768 + (entry[1] - entry[0]) * (int32_t)(position & 32767);
}

void ptc_clear(void *object, uint32_t size) {
  volatile uint8_t *bytes = (volatile uint8_t *)object; // or a compiler would call memset
  while (size != 0) {
    bytes[--size] = 0;
  }
}

ptc_fixed ptc_multiply(ptc_fixed a, ptc_fixed b) {
  ptc_wide product = (ptc_wide)a * b;
  int32_t high = (int32_t)(product >> 32);
  ptc_fixed result = (ptc_fixed)(product >> PTC_FRACTION_BITS);
  if (result >> (32 - PTC_FRACTION_BITS) != high || result == INT32_MIN) {
    return high < 0 ? -PTC_MAX : PTC_MAX;
  }
  return result;
}

int32_t ptc_ratio(uint32_t numerator, uint32_t denominator, int bits) {
  if (denominator == 0) {
    return PTC_MAX;
  }
  if (numerator == 0) {
    return 0;
  }
  // Dividing 32 significant bits by 16 leaves a quotient of 16 or 17.
  int up = ptc_leading_zeros(numerator);
  int down = ptc_leading_zeros(denominator);
  uint32_t quotient = (numerator << up) / ((denominator << down) >> 16);
  int shift = bits + down - up - 16;
  if (shift <= 0) {
    return shift > -32 ? (int32_t)(quotient >> -shift) : 0;
  }
  return shift < ptc_leading_zeros(quotient) ? (int32_t)(quotient << shift) : PTC_MAX;
}

ptc_fixed ptc_fraction(ptc_fixed part, ptc_fixed whole) {
  if (part >= whole) {
    return PTC_ONE;
  }
  int zeros = ptc_leading_zeros((uint32_t)whole);
  return (ptc_fixed)(((uint32_t)part << zeros) / (((uint32_t)whole << zeros >> 16) + 1) << 4);
}

ptc_fixed ptc_root(ptc_wide square) {
  // Keep the top 32 bits, after an even shift that sets one of the first two.
  uint32_t high = (uint32_t)(square >> 32);
  uint32_t low = (uint32_t)square;
  int halves = 0;
  if (high == 0) {
    if (low == 0) {
      return 0;
    }
    high = low;
    halves = 16;
  }
  int zeros = ptc_leading_zeros(high) & ~1;
  uint32_t top = high << zeros | low >> 1 >> (31 - zeros);

  // A line gives the root within 4 %, and two of Newton's steps square that error twice.
  uint32_t root = (top >> 17) + (top >> 19) + (top >> 20) + 22000;
  root = (root + top / root) / 2;
  root += top / root;
  return (ptc_fixed)(root << 14 >> (halves + zeros / 2 - 1));
}

ptc_fixed ptc_log_growth(ptc_fixed a, ptc_fixed b) {
  // Take out whole doublings, until 1 + a / b is less than 2.
  uint32_t sum = (uint32_t)a + (uint32_t)b;
  int doublings = ptc_leading_zeros((uint32_t)b) - ptc_leading_zeros(sum);
  uint32_t base = (uint32_t)b << doublings;
  if (base > sum) {
    base >>= 1;
    doublings--;
  }
  // The fraction is at most 1 already. The limit lets intervals show that the table is long enough.
  ptc_fixed z = ptc_min(ptc_fraction((int32_t)(sum - base), (int32_t)base), PTC_ONE);
  return doublings * LN2 + ptc_scale(z, look_up(LOG_QUOTIENTS, (uint32_t)z) >> 10);
}

ptc_fixed ptc_arc_variance(ptc_fixed x) {
  if (x < 8 * PTC_ONE) {
    return look_up(ARC_VARIANCES, (uint32_t)x >> 3) >> 14;
  }
  ptc_fixed inverse = ptc_inverse(x);
  return ptc_scale(PTC_ONE / 2 - inverse, inverse);
}

ptc_fixed ptc_step_response(ptc_fixed x) {
  ptc_fixed mean = PTC_ONE / 2 + ptc_arc_bulge(x);
  return ptc_min(ptc_divide(x, PTC_ONE + ptc_scale(x, mean)), PTC_ONE);
}
