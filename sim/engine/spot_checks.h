// When an averaged run is checked against switched PWM, and when its errors have become too much.
//
// A brief error does no harm. So one beyond its allowance runs up a debt, for as long as it is
// seen to last, and brings the next check forward. A smaller or an opposite one pays that off.
#ifndef SIM_ENGINE_SPOT_CHECKS_H
#define SIM_ENGINE_SPOT_CHECKS_H

#include "sim/engine/discrepancy.h"

typedef struct spot_checks spot_checks;

// `period` is the seconds of the slowest bridge's.
spot_checks *spot_checks_open(const world *w, double period);
void spot_checks_close(spot_checks *checks); // takes NULL

// A check waits for the end of the solver's step, so that it leaves the result as it is. Only at
// the latest time does it need a stop.
sim_time spot_checks_latest(const spot_checks *checks, const world *w);

// Makes a check if one is due. Returns the error that has used up its credit, or NULL.
const discrepancy *spot_checks_update(spot_checks *checks, const world *w);

#endif
