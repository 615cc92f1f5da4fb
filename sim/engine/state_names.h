// What the elements of the plant's vector are called.
#ifndef SIM_ENGINE_STATE_NAMES_H
#define SIM_ENGINE_STATE_NAMES_H

#include "sim/engine/world.h"
#include "sim/model/walk.h"

// Such as "motors.m.current". A state that is a signal has that signal's name.
path_text state_name(const world *w, size_t state);

#endif
