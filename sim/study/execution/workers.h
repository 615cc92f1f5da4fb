// Processes on this machine that perform jobs. A run that crashes takes only its worker with it,
// and no worker outlives its parent.
#ifndef SIM_STUDY_EXECUTION_WORKERS_H
#define SIM_STUDY_EXECUTION_WORKERS_H

#include "sim/study/execution/job.h"

enum { MOST_WORKERS = 512 }; // each takes a file descriptor

typedef struct workers workers;

// The cores that this process may use, up to MOST_WORKERS.
size_t workers_default_count(void);

// Each process starts when it is first needed.
workers *workers_create(size_t count, run_function run);
void workers_free(workers *pool); // abandons the jobs in hand

// Starts the first worker now, ahead of its first job.
bool workers_start(workers *pool, fault *error);

bool workers_have_room(const workers *pool);

// There must be room.
bool workers_give(workers *pool, const packet *job, fault *error);

// Waits up to `patience` milliseconds for a reply, and leaves `reply` empty if none came.
bool workers_take(workers *pool, int patience, packet *reply, fault *error);

#endif
