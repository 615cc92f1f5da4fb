// A run under way, as the files of this folder share it.
#ifndef SIM_ENGINE_STATE_H
#define SIM_ENGINE_STATE_H

#include "sim/engine/averaging_watch.h"
#include "sim/engine/brownouts.h"
#include "sim/engine/current_loops.h"
#include "sim/engine/current_samples.h"
#include "sim/engine/holdback.h"
#include "sim/engine/log_player.h"
#include "sim/engine/pace.h"
#include "sim/engine/recorder.h"
#include "sim/engine/result_builder.h"
#include "sim/engine/window_meter.h"
#include "sim/solver/solver.h"

typedef struct engine {
  const prepared_run *run;
  const run_observer *observer;
  run_result *result;
  world world;
  solver_problem problem;
  solver *solver;
  control *computer; // NULL if there is none
  signal_table signals;
  recorder recorder;
  log_player player;
  window_meter window;
  result_builder builder;
  script_host host;
  command_pace pace;
  averaging_watch *averaging;
  current_samples samples;
  interval since_wake, since_tick;
  double *angles, *voltages, *temperatures, *commands; // the controller's inputs and outputs
  brownout_watch *watches;                             // per battery
  current_loop *loops;                                 // per motor
  holdback *holdbacks;                                 // per motor
  bool *commanded;                                     // per motor: anything has given it a command
  sim_time silent_until; // while the firmware restarts; otherwise SIM_NEVER
  sim_time wake;         // of the script
  sim_time origin;       // of the solver's time
  sim_time last_segment; // its length: the time between the last two restarts
  sim_time checkpoint;   // the time STALL_STEPS steps ago
  sim_time end;
  bool must_restart;
  bool must_rebuild;  // the solver, since the plant has other states now
  bool parts_changed; // since they were last checked for implausible values
} engine;

// instant.c. At an instant the log acts first, then the script, and then instant_finish.
script_host instant_host(engine *e);
bool instant_finish(engine *e, fault *error); // the controller, the bridges, and any sample

// Makes the plant agree with every input given so far at this instant, and lets the bridges and the
// batteries answer that.
void instant_settle(engine *e);

// When something next acts.
sim_time instant_next(const engine *e);

// stretch.c. Moves on to `stop`, or to where a root function reaches zero if that is sooner.
bool stretch_cross(engine *e, sim_time stop, fault *error);

#endif
