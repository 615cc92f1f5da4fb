// A run's summary as a flat list of numbers, each with the difference that would not matter.
#ifndef SIM_API_FIGURES_H
#define SIM_API_FIGURES_H

#include "sim/model/result.h"

typedef struct {
  char name[256]; // such as "margin of motors.m"
  double value;   // NAN for none
  double allowed;
  bool unscaled; // it is in the user's own unit, so `allowed` knows of no size but its own
} summary_figure;

// Release `items` with free().
typedef struct {
  summary_figure *items;
  size_t count;
} figure_list;

figure_list figures_of(const scenario *spec, const run_result *result);

#endif
