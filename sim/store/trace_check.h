// Holds a run against a stored trace, bit for bit. A difference is a fault with STATUS_UNMET.
#ifndef SIM_STORE_TRACE_CHECK_H
#define SIM_STORE_TRACE_CHECK_H

#include "sim/engine/engine.h"
#include "sim/store/trace_reader.h"

// Start with `trace_check check = {.file = trace}`.
typedef struct {
  store *file;
  text_list datasets; // "time", then each signal that both the run and the trace have
  size_t *signal_of;  // for each of those, its place among the run's signals
  trace_cursor cursor;
  size_t samples; // that the run has made
  bool differs;
  fault difference; // the first
} trace_check;

// The two halves of a run_observer. Only an unreadable trace fails: differences wait for the
// verdict.
void check_begin(trace_check *check, const signal_info *signals, size_t count);
bool check_sample(trace_check *check, double time, const double *values, fault *error);

// True once the run has made every sample that the trace holds.
bool check_reached_end(const trace_check *check);

// Judges the samples and, unless `result` is NULL, the events and the summary.
bool check_verdict(trace_check *check, const run_result *result, fault *error);
void check_free(trace_check *check);

#endif
