// Sampling: where to look, and what a number of random draws shows at 95 % confidence.
#ifndef SIM_STUDY_STATISTICS_H
#define SIM_STUDY_STATISTICS_H

#include <stddef.h>

// The exact (Clopper-Pearson) one-sided upper bound on the probability of an event that happened
// `events` times in `trials` independent trials.
double probability_bound(size_t events, size_t trials);

enum { LEAST_PAIRS = 10 };

typedef struct {
  double mean;
  double noise; // the true mean lies within this of `mean`
} estimate;

// Student's interval for the mean of a[k] - b[k], over the pairs in which both are finite. The
// noise is infinite with fewer than LEAST_PAIRS of them.
estimate paired_difference(const double *a, const double *b, size_t count);

typedef enum { UNDECIDED, GAIN_SHOWN, NO_GAIN_SHOWN } comparison;

// One of a few looks at the `gain` over the first `pairs`, of the `most_pairs` that may be drawn.
// It gives up if the gain is so small that even all of them could not tell it from noise.
comparison compare_so_far(estimate gain, size_t pairs, size_t most_pairs);

// Points that fill a cube evenly, however many are taken. Writes point `index`, each of whose
// coordinates is from 0 up to 1. Point 0 is the middle.
void lattice_point(size_t index, size_t dimensions, double *point);

#endif
