// Everyone who performs a study's runs: this machine's workers, or one worker on each MPI rank.
#ifndef SIM_STUDY_EXECUTION_EXECUTOR_H
#define SIM_STUDY_EXECUTION_EXECUTOR_H

#include "sim/study/execution/job.h"

typedef struct executor executor;

// `jobs` is the number of workers, except under MPI. Returns NULL on failure.
executor *executor_create(size_t jobs, run_function run, fault *error);
void executor_free(executor *team);

// False on every rank but the first. Those call executor_serve, which returns once the leader has
// freed its executor, and none of the calls below it.
bool executor_leads(const executor *team);
void executor_serve(executor *team);

size_t executor_size(const executor *team);
bool executor_has_room(const executor *team);

// The end of a job, which many jobs have in common. A rank is sent it only once.
typedef struct {
  size_t start;
  uint64_t key; // the same whenever the bytes are
} shared_part;

bool executor_give(executor *team, const packet *job, shared_part shared, fault *error);

// Waits a moment for a reply, and leaves `reply` empty if none came.
bool executor_take(executor *team, packet *reply, fault *error);

#endif
