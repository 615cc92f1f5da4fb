// The ranks of an MPI job, when a launcher such as mpirun or srun started the program.
#ifndef SIM_STUDY_EXECUTION_CLUSTER_H
#define SIM_STUDY_EXECUTION_CLUSTER_H

#include "sim/base/fault.h"
#include "sim/study/execution/packet.h"

typedef struct cluster cluster;

// Whether a launcher has started this program as one of several ranks.
bool cluster_launched(void);

// Sets `*joined` to NULL, and leaves MPI untouched, unless this is one of several launched ranks.
bool cluster_join(cluster **joined, fault *error);
void cluster_leave(cluster *group); // every rank must

int cluster_rank(const cluster *group);
int cluster_size(const cluster *group);

void cluster_send(const cluster *group, int rank, const packet *message);

// Returns the sender of a waiting message, or -1 at once if there is none.
int cluster_receive(const cluster *group, packet *message);

#endif
