#define _GNU_SOURCE // glibc otherwise hides dladdr, which POSIX has had since 2024
#if defined(__linux__) && !defined(PTCSIM_POSIX_ONLY)
#define ON_LINUX
#endif
#define _DARWIN_C_SOURCE // macOS otherwise hides _SC_NPROCESSORS_ONLN

#include "sim/base/system.h"

#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "sim/base/memory.h"

double system_seconds(void) {
  struct timespec clock;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  return (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
}

static size_t cores_online(void) {
  long cores = sysconf(_SC_NPROCESSORS_ONLN);
  return cores < 1 ? 1 : (size_t)cores;
}

#ifdef ON_LINUX

#include <malloc.h>
#include <sched.h>
#include <sys/prctl.h>

size_t system_core_count(void) {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed)
                                                             : cores_online();
}

void system_die_with(pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) {
    _exit(0);
  }
}

bool system_sync_contents(int descriptor) {
  return fdatasync(descriptor) == 0;
}

void system_widen_heap(void) {
#ifdef M_TOP_PAD
  mallopt(M_TOP_PAD, 16 << 20);
#endif
}

void system_note_program(const char *name) {
  (void)name;
}

char *system_program_path(void) {
  return realpath("/proc/self/exe", NULL);
}

#else

void system_widen_heap(void) {
}

static pid_t watched_parent;
static const char *program_name = "";

size_t system_core_count(void) {
  return cores_online();
}

static void look_for_parent(int signal_number) {
  (void)signal_number;
  if (getppid() != watched_parent) {
    _exit(0);
  }
  alarm(1);
}

void system_die_with(pid_t parent) {
  watched_parent = parent;
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = look_for_parent, .sa_flags = SA_RESTART},
            NULL);
  look_for_parent(0);
}

bool system_sync_contents(int descriptor) {
  return fsync(descriptor) == 0;
}

void system_note_program(const char *name) {
  program_name = name;
}

// Repeats the shell's search.
char *system_program_path(void) {
  if (strchr(program_name, '/')) {
    return realpath(program_name, NULL);
  }
  char *found = NULL;
  for (const char *folder = getenv("PATH"); folder && !found;) {
    int length = (int)strcspn(folder, ":");
    char *path = format_text("%.*s%s%s", length, folder, length ? "/" : "", program_name);
    found = access(path, X_OK) == 0 ? realpath(path, NULL) : NULL;
    free(path);
    folder = folder[length] ? folder + length + 1 : NULL;
  }
  return found;
}

#endif

char *system_module_path(const char *name) {
  static const char *const places[] = {".", PTCSIM_MODULE_FOLDER};
  char *program = system_program_path();
  char *path = NULL;
  for (size_t k = 0; program && !path && k < COUNT_OF(places); k++) {
    int folder_length = (int)(strrchr(program, '/') - program);
    path = format_text("%.*s/%s/%s", folder_length, program, places[k], name);
    if (access(path, F_OK) != 0) {
      free(path);
      path = NULL;
    }
  }
  free(program);
  return path;
}

const char *system_library_of(void (*function)(void)) {
  static const char here = 0;
  void *address = NULL;
  memcpy(&address, &function, sizeof address);
  Dl_info found = {0};
  Dl_info own = {0};
  return dladdr(address, &found) && dladdr(&here, &own) && found.dli_fbase != own.dli_fbase
             ? found.dli_fname
             : NULL;
}
