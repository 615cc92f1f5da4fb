// Carries out a study's runs, and records each in the journal.
//
// Runs are recorded and handed back in the order planned, whoever finishes first. So a study that
// plans its runs from earlier results alone does the same thing with any executor, and resumes by
// starting over: the runs that the journal holds are handed back without being performed.
#ifndef SIM_STUDY_EXECUTION_RUNNER_H
#define SIM_STUDY_EXECUTION_RUNNER_H

#include "sim/base/interrupt.h"
#include "sim/study/execution/executor.h"
#include "sim/study/study.h"

// What a sweep, a tuning or a calibration works with.
typedef struct {
  study *subject;
  executor *team;
  const char *output; // the file to write, or NULL
  progress_watcher watcher;
} study_context;

// A run that has been made.
typedef struct {
  run_plan plan;
  run_outcome outcome;
  status cause;       // the exit status that the run alone would have given
  const char *reason; // empty if the run is done
  packet extra;       // as in run_details; it lasts only as long as `reason`
} run_row;

typedef struct runner runner;

// `purpose` spells out each option that decides which runs are made and is not in the study itself.
// A journal is resumed only if all of that is unchanged. With no output, nothing can be resumed.
// Returns NULL on failure.
runner *runner_open(const study_context *context, const char *purpose, fault *error);

// Unless `finished`, keeps the journal and adds to `error` how to resume.
void runner_close(runner *work, bool finished, fault *error);

typedef struct {
  size_t count;
  void *context;
  run_plan (*plan)(void *context, size_t index);
  void (*take)(void *context, size_t index, const run_row *row); // in order of index
  const char *task;                                              // for the progress bar,
  double start_at, end_at; // where this batch takes it from one fraction to the other
} run_batch;

bool runner_perform(runner *work, const run_batch *batch, fault *error);

void runner_note(const runner *work, const char *format, ...) __attribute__((format(printf, 2, 3)));

typedef struct {
  size_t rows, rounds;
  size_t reasons, longest_reason; // of the runs that are not done; bytes
} runner_totals;

runner_totals runner_totals_of(const runner *work);

// Hands back every run so far, from the first.
bool runner_recall(runner *work, void (*take)(void *context, const run_row *row), void *context,
                   fault *error);

#endif
