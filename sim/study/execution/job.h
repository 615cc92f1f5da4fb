// One run as a message to a worker, and the worker's reply. A job carries the scenario's files, so
// a worker needs to know nothing about the study.
#ifndef SIM_STUDY_EXECUTION_JOB_H
#define SIM_STUDY_EXECUTION_JOB_H

#include "sim/base/fault.h"
#include "sim/base/text_list.h"
#include "sim/model/request.h"
#include "sim/study/execution/packet.h"
#include "sim/study/outcome.h"

// What a run gives besides its outcome. Starts as {0}.
typedef struct {
  source_list read; // a copy, by sources_add, of every file that it read
  text_list inputs; // as scenario_load lists them
  warning_list warnings;
  metric metrics[MOST_METRICS];
  size_t metric_count;
  packet extra; // whatever its kind of study wants
} run_details;

// Performs one run. Unless it is done, `error` says why.
typedef run_outcome (*run_function)(const run_request *request, run_details *details, fault *error);

typedef struct {
  uint64_t row;
  run_outcome outcome; // with no metrics: they are among the details
  status cause;        // the exit status that the run alone would have given
  const char *reason;  // empty if the run is done
  run_details details; // of the files, only those that the job did not carry
} job_reply;

// Returns where the scenario's files begin. They run to the end.
size_t job_pack(uint64_t row, const run_request *request, packet *job);

// Each fills `reply` with the answer to `job`.
void job_perform(run_function run, packet *job, packet *reply);
void job_fail(const char *reason, packet *job, packet *reply);

// Reads from the packet's cursor. The texts and `extra` point into the packet.
job_reply job_unpack_reply(packet *reply);
void job_reply_free(job_reply *answer);

// The row that a job or a reply belongs to.
uint64_t job_row(packet *message);

void sources_pack(const source_list *list, packet *message);

#endif
