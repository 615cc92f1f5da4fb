#include "sim/study/execution/workers.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/base/interrupt.h"
#include "sim/base/memory.h"
#include "sim/base/system.h"

// A worker may be killed through no fault of its run. Only a second death is held against the run,
// so that an accident does not change the result.
enum { MOST_ATTEMPTS = 2 };

typedef struct {
  pid_t process; // 0 while there is none
  int socket;
  int attempts; // at the job in hand; 0 while idle
  packet job;
} worker;

struct workers {
  run_function run;
  size_t count;
  worker *members;
  struct pollfd *watched;
};

size_t workers_default_count(void) {
  size_t cores = system_core_count();
  return cores > MOST_WORKERS ? MOST_WORKERS : cores;
}

static bool transfer(int socket, bool sending, void *bytes, size_t size) {
  for (char *at = bytes; size;) {
    ssize_t moved = sending ? send(socket, at, size, MSG_NOSIGNAL) : recv(socket, at, size, 0);
    if (moved > 0) {
      at += moved;
      size -= (size_t)moved;
    } else if (moved == 0 || errno != EINTR) {
      return false;
    }
  }
  return true;
}

static bool send_packet(int socket, const packet *message) {
  size_t size = message->size;
  return transfer(socket, true, &size, sizeof size) && transfer(socket, true, message->bytes, size);
}

static bool receive_packet(int socket, packet *message) {
  size_t size = 0;
  if (!transfer(socket, false, &size, sizeof size)) {
    return false;
  }
  packet_reset(message, size);
  return transfer(socket, false, message->bytes, size);
}

// The life of a worker. It ends with _exit, since exit would flush its parent's open files.
static _Noreturn void serve(const workers *pool, pid_t parent, int socket) {
  system_die_with(parent);
  interrupt_ignore();
  signal(SIGHUP, SIG_IGN);
  dup2(STDERR_FILENO, STDOUT_FILENO); // what a plugin prints is not a result
  for (size_t k = 0; k < pool->count; k++) {
    if (pool->members[k].process) {
      close(pool->members[k].socket);
    }
  }
  packet job = {0};
  packet reply = {0};
  while (receive_packet(socket, &job)) {
    job_perform(pool->run, &job, &reply);
    if (!send_packet(socket, &reply)) {
      break;
    }
  }
  _exit(0);
}

static bool start(workers *pool, worker *member, fault *error) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) {
    return failure(error, "cannot start a worker: %s; try fewer --jobs", strerror(errno));
  }
  fflush(NULL);
  pid_t parent = getpid();
  pid_t child = fork();
  if (child == 0) {
    close(ends[0]);
    serve(pool, parent, ends[1]);
  }
  int cause = errno;
  close(ends[1]);
  if (child < 0) {
    close(ends[0]);
    return failure(error, "cannot start a worker: %s; try fewer --jobs", strerror(cause));
  }
  member->process = child;
  member->socket = ends[0];
  return true;
}

// Returns the process's wait status.
static int stop(worker *member) {
  int ending = 0;
  kill(member->process, SIGKILL);
  while (waitpid(member->process, &ending, 0) < 0 && errno == EINTR) {
  }
  close(member->socket);
  member->process = 0;
  return ending;
}

workers *workers_create(size_t count, run_function run) {
  workers pool = {run, count, allocate(count, sizeof(worker)),
                  allocate(count, sizeof(struct pollfd))};
  return duplicate(&pool, 1, sizeof pool);
}

bool workers_start(workers *pool, fault *error) {
  return start(pool, pool->members, error);
}

void workers_free(workers *pool) {
  for (size_t k = 0; k < pool->count; k++) {
    if (pool->members[k].process) {
      stop(&pool->members[k]);
    }
    packet_free(&pool->members[k].job);
  }
  free(pool->members);
  free(pool->watched);
  free(pool);
}

static worker *first_idle(const workers *pool) {
  for (size_t k = 0; k < pool->count; k++) {
    if (!pool->members[k].attempts) {
      return &pool->members[k];
    }
  }
  return NULL;
}

bool workers_have_room(const workers *pool) {
  return first_idle(pool) != NULL;
}

static bool attempt(workers *pool, worker *member, fault *error) {
  if (!member->process && !start(pool, member, error)) {
    return false;
  }
  member->attempts++;
  send_packet(member->socket, &member->job); // if the worker is dead, workers_take finds out
  return true;
}

bool workers_give(workers *pool, const packet *job, fault *error) {
  worker *member = first_idle(pool);
  packet_reset(&member->job, 0);
  packet_put(&member->job, job->bytes, job->size);
  return attempt(pool, member, error);
}

static bool collect(workers *pool, worker *member, packet *reply, fault *error) {
  if (!receive_packet(member->socket, reply)) {
    int ending = stop(member);
    if (member->attempts < MOST_ATTEMPTS) {
      packet_reset(reply, 0);
      return attempt(pool, member, error);
    }
    char *reason = WIFSIGNALED(ending)
                       ? format_text("the run crashed: %s", strsignal(WTERMSIG(ending)))
                       : format_text("the run exited with status %d", WEXITSTATUS(ending));
    job_fail(reason, &member->job, reply);
    free(reason);
  }
  member->attempts = 0;
  return true;
}

bool workers_take(workers *pool, int patience, packet *reply, fault *error) {
  packet_reset(reply, 0);
  for (size_t k = 0; k < pool->count; k++) {
    const worker *member = &pool->members[k];
    pool->watched[k] = (struct pollfd){member->attempts ? member->socket : -1, POLLIN, 0};
  }
  if (poll(pool->watched, pool->count, patience) < 0 && errno != EINTR) {
    return failure(error, "cannot wait for the workers: %s", strerror(errno));
  }
  // The earliest row goes first, as later ones cannot be recorded without it.
  worker *ready = NULL;
  for (size_t k = 0; k < pool->count; k++) {
    worker *member = &pool->members[k];
    if (pool->watched[k].revents && (!ready || job_row(&member->job) < job_row(&ready->job))) {
      ready = member;
    }
  }
  return !ready || collect(pool, ready, reply, error);
}
