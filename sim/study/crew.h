// Everyone who performs a study's runs: this machine's workers, or one worker on each MPI rank.
#ifndef SIM_STUDY_CREW_H
#define SIM_STUDY_CREW_H

#include "sim/study/job.h"

typedef struct crew crew;

// `jobs` is the number of workers, except under MPI. Returns NULL on failure.
crew *crew_assemble(size_t jobs, run_function run, fault *error);
void crew_dismiss(crew *team);

// False on every rank but the first. Those call crew_serve, which returns once the leader has
// dismissed the crew, and none of the calls below it.
bool crew_leads(const crew *team);
void crew_serve(crew *team);

size_t crew_size(const crew *team);
bool crew_has_room(const crew *team);
bool crew_give(crew *team, const packet *job, fault *error);

// Waits a moment for a reply, and leaves `reply` empty if none came.
bool crew_take(crew *team, packet *reply, fault *error);

#endif
