// Plays a robot's log into the plant, and follows the signals that the log measured.
#ifndef SIM_ENGINE_LOG_PLAYER_H
#define SIM_ENGINE_LOG_PLAYER_H

#include "sim/engine/integrator.h"
#include "sim/engine/signals.h"

// One signal of a measured sum.
typedef struct {
  size_t column;
  double sign;
  signal_source source;
  const char *units;
} log_term;

// A field that the caller has set.
typedef struct {
  path_text path;
  double value;
} held_field;

// Starts as {0}, which plays nothing.
typedef struct {
  const robot_log *log;
  const char *file;
  const scenario *model;
  size_t row; // the next to play
  bool playing, just_played;
  bool *is_state; // per measured column: it can be set, to start a stretch
  bool *yielded;  // per port: the caller commands it, and so the log no longer does
  bool departed;  // from the logged run, whose measured states then no longer apply
  held_field *held;
  size_t held_count;
  log_term *terms;
  size_t term_count;
  int looks;     // from one row to the next; more than 1 if a sensor is slow
  int next_look; // of those, after the last row; 0 for none

  // The history: at each of `times`, one value for each measured column.
  double *times, *values;
  size_t count, room;

  plant_work work;
  interval span;
  double *y;
} log_player;

// Checks the log's names against the plant.
bool log_player_open(log_player *player, const prepared_run *run, const world *w,
                     const signal_table *signals, fault *error);
void log_player_close(log_player *player);

// Whether the log's coming rows will overwrite a command that is given to a motor now.
bool log_player_commands(const log_player *player, size_t motor);

// From now on, the caller's command or value wins over the log's.
void log_player_yield_motor(log_player *player, size_t motor);
void log_player_yield_field(log_player *player, const char *path, double value);

// The mean seconds from one row of commands to the next; infinite if it gives none.
double log_player_row_interval(const log_player *player);

// SIM_NEVER after the last.
sim_time log_player_next_row(const log_player *player);

// At an instant: first of all, and then last of all.
bool log_player_act(log_player *player, const script_host *host, sim_time now, fault *error);
void log_player_watch(log_player *player, const world *w, const control *computer);

void log_player_follow(log_player *player, const integrator *it, const control *computer);

// Compares the history with the measurements.
void log_player_report(const log_player *player, run_result *result);

#endif
