#include "sim/fmu/robot.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

static bool keep_signals(void *context, const signal_info *signals, size_t count, fault *error) {
  (void)error;
  fmu_robot *robot = context;
  robot->signals = duplicate(signals, count, sizeof *signals);
  robot->count = count;
  return true;
}

bool robot_open(fmu_robot *robot, const run_request *request, fault *error) {
  run_request endless = *request;
  endless.assignments = (text_list){0};
  text_list_add_all(&endless.assignments, &request->assignments);
  text_list_add(&endless.assignments, "duration=1e6");  // the importer says when to stop
  text_list_add(&endless.assignments, "record.from=0"); // and keeps its own record
  text_list_add(&endless.assignments, "record.to=0");
  *robot =
      (fmu_robot){scenario_load(&endless, NULL, error), .observer = {robot, .begin = keep_signals}};
  text_list_free(&endless.assignments);
  if (!robot->loaded) {
    return false;
  }
  robot->machine = engine_open(loaded_run(robot->loaded), &robot->observer, &robot->result);
  return engine_start(robot->machine, error);
}

void robot_close(fmu_robot *robot) {
  if (robot->machine) {
    engine_finish(robot->machine, false, &(fault){0});
    engine_close(robot->machine);
  }
  result_free(&robot->result);
  loaded_free(robot->loaded);
  free(robot->signals);
  *robot = (fmu_robot){0};
}

const char *robot_motor_of(const fmu_robot *robot, size_t variable) {
  const scenario *spec = &loaded_run(robot->loaded)->actual;
  const char *path = robot->signals[variable].path;
  const char *name = path + strlen("motors.");
  const char *end = strrchr(path, '.');
  bool is_command =
      strncmp(path, "motors.", strlen("motors.")) == 0 && strcmp(end, ".command") == 0;
  for (size_t k = 0; is_command && k < spec->motor_count; k++) {
    const char *motor = spec->motors[k].name;
    if (strlen(motor) == (size_t)(end - name) && strncmp(motor, name, strlen(motor)) == 0) {
      return spec->motors[k].port == k ? motor : NULL; // a port has one input
    }
  }
  return NULL;
}
