// A scenario as an FMU shows it: numbered variables, and no end.
#ifndef SIM_FMU_ROBOT_H
#define SIM_FMU_ROBOT_H

#include "lua/load.h"
#include "sim/engine/engine.h"

// The file in an FMU's resources that says what to run. No scenario can name it as one of its own.
#define FMU_SETTINGS ".ptcsim.json"

// A variable's number is its signal's place in the list; any parameters follow. It must not move
// once it is open.
typedef struct {
  loaded_scenario *loaded;
  engine *machine;
  run_result result;
  run_observer observer;
  signal_info *signals;
  size_t count;
} fmu_robot;

// Close it even on failure.
bool robot_open(fmu_robot *robot, const run_request *request, fault *error);
void robot_close(fmu_robot *robot);

// The motor that a variable commands, or NULL for an output.
const char *robot_motor_of(const fmu_robot *robot, size_t variable);

#endif
