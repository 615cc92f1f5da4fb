// A call from another program, the host. It must not end the host, or depend on the host's locale.
#ifndef SIM_BASE_HOSTED_H
#define SIM_BASE_HOSTED_H

#include "sim/base/fault.h"

typedef bool hosted_work(void *context, fault *error);

// If memory runs out, sets `*out_of_memory` and fails. Whatever the work had touched is then past
// use, even for releasing it.
bool hosted_call(hosted_work *work, void *context, bool *out_of_memory, fault *error);

#endif
