// A study of formulas instead of scenarios, so that the right answers are known.
#ifndef TESTS_STUDY_FORMULA_H
#define TESTS_STUDY_FORMULA_H

#include "sim/study/sweep/sweep_file.h"

// `vary` ends with NULL. The study has `scenario_count` scenarios, named "a.lua", "b.lua"...
study formula_study(size_t scenario_count, axis_use use, const char *const *vary);

// What the request assigns to `path`, or NULL; and the same as a number, or `otherwise`.
const char *assigned(const run_request *request, const char *path);
double assigned_number(const run_request *request, const char *path, double otherwise);

// The draw's one random quantity, from 0 to 1; 0.5 in a nominal run.
double weakness(const run_request *request);

// A run that trips if its margin is negative.
run_outcome formula_outcome(double score, double margin);

// A checked fixture: each test gets a new, empty folder, which is its working folder.
void enter_scratch_folder(void);
void leave_scratch_folder(void);

bool same_bytes(const char *path, const char *other_path);

// One element of a numeric dataset.
double stored_number(const char *path, const char *dataset, size_t index);

#endif
