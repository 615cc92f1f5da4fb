// What the elements of the plant's vector are called.
#ifndef SIM_ENGINE_STATE_NAMES_H
#define SIM_ENGINE_STATE_NAMES_H

#include "sim/engine/world.h"

typedef struct {
  const char *group, *name, *quantity;
} state_owner;

state_owner state_owner_of(const world *w, size_t state);

// Such as "motors.m.current". A state that is a signal has that signal's name.
path_text state_name(const world *w, size_t state);

#endif
