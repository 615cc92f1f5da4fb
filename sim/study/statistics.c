#include "sim/study/statistics.h"

#include <math.h>

static const double RISK = 0.05;
static const double NORMAL_QUANTILE = 1.959963984540054; // leaves RISK / 2 in each tail
static const double EARLY_QUANTILE = 3.290526731491895;  // leaves 0.05 %

// The chance of at most `events` in `trials`. Terms are built as logarithms, which cannot
// underflow.
static double binomial_tail(size_t events, size_t trials, double probability) {
  double log_odds = log(probability) - log1p(-probability);
  double log_term = (double)trials * log1p(-probability);
  double sum = exp(log_term);
  for (size_t k = 1; k <= events; k++) {
    log_term += log((double)(trials - k + 1) / (double)k) + log_odds;
    sum += exp(log_term);
  }
  return sum;
}

double probability_bound(size_t events, size_t trials) {
  double low = 0;
  double high = 1;
  for (int halving = 0; halving < 52 && events < trials; halving++) {
    double middle = (low + high) / 2;
    if (binomial_tail(events, trials, middle) > RISK) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return high;
}

// The Cornish-Fisher series for Student's quantile, from the normal one. It is within 0.2 % from 9
// degrees of freedom on.
static double student_quantile(double z, double freedom) {
  double square = z * z;
  double first = (square + 1) / 4;
  double second = ((5 * square + 16) * square + 3) / 96;
  double third = (((3 * square + 19) * square + 17) * square - 15) / 384;
  return z * (1 + (first + (second + third / freedom) / freedom) / freedom);
}

estimate paired_difference(const double *a, const double *b, size_t count) {
  double pairs = 0;
  double mean = 0;
  double squares = 0; // of the deviations from the mean, by Welford's update
  for (size_t k = 0; k < count; k++) {
    double difference = a[k] - b[k];
    if (isfinite(difference)) {
      double deviation = difference - mean;
      mean += deviation / ++pairs;
      squares += deviation * (difference - mean);
    }
  }
  if (pairs < LEAST_PAIRS) {
    return (estimate){pairs > 0 ? mean : NAN, INFINITY};
  }
  return (estimate){mean, student_quantile(NORMAL_QUANTILE, pairs - 1) *
                              sqrt(squares / (pairs - 1) / pairs)};
}

// An early win must pass Haybittle and Peto's far stricter test, so that all the looks together
// raise the risk of a false one by very little. Giving up early cannot raise it.
comparison compare_so_far(estimate gain, size_t pairs, size_t most_pairs) {
  if (pairs >= most_pairs) {
    return gain.mean > gain.noise ? GAIN_SHOWN : NO_GAIN_SHOWN;
  }
  const double freedom = (double)pairs - 1;
  const double standard_error = gain.noise / student_quantile(NORMAL_QUANTILE, freedom);
  if (gain.mean > student_quantile(EARLY_QUANTILE, freedom) * standard_error) {
    return GAIN_SHOWN;
  }
  const double least_noise =
      NORMAL_QUANTILE * standard_error * sqrt((double)pairs / (double)most_pairs);
  return gain.mean > least_noise ? UNDECIDED : NO_GAIN_SHOWN;
}

// Steps are the powers of 1 / g, where g^(dimensions + 1) = g + 1: the golden ratio, generalised.
void lattice_point(size_t index, size_t dimensions, double *point) {
  double g = 2;
  for (int k = 0; k < 40; k++) {
    g = pow(1 + g, 1 / ((double)dimensions + 1));
  }
  double step = 1;
  for (size_t k = 0; k < dimensions; k++) {
    step /= g;
    point[k] = fmod(0.5 + (double)index * step, 1);
  }
}
