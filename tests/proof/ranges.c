// Calls every function of ptc_fixed.c with every input in the range that ptc_fixed.h states, for
// Frama-C's Eva. Eva follows intervals, so a number that is shifted by its leading zeros is tried
// one length at a time.
#include "controllers/ptc_fixed.h"

#define FEWEST_BITS (-(1 << 30))
#define MOST_BITS 32

// Any value from `low` to `high`. Eva needs only the contract.
/*@ requires low <= high;
    assigns \result \from low, high;
    ensures low <= \result <= high; */
int64_t any(int64_t low, int64_t high);

// try_ratio proves every call that this contract allows. try_the_rest then uses the contract, which
// promises nothing about the result, because it cannot cut a computed denominator by length.
/*@ requires FEWEST_BITS <= bits <= MOST_BITS;
    assigns \result \from numerator, denominator, bits; */
// NOLINTNEXTLINE(readability-redundant-declaration)
int32_t ptc_ratio(uint32_t numerator, uint32_t denominator, int bits);

static ptc_fixed at_least(ptc_fixed low) {
  return (ptc_fixed)any(low, PTC_MAX);
}

// Any number of exactly that many bits.
static uint32_t of_length(int length) {
  return (uint32_t)any((int64_t)1 << length >> 1, ((int64_t)1 << length) - 1);
}

static void try_numerators(uint32_t denominator) {
  //@ loop unroll 33;
  for (int length = 0; length <= 32; length++) {
    ptc_ratio(of_length(length), denominator, (int)any(FEWEST_BITS, MOST_BITS));
  }
}

void try_ratio(void) {
  //@ loop unroll 33;
  for (int length = 0; length <= 32; length++) {
    try_numerators(of_length(length));
  }
}

static void try_length(int length) {
  const ptc_fixed value = (ptc_fixed)of_length(length);
  ptc_arc_variance(value);
  if (value >= PTC_ONE / 1000) {
    ptc_inverse(value);
  }
  if (value > 0) {
    ptc_log_growth(at_least(0), value);
  }
  if (length < 31) {
    // Its denominator is nearly x, so the upper half of the range is cut finer towards PTC_MAX.
    ptc_step_response(value);
    ptc_step_response(PTC_MAX - value);
  }
}

void try_the_rest(void) {
  uint8_t object[4096];
  ptc_clear(object, (uint32_t)any(0, sizeof object));
  ptc_multiply(at_least(INT32_MIN), at_least(INT32_MIN));
  ptc_fraction(at_least(0), at_least(INT32_MIN));
  ptc_root(any(0, UINT32_MAX));
  ptc_root(any((int64_t)1 << 32, (int64_t)1 << 61));
  //@ loop unroll 32;
  for (int length = 0; length <= 31; length++) {
    try_length(length);
  }
}
