// Whether a run may be averaged. Averaged PWM takes each period for one of many alike, so it needs
// a calm supply, and nothing that acts or looks within a few periods. Even then it must keep
// passing spot checks. Once it has failed, it is not tried again.
#ifndef SIM_ENGINE_PWM_CHOICE_H
#define SIM_ENGINE_PWM_CHOICE_H

#include "sim/base/warnings.h"
#include "sim/engine/spot_checks.h"
#include "sim/engine/stiction_watch.h"
#include "sim/model/robot_log.h"

typedef struct {
  sim_time last;
  int count;          // up to a few
  double quick_share; // of those, that came within a few periods of the one before
} command_history;

typedef struct {
  spot_checks *checks;   // NULL unless the run is averaged, and nothing has told against that yet
  bool cheap;            // the run has so few edges that averaging gains nothing
  char objection[256];   // why averaging does not hold; empty while it does
  double period;         // s: the longest of any bridge
  sim_time commanded_at; // any motor
  double last_wait;      // s, of the script
  command_history *commands; // per motor
  stiction_watch *stiction;  // per axis
} pwm_choice;

pwm_choice pwm_choice_start(const world *w, const robot_log *log);
void pwm_choice_stop(pwm_choice *choice); // looks no further
void pwm_choice_close(pwm_choice *choice);

// When a part has changed.
void pwm_choice_check_parts(pwm_choice *choice, const world *w);

// When the script or its stand-in waits, gives a command, or reads a current or a voltage.
void pwm_choice_note_wait(pwm_choice *choice, const world *w, double seconds);
void pwm_choice_note_command(pwm_choice *choice, const world *w, size_t motor);
void pwm_choice_note_reading(pwm_choice *choice);

// After each instant and each step: makes a spot check if one is due, and says whether it objects.
bool pwm_choice_check_plant(pwm_choice *choice, const world *w);
sim_time pwm_choice_next(const pwm_choice *choice, const world *w);

static inline bool pwm_choice_switches(const pwm_choice *choice) {
  return choice->cheap || choice->objection[0];
}

// The same, for an averaged run that were to stay where it stands now.
bool pwm_choice_would_switch(const pwm_choice *choice, const world *w);

// If pwm = "averaged" has overruled an objection.
void pwm_choice_warn(const pwm_choice *choice, const world *w, warning_list *warnings);

#endif
