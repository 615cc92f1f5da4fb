// Reads the signals of a trace, a block of samples at a time, so that its length does not matter.
#ifndef SIM_STORE_TRACE_READER_H
#define SIM_STORE_TRACE_READER_H

#include "sim/store/store.h"

// The dataset of every signal but /time, sorted: "banks/a/current" and so on.
text_list trace_signals(store *file);

typedef struct {
  store *file;
  const text_list *datasets;
  size_t length;             // samples in the trace
  size_t first, count, room; // the block in memory: where it starts, its samples, its capacity
  double *values;
} trace_cursor;

// `datasets` must outlast the cursor.
trace_cursor cursor_open(store *file, const text_list *datasets);
void cursor_close(trace_cursor *cursor);

// Fast when samples are taken in order. `sample` must be below the length.
double cursor_value(trace_cursor *cursor, size_t sample, size_t dataset);

#endif
