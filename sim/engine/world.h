// The simulated world at the present instant: the plant, its vector, and what drives it.
#ifndef SIM_ENGINE_WORLD_H
#define SIM_ENGINE_WORLD_H

#include "sim/engine/drive.h"
#include "sim/model/walk.h"

// A winding's integrals at some earlier time.
typedef struct {
  sim_time since;
  double charge, square;
} current_meter;

typedef struct {
  scenario spec; // with the script's changes
  plant_model model;
  plant_mode mode;
  plant_work work;
  drive bridges;
  sim_time now;
  double *y;              // its integrals run from the last restart
  double *banked;         // indexed like `y`: the integrals up to that restart
  double *request;        // per motor, from the script
  double *applied;        // per motor, after the controller
  double *turned;         // per motor: its shaft's angle, less what its axis's position gives
  double *derated;        // per motor: A to which its heat limits it; infinite if it does not
  current_meter *periods; // per motor, with switched PWM: since its period began
  double least_energy;    // J; the balance of a run that moves less is judged against this
  double adopted_energy;  // J that parts held when they became states, less when they ceased to be
  double *recent;         // indexed like `y`: the size of each integral over the last few segments
  double *before;         // see settled_note: as they were before anything changed at `before_time`
  winding_circuit *windings_before; // per motor: likewise
  sim_time before_time;
  sim_time changed_at;        // when a duty or a field last did
  struct period_means *means; // NULL unless "auto" has switched; the engine owns it
  bool unsettled;             // something has changed that plant_settle has not seen
} world;

// The world holds pointers into itself, so it must not move.
void world_open(world *w, const scenario *spec, pwm_kind pwm, double voltage_tolerance);
void world_close(world *w);

// Makes a world that stands in another's state its heir: it gets that one's integrals, angles and
// pending commands.
void world_inherit(world *w, world *from);

// Renews a workspace that was made for the other kind of PWM.
void world_refit_work(const world *w, plant_work *work);

// As sim:set.
bool world_set(world *w, const char *path, path_value value, fault *error);

// Limits a motor's current to that, or to its bridge's own limit if that is lower.
void world_derate(world *w, size_t motor, double limit);

// Makes the plant agree with its inputs. Returns true if it now has other states.
bool world_settle(world *w);

void world_apply(world *w, size_t motor, double command);

// Brings the bridges up to the present. Returns true if the plant must settle again.
bool world_update_bridges(world *w);

typedef struct {
  double mean, square; // A, A^2
} current_means;

// Since the meter was last read; zero if no time has passed.
current_means world_read_meter(const world *w, size_t motor, current_meter *meter);

// A in a winding, which must now be at that fraction of its PWM period. Averaged PWM rebuilds it.
double world_current_within_period(world *w, size_t motor, double fraction);

// Moves the integrals out of `y`, so that a segment's own stay small and precise.
void world_bank_integrals(world *w, double segment_seconds);

// An integral from the start of the run to the moment of `y`, in this segment.
static inline double world_integral(const world *w, const double *y, size_t index) {
  return w->banked[index] + y[index];
}

// Radians turned by a motor's output shaft since the start.
double world_angle(const world *w, size_t index);

// Writes the C of the banks', the motors' and then the batteries' fuses; the air's for no fuse.
void world_temperatures(const world *w, double *temperature);

#endif
