// ptcsim as a library: your program takes the place of a scenario's script, and the limiter still
// runs. Build with `pkg-config --cflags --libs ptcsim`.
//
// It never exits, prints, or changes your signal handlers or maths functions. Any number of
// simulations may be open; use each from one thread at a time.
#ifndef PTCSIM_H
#define PTCSIM_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ptcsim_simulation ptcsim_simulation;

// As the exit statuses of the command line. ptcsim_error has the reason for any but the first.
typedef enum {
  PTCSIM_OK = 0,
  PTCSIM_BAD_INPUT = 2, // from a command, wait, get or set, nothing has changed and you may go on
  PTCSIM_FAILED = 3,    // the solver, the file system or the memory; only finish and close are left
} ptcsim_status;

// Zero it first. All that it points to is copied.
typedef struct {
  const char *const *set; // "PATH=VALUE", as --set; ends with NULL
  uint64_t seed;
  bool draw;         // draw each part from its tolerances
  bool allow_plugin; // let the scenario load a native controller
  bool own_script;   // run the scenario's script, all within ptcsim_finish, and take no other call
  const char *trace; // the file that ptcsim_finish writes, or NULL
} ptcsim_options;

// Loads the scenario in `file`. `options` may be NULL. Close `*simulation` even on failure, when it
// holds only the error.
ptcsim_status ptcsim_open(const char *file, const ptcsim_options *options,
                          ptcsim_simulation **simulation);

// These are a script's calls. A command is from -1 to 1. A wait ends at the scenario's duration at
// the latest, and one more after that is bad input.
ptcsim_status ptcsim_command(ptcsim_simulation *simulation, const char *motor, double value);
ptcsim_status ptcsim_wait(ptcsim_simulation *simulation, double seconds);
ptcsim_status ptcsim_get(ptcsim_simulation *simulation, const char *signal, double *value);
ptcsim_status ptcsim_set(ptcsim_simulation *simulation, const char *field, double value);
ptcsim_status ptcsim_set_word(ptcsim_simulation *simulation, const char *field, const char *word);
double ptcsim_time(const ptcsim_simulation *simulation);

// Runs on to the duration, as when a script ends, and writes the trace. `*summary` becomes the JSON
// of `ptcsim run --json`, which lasts until ptcsim_close, or NULL if there is none.
ptcsim_status ptcsim_finish(ptcsim_simulation *simulation, const char **summary);

// One line on the last failure.
const char *ptcsim_error(const ptcsim_simulation *simulation);

// Without ptcsim_finish, no trace is written.
void ptcsim_close(ptcsim_simulation *simulation);

#ifdef __cplusplus
}
#endif

#endif
