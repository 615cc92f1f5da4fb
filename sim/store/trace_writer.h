// Writes a run's trace while it runs, in constant memory. docs/trace-format.md gives the layout.
#ifndef SIM_STORE_TRACE_WRITER_H
#define SIM_STORE_TRACE_WRITER_H

#include "sim/base/text_list.h"
#include "sim/engine/engine.h"
#include "sim/model/request.h"

typedef struct trace_writer trace_writer;

// `run` and `inputs` (see outfile_open) must outlast the writer. End with exactly one of
// trace_commit and trace_discard.
trace_writer *trace_create(const char *path, const prepared_run *run, const text_list *inputs,
                           fault *error);

// The two halves of a run_observer. A trace that would be too large is refused at the beginning.
bool trace_begin(trace_writer *trace, const signal_info *signals, size_t count, fault *error);
bool trace_sample(trace_writer *trace, double time, const double *values, fault *error);

// `stop_reason` says why an incomplete run ended; it is "" for a complete one.
bool trace_commit(trace_writer *trace, const run_request *request, const source_list *sources,
                  const run_result *result, const char *stop_reason, fault *error);
void trace_discard(trace_writer *trace);

#endif
