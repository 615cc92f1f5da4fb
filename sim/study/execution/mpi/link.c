#include "sim/study/execution/mpi/link.h"

#include <mpi.h>
#include <stddef.h>

enum { TAG = 0 };

static void start(int *rank, int *ranks) {
  MPI_Init(NULL, NULL);
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, ranks);
}

static void finish(void) {
  MPI_Finalize();
}

static void send_to(int rank, const void *bytes, int size) {
  MPI_Send(bytes, size, MPI_BYTE, rank, TAG, MPI_COMM_WORLD);
}

static bool probe(int *rank, int *size) {
  int found = 0;
  MPI_Status message;
  // A probe that finds nothing may still move a message into the queue, where a second sees it.
  for (int look = 0; look < 2 && !found; look++) {
    MPI_Iprobe(MPI_ANY_SOURCE, TAG, MPI_COMM_WORLD, &found, &message);
  }
  if (found) {
    *rank = message.MPI_SOURCE;
    MPI_Get_count(&message, MPI_BYTE, size);
  }
  return found;
}

static void receive_from(int rank, void *bytes, int size) {
  MPI_Recv(bytes, size, MPI_BYTE, rank, TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

const mpi_link ptcsim_mpi_link = {PTCSIM_VERSION, start, finish, send_to, probe, receive_from};
