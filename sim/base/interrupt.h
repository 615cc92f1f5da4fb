// Ctrl-C and SIGTERM as a request to stop, so that long work can save what it has.
#ifndef SIM_BASE_INTERRUPT_H
#define SIM_BASE_INTERRUPT_H

#include <stdbool.h>

// For main alone: the signals are this program's, and no host's.
void interrupt_allow(void);

// From now on the first signal only sets the flag; a second one ends the program.
void interrupt_catch(void);
bool interrupt_requested(void);

// Inside another program, the signals are that program's, and it says when to stop.
typedef struct {
  bool (*is_requested)(void *context); // NULL for none
  void *context;
} interrupt_source;

// From now on interrupt_requested asks `source` too, in this thread. Returns the one before.
interrupt_source interrupt_listen_to(interrupt_source source);

// Once allowed, names a file to delete if a signal ends this process. `path` must last until it is
// forgotten.
void interrupt_remove_on_death(const char *path);
void interrupt_forget(const char *path);

#endif
