// Work done inside another program, which must not end it or depend on its locale.
#ifndef SIM_BASE_HOSTED_H
#define SIM_BASE_HOSTED_H

#include "sim/base/fault.h"

typedef bool guest_work(void *context, fault *error);

// If memory runs out, sets `*wrecked` and fails. Whatever the work had touched is then past use,
// even for releasing it.
bool guest_do(guest_work *work, void *context, bool *wrecked, fault *error);

#endif
