// A scenario as a flat list of values, for a trace to store.
#ifndef SIM_MODEL_PARAMETERS_H
#define SIM_MODEL_PARAMETERS_H

#include "sim/model/scenario.h"

// Lasts only for the call that it is passed to.
typedef struct {
  const char *path; // dotted, such as "motors.m.ptc.r0" or "batteries.main.curve.1.charge"
  const char *unit; // UTF-8; empty for none
  const char *text; // a choice, a part's name or a text, which may be empty; NULL for a number
  double number;    // a flag is 0 or 1. NAN where the default is derived elsewhere
} parameter;

typedef void parameter_visitor(void *context, const parameter *value);

// Visits every value of the scenario, defaults included, always in the same order.
void scenario_visit(const scenario *model, parameter_visitor *visit, void *context);

#endif
