// Finds the polymer fuse whose times to trip best match a table.
#ifndef SIM_ANALYSIS_FIT_H
#define SIM_ANALYSIS_FIT_H

#include "plant/parts.h"
#include "sim/analysis/trip_table.h"
#include "sim/model/firmware_spec.h"

// A part's samples are taken to hold from this much less than the fitted current.
#define FIT_HOLD_SPREAD 0.2

typedef struct {
  fuse_part fuse;          // its constants have six digits, as in a part file
  fuse_constants firmware; // a constant-resistance fuse that trips no later than any point
  double times[TRIP_TABLE_MOST_POINTS];  // s that `fuse` takes on the bench, at each point
  double errors[TRIP_TABLE_MOST_POINTS]; // each of those over the table's time, less 1
  double max_error;                      // the largest in size, which the fit minimises
} fuse_fit;

// `ambient` is the table's, in C. Times to trip do not depend on `r0`; with NAN, a usual value for
// the hold current is assumed.
bool fit_fuse(const trip_table *table, double ambient, double r0, fuse_fit *fit, fault *error);

#endif
