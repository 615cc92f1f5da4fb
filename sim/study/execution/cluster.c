#include "sim/study/execution/cluster.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/system.h"
#include "sim/study/execution/mpi/link.h"

struct cluster {
  const mpi_link *mpi;
  int rank, size;
};

static long variable(const char *name) {
  const char *text = getenv(name);
  return text ? strtol(text, NULL, 10) : 0;
}

// The number of ranks that a launcher says it started. A Slurm allocation alone does not count.
static long launched_ranks(void) {
  if (variable("OMPI_COMM_WORLD_SIZE")) {
    return variable("OMPI_COMM_WORLD_SIZE");
  }
  return getenv("PMIX_RANK") ? variable("SLURM_STEP_NUM_TASKS") : variable("PMI_SIZE");
}

static bool load_module(const mpi_link **mpi, fault *error) {
  char *path = system_module_path("ptcsim-mpi.so");
  if (!path) {
    return bad_input(error, "this ptcsim was built without MPI; start it without mpirun, or build "
                            "it from source with libopenmpi-dev installed");
  }
  void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL); // MPI's own plugins need its symbols
  free(path);
  *mpi = module ? dlsym(module, "ptcsim_mpi_link") : NULL;
  if (!*mpi) {
    return failure(error, "cannot load MPI: %s", dlerror());
  }
  return strcmp((*mpi)->version, PTCSIM_VERSION) == 0 ||
         failure(error, "ptcsim-mpi.so is from ptcsim %s, not " PTCSIM_VERSION, (*mpi)->version);
}

bool cluster_launched(void) {
  return launched_ranks() >= 2;
}

bool cluster_join(cluster **joined, fault *error) {
  *joined = NULL;
  long launched = launched_ranks();
  if (!cluster_launched()) {
    return true;
  }
  cluster group = {0};
  if (!load_module(&group.mpi, error)) {
    return false;
  }
  group.mpi->start(&group.rank, &group.size);
  if (group.size != launched) {
    group.mpi->finish();
    return bad_input(error,
                     "%ld ranks were launched but MPI sees %d; use the launcher of the MPI that "
                     "ptcsim was built with",
                     launched, group.size);
  }
  *joined = duplicate(&group, 1, sizeof group);
  return true;
}

// MPI is finished only as the program exits, after its last message: under a launcher that is
// aborting the job, finishing never returns.
void cluster_leave(cluster *group) {
  atexit(group->mpi->finish);
  free(group);
}

int cluster_rank(const cluster *group) {
  return group->rank;
}

int cluster_size(const cluster *group) {
  return group->size;
}

void cluster_send(const cluster *group, int rank, const packet *message) {
  group->mpi->send(rank, message->bytes, (int)message->size);
}

int cluster_receive(const cluster *group, packet *message) {
  int rank = 0;
  int size = 0;
  if (!group->mpi->probe(&rank, &size)) {
    return -1;
  }
  packet_reset(message, (size_t)size);
  group->mpi->receive(rank, message->bytes, size);
  return rank;
}
