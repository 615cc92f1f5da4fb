// How long work meets its user: it shows its progress, and takes Ctrl-C or SIGTERM as a request to
// stop, so that it can save what it has.
#ifndef SIM_BASE_INTERRUPT_H
#define SIM_BASE_INTERRUPT_H

#include <stdbool.h>

// Either call may be NULL.
typedef struct {
  void *context;
  void (*progress)(void *context, const char *task, double fraction);
  void (*note)(void *context, const char *text); // one line of news
} progress_watcher;

// For main alone: the signals are this program's, and no host's.
void interrupt_allow(void);

// Once allowed: from now on the first signal only sets the flag; a second one ends the program.
void interrupt_catch(void);
bool interrupt_requested(void);

// For a worker. A signal to the whole process group is for the leader to answer.
void interrupt_ignore(void);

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
