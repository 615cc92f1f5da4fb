#include "sim/base/interrupt.h"

#include <signal.h>
#include <stddef.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/system.h"

// timeout(1) and mpirun signal the process and then its group, so one request can arrive twice.
static const double ECHO_SECONDS = 0.1;

static volatile sig_atomic_t allowed, catching, requested;

static volatile struct {
  const char *path;
  pid_t owner; // a forked worker must leave its parent's files alone
} doomed[8];

static void die_of(int signal_number) {
  for (size_t k = 0; k < COUNT_OF(doomed); k++) {
    if (doomed[k].path && doomed[k].owner == getpid()) {
      unlink(doomed[k].path);
    }
  }
  signal(signal_number, SIG_DFL);
  raise(signal_number);
}

static void on_signal(int signal_number) {
  static double first_time;
  double now = system_seconds();
  if (catching && !requested) {
    requested = 1;
    first_time = now;
  } else if (!catching || now - first_time > ECHO_SECONDS) {
    die_of(signal_number);
  }
}

static void install_handler(void) {
  static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
  struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
  sigfillset(&action.sa_mask);
  for (size_t k = 0; k < COUNT_OF(signals); k++) {
    struct sigaction before;
    sigaction(signals[k], NULL, &before);
    if (signals[k] != SIGHUP || before.sa_handler != SIG_IGN) { // respect nohup
      sigaction(signals[k], &action, NULL);
    }
  }
}

void interrupt_allow(void) {
  allowed = 1;
  signal(SIGXFSZ, SIG_IGN); // so that a size limit fails a write, like a full disk
}

void interrupt_catch(void) {
  if (allowed) {
    catching = 1;
    install_handler();
  }
}

void interrupt_ignore(void) {
  allowed = 0;
  signal(SIGINT, SIG_IGN);
  signal(SIGTERM, SIG_IGN);
}

static _Thread_local interrupt_source host;

interrupt_source interrupt_listen_to(interrupt_source source) {
  const interrupt_source before = host;
  host = source;
  return before;
}

bool interrupt_requested(void) {
  return requested || (host.is_requested && host.is_requested(host.context));
}

void interrupt_remove_on_death(const char *path) {
  if (!allowed) {
    return;
  }
  install_handler();
  for (size_t k = 0; k < COUNT_OF(doomed); k++) {
    if (!doomed[k].path) {
      doomed[k].owner = getpid();
      doomed[k].path = path;
      return;
    }
  }
}

void interrupt_forget(const char *path) {
  for (size_t k = 0; k < COUNT_OF(doomed); k++) {
    if (doomed[k].path == path) {
      doomed[k].path = NULL;
    }
  }
}
