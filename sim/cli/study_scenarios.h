// Where a study, which knows nothing of Lua or the engine, meets them.
#ifndef SIM_CLI_STUDY_SCENARIOS_H
#define SIM_CLI_STUDY_SCENARIOS_H

#include "sim/study/execution/job.h"
#include "sim/study/study.h"

// Loads each scenario before any run, to fill in its files, solver and own values, and the study's
// units and code identity. A scenario that takes none of the settings is bad input: that is a
// misspelt path or a broken file, not an invalid combination.
bool study_inspect_scenarios(study *subject, fault *error);

// A run_function.
run_outcome study_run_scenario(const run_request *request, run_details *details, fault *error);

// The same, with the errors against its log as the extra; see log_errors.h.
run_outcome study_run_against_log(const run_request *request, run_details *details, fault *error);

#endif
