// A trace, several traces or a sweep as one HTML file that needs nothing else.
#ifndef SIM_REPORT_REPORT_H
#define SIM_REPORT_REPORT_H

#include "sim/base/fault.h"
#include "sim/base/text_list.h"

enum { REPORT_MOST_TRACES = 8 }; // as many as colours can tell apart

bool report_write(const text_list *inputs, const char *output, fault *error);

#endif
