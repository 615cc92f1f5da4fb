// A run under way, as the files of this folder share it.
#ifndef SIM_ENGINE_STATE_H
#define SIM_ENGINE_STATE_H

#include "sim/engine/brownouts.h"
#include "sim/engine/bus_peaks.h"
#include "sim/engine/current_loops.h"
#include "sim/engine/current_samples.h"
#include "sim/engine/holdback.h"
#include "sim/engine/log_player.h"
#include "sim/engine/pace.h"
#include "sim/engine/period_means.h"
#include "sim/engine/pwm_choice.h"
#include "sim/engine/recorder.h"
#include "sim/engine/result_builder.h"
#include "sim/engine/window_meter.h"

typedef struct engine {
  const prepared_run *run;
  const run_observer *observer;
  run_result *result;
  world world;
  integrator integrator;
  control *computer; // NULL if there is none
  signal_table signals;
  recorder recorder;
  log_player player;
  window_meter window;
  bus_meter buses;
  bus_peaks *peaks; // only while "auto" averages
  result_builder builder;
  script_host host;
  command_pace pace;
  pwm_choice choice;
  current_samples samples;
  interval since_wake, since_tick;
  double *angles, *voltages, *temperatures, *commands; // the controller's inputs and outputs
  brownout_watch *watches;                             // per battery
  current_loop *loops;                                 // per motor
  holdback *holdbacks;                                 // per motor
  bool *commanded;                                     // per motor: anything has given it a command
  sim_time silent_until; // while the firmware restarts; otherwise SIM_NEVER
  sim_time wake;         // of the script
  sim_time checkpoint;   // the time STALL_STEPS steps ago
  sim_time end;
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

// handover.c. The first opens the world with the PWM that the run starts with. The others go over
// to switched PWM if averaging no longer holds: before the script reads a current or a voltage, and
// at the end of an instant.
void handover_open(engine *e);
void handover_before_reading(engine *e);
void handover_consider(engine *e);

// stretch.c. Moves on to `stop`, or to an earlier zero of a root function, or to a failed spot
// check.
bool stretch_cross(engine *e, sim_time stop, fault *error);

#endif
