// What ptcsim needs from MPI. It lives in a module of its own, ptcsim-mpi.so, so that the program
// starts without loading MPI and installs without it. A failure inside MPI ends the whole job.
#ifndef SIM_STUDY_EXECUTION_MPI_LINK_H
#define SIM_STUDY_EXECUTION_MPI_LINK_H

#include <stdbool.h>

typedef struct {
  const char *version; // of the ptcsim that the module was built with
  void (*start)(int *rank, int *ranks);
  void (*finish)(void);
  void (*send)(int rank, const void *bytes, int size);
  bool (*probe)(int *rank, int *size); // true if a message waits; does not block
  void (*receive)(int rank, void *bytes, int size);
} mpi_link;

extern const mpi_link ptcsim_mpi_link;

#endif
