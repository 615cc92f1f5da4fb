// Signals made small enough for a web page.
#ifndef SIM_REPORT_SERIES_H
#define SIM_REPORT_SERIES_H

#include <stddef.h>

// The fewest samples to a bucket that leave at most `most_points`; 1 if none need go.
size_t series_bucket(size_t samples, size_t most_points);

// Replaces each bucket, in place, by its lowest and highest value in the order they came, and
// returns the new count. No peak is lost, and a signal that only rises, such as time, keeps each
// bucket's first and last value. NaN survives only where a whole bucket is NaN.
size_t series_thin(double *values, size_t count, size_t bucket);

// Four base64 characters for each value: the top 24 bits of its float32, good to 1 part in 65,000.
// Release the text with free().
char *series_encode(const double *values, size_t count);

#endif
