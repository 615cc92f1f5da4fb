// A fuse by itself in still air, fed a constant current.
#ifndef SIM_ANALYSIS_BENCH_H
#define SIM_ANALYSIS_BENCH_H

#include "plant/parts.h"
#include "sim/base/fault.h"

typedef struct {
  const fuse_part *fuse;
  double current; // A
  double ambient; // C
} fuse_bench;

// Seconds to the trip, with the whole fuse at `start` C at first; INFINITY if it holds.
bool bench_time_to_trip(const fuse_bench *bench, double start, double *seconds, fault *error);

// The largest current that a fuse holds for ever, having started at `ambient`.
double bench_hold_current(const fuse_part *fuse, double ambient);

#endif
