// Between ranks, a job is answered by its reply, and an empty message (the dismissal) by another.
// A rank holds one job at a time, so two ranks never block on sending to each other. With its
// shared part left out, a job is small enough for MPI to send without waiting for the rank.
#include "sim/study/execution/executor.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/interrupt.h"
#include "sim/base/memory.h"
#include "sim/study/execution/cluster.h"
#include "sim/study/execution/workers.h"

enum {
  LEADER = 0,
  LOCAL_PATIENCE = 100, // ms between looks for Ctrl-C
  RANK_PATIENCE = 1,    // ms between looks for a message; a blocking receive would spin on a core
};

typedef struct {
  uint64_t key;
  packet bytes; // kept by a serving rank
  bool *sent;   // per rank; kept by the leader
} known_part;

struct executor {
  workers *pool;
  size_t size;
  cluster *group; // NULL without MPI
  int *idle_ranks;
  size_t idle_count;
  known_part *parts;
  size_t part_count;
  packet message;
};

executor *executor_create(size_t jobs, run_function run, fault *error) {
  executor team = {.pool = workers_create(cluster_launched() ? 1 : jobs, run)};
  // Some fabrics forbid a fork once MPI has started.
  if ((cluster_launched() && !workers_start(team.pool, error)) ||
      !cluster_join(&team.group, error)) {
    workers_free(team.pool);
    return NULL;
  }
  team.size = team.group ? (size_t)cluster_size(team.group) : jobs;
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
  for (size_t k = 0; k < team->part_count; k++) {
    packet_free(&team->parts[k].bytes);
    free(team->parts[k].sent);
  }
  packet_free(&team->message);
  free(team->parts);
  free(team->idle_ranks);
  free(team);
}

static known_part *part_of(executor *team, uint64_t key) {
  for (size_t k = 0; k < team->part_count; k++) {
    if (team->parts[k].key == key) {
      return &team->parts[k];
    }
  }
  team->parts = reallocate(team->parts, team->part_count + 1, sizeof(known_part));
  team->parts[team->part_count] = (known_part){key, .sent = allocate(team->size, sizeof(bool))};
  return &team->parts[team->part_count++];
}

static void send_job(executor *team, int rank, const packet *job, shared_part shared) {
  bool *sent = &part_of(team, shared.key)->sent[rank];
  packet_reset(&team->message, 0);
  packet_put(&team->message, &shared, sizeof shared);
  packet_put(&team->message, job->bytes, *sent ? shared.start : job->size);
  *sent = true;
  cluster_send(team->group, rank, &team->message);
}

static const packet *received_job(executor *team, packet *message) {
  shared_part shared;
  packet_get(message, &shared, sizeof shared);
  const char *job = message->bytes + sizeof shared;
  packet *kept = &part_of(team, shared.key)->bytes;
  packet_put(kept, job + shared.start, message->size - sizeof shared - shared.start);
  packet_reset(&team->message, 0);
  packet_put(&team->message, job, shared.start);
  packet_put(&team->message, kept->bytes, kept->size);
  return &team->message;
}

void executor_serve(executor *team) {
  interrupt_ignore(); // a launcher signals every rank, and only the leader can say how to resume
  packet message = {0};
  fault error;
  for (bool ok = true; ok;) {
    if (cluster_receive(team->group, &message) < 0) {
      ok = workers_take(team->pool, RANK_PATIENCE, &message, &error);
      if (ok && message.size) {
        cluster_send(team->group, LEADER, &message);
      }
    } else if (message.size) {
      ok = workers_give(team->pool, received_job(team, &message), &error);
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

bool executor_give(executor *team, const packet *job, shared_part shared, fault *error) {
  if (workers_have_room(team->pool)) {
    return workers_give(team->pool, job, error);
  }
  send_job(team, team->idle_ranks[--team->idle_count], job, shared);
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
