// Carries out a study's runs, and records each in the journal.
//
// Runs are recorded and handed back in the order planned, whoever finishes first. So a study that
// plans its runs from earlier results alone does the same thing with any executor, and resumes by
// starting over: the runs that the journal holds are handed back without being performed.
#ifndef SIM_STUDY_EXECUTION_RUNNER_H
#define SIM_STUDY_EXECUTION_RUNNER_H

#include "sim/study/execution/executor.h"
#include "sim/study/study.h"

// Who follows a study. Either call may be NULL.
typedef struct {
  void *context;
  void (*progress)(void *context, const char *task, double fraction);
  void (*note)(void *context, const char *text); // one line of news
} study_watcher;

typedef struct runner runner;

// `purpose` holds every option that is not in `subject` and that decides which runs are made: a
// journal is resumed only if all agree. `output` is the sweep file to come, or NULL for none, in
// which case nothing can be resumed. Returns NULL on failure.
runner *runner_open(study *subject, const char *purpose, const char *output, executor *team,
                    study_watcher watcher, fault *error);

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
