// What ptcsim asks of the operating system beyond POSIX. Each call has a plain POSIX fallback,
// which serves every system but Linux, and Linux too if PTCSIM_POSIX_ONLY is defined.
#ifndef SIM_BASE_SYSTEM_H
#define SIM_BASE_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

// The cores that this process may use; at least 1.
size_t system_core_count(void);

// Seconds on a clock that never goes back. It is for pacing, and must not reach a result.
double system_seconds(void);

// In a child of `parent`: makes sure that it does not outlive it by more than a moment.
void system_die_with(pid_t parent);

// Waits until a file's contents are on the disk.
bool system_sync_contents(int descriptor);

// For main alone: grows the heap in large steps. Page by page, a second thread's heap would stall
// the first thread at every step.
void system_widen_heap(void);

// For main to pass argv[0] to, before the working folder changes.
void system_note_program(const char *name);

// The running program's file, to be freed; NULL if it cannot be found.
char *system_program_path(void);

// Likewise one of its modules: beside it in a build folder, or in its library folder once
// installed.
char *system_module_path(const char *name);

// One function of the library on which libm.c builds its maths.
extern void (*const libm_backend)(void);

// The shared library that holds this function, or NULL if the program itself does.
const char *system_library_of(void (*function)(void));

#endif
