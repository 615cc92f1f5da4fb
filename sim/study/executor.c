// Between ranks, a job is answered by its reply, and an empty message (the dismissal) by another.
// A rank holds one job at a time, so two ranks never block on sending to each other.
#include "sim/study/executor.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/study/cluster.h"
#include "sim/study/workers.h"

enum {
  LEADER = 0,
  LOCAL_PATIENCE = 100, // ms between looks for Ctrl-C
  RANK_PATIENCE = 1,    // ms between looks for a message; a blocking receive would spin on a core
};

struct executor {
  workers *pool;
  size_t size;
  cluster *group; // NULL without MPI
  int *idle_ranks;
  size_t idle_count;
};

executor *executor_create(size_t jobs, run_function run, fault *error) {
  executor team = {0};
  if (!cluster_join(&team.group, error)) {
    return NULL;
  }
  team.size = team.group ? (size_t)cluster_size(team.group) : jobs;
  team.pool = workers_create(team.group ? 1 : jobs, run);
  team.idle_ranks = allocate(team.size, sizeof *team.idle_ranks);
  for (int rank = LEADER + 1; team.group && rank < cluster_size(team.group); rank++) {
    team.idle_ranks[team.idle_count++] = rank;
  }
  return duplicate(&team, 1, sizeof team);
}

bool executor_leads(const executor *team) {
  return !team->group || cluster_rank(team->group) == LEADER;
}

static void dismiss_ranks(const cluster *group) {
  packet message = {0};
  for (int rank = LEADER + 1; rank < cluster_size(group); rank++) {
    cluster_send(group, rank, &message);
  }
  for (int serving = cluster_size(group) - 1; serving > 0;) {
    if (cluster_receive(group, &message) < 0) {
      poll(NULL, 0, RANK_PATIENCE);
    } else {
      serving -= message.size == 0;
    }
  }
  packet_free(&message);
}

void executor_free(executor *team) {
  workers_free(team->pool);
  if (team->group) {
    if (executor_leads(team)) {
      dismiss_ranks(team->group);
    }
    cluster_leave(team->group);
  }
  free(team->idle_ranks);
  free(team);
}

void executor_serve(executor *team) {
  // A launcher signals every rank. The leader answers for all, so that it can say how to resume.
  signal(SIGINT, SIG_IGN);
  signal(SIGTERM, SIG_IGN);
  packet message = {0};
  fault error;
  for (bool ok = true; ok;) {
    if (cluster_receive(team->group, &message) < 0) {
      ok = workers_take(team->pool, RANK_PATIENCE, &message, &error);
      if (ok && message.size) {
        cluster_send(team->group, LEADER, &message);
      }
    } else if (message.size) {
      ok = workers_give(team->pool, &message, &error);
    } else {
      cluster_send(team->group, LEADER, &message);
      packet_free(&message);
      return;
    }
  }
  // Leaving MPI in good order would wait for the leader, which waits for this rank's reply.
  fprintf(stderr, "ptcsim: rank %d: %s\n", cluster_rank(team->group), error.message);
  _Exit((int)error.status);
}

size_t executor_size(const executor *team) {
  return team->size;
}

bool executor_has_room(const executor *team) {
  return team->idle_count || workers_have_room(team->pool);
}

bool executor_give(executor *team, const packet *job, fault *error) {
  if (workers_have_room(team->pool)) {
    return workers_give(team->pool, job, error);
  }
  cluster_send(team->group, team->idle_ranks[--team->idle_count], job);
  return true;
}

bool executor_take(executor *team, packet *reply, fault *error) {
  if (!team->group) {
    return workers_take(team->pool, LOCAL_PATIENCE, reply, error);
  }
  if (!workers_take(team->pool, 0, reply, error)) {
    return false;
  }
  if (reply->size) {
    return true;
  }
  int rank = cluster_receive(team->group, reply);
  if (rank < 0) {
    return workers_take(team->pool, RANK_PATIENCE, reply, error);
  }
  team->idle_ranks[team->idle_count++] = rank;
  return true;
}
