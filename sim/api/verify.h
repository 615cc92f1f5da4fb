// Repeats a run in other ways, and says whether its figures hold.
#ifndef SIM_API_VERIFY_H
#define SIM_API_VERIFY_H

#include <jansson.h>

#include "sim/api/session.h"

// Starts as {0}. Each list is of sentences, or of phrases.
typedef struct {
  text_list ways;        // in which the run was repeated
  text_list differences; // it agrees if there are none
  text_list sensitive;   // figures that differ, but by no more than a slight nudge makes them jump
} verification;

// `job` must have run to its end. Fails only if it is interrupted. Release `found` even then.
bool verify_run(const session *job, verification *found, fault *error);
void verification_free(verification *found);

json_t *verification_json(const verification *found);

#endif
