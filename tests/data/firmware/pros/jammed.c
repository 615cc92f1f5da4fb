// A Cortex whose wheels are jammed, with both sticks held forward for a minute. It reports each
// motorSet on the standard error, as the time in ms, the port and the speed.
//
// As in PROS, the ready task of the highest priority runs, and printf spins while its buffer is
// full. These variables of the environment change the story:
//
//   BAUD        of the serial port (115200)
//   BUTTON      button 7 down is held
//   RELEASE     ms at which the sticks are let go
//   AUTONOMOUS  ms at which the driver's task is killed, and the autonomous one starts
#include <stdarg.h>
#include <stdlib.h>
#include <ucontext.h>

#include "API.h"

void initialize(void);
void autonomous(void);
void operatorControl(void);

enum {
  MOST_TASKS = 4,
  STACK_BYTES = 1 << 18,
  BUFFER_BYTES = 64,
  BITS_PER_BYTE = 10,
  END_MS = 60000
};

typedef struct {
  void (*code)(void *); // NULL once it has ended
  unsigned priority;
  unsigned long wake; // ms
  bool spinning;
  ucontext_t context;
  char stack[STACK_BYTES];
} task;

static task tasks[MOST_TASKS];
static task *running;
static ucontext_t scheduler;
static unsigned long now; // ms
static long buffered_millibits;

static unsigned long setting(const char *name, unsigned long otherwise) {
  const char *text = getenv(name);
  return text ? strtoul(text, NULL, 10) : otherwise;
}

bool isEnabled(void) {
  return true;
}
bool isAutonomous(void) {
  return now >= setting("AUTONOMOUS", END_MS + 1);
}
bool isOnline(void) {
  return false;
}
int joystickGetAnalog(unsigned char joystick, unsigned char axis) {
  return joystick == 1 && axis && now < setting("RELEASE", END_MS + 1) ? 127 : 0;
}
bool joystickGetDigital(unsigned char joystick, unsigned char group, unsigned char button) {
  return joystick == 1 && group == 7 && button == JOY_DOWN && getenv("BUTTON");
}
unsigned powerLevelMain(void) {
  return 7500;
}
int analogRead(unsigned char port) {
  return port == 3 ? 2240 : 0; // 8 V
}
unsigned imeInitializeAll(void) {
  return 2;
}
bool imeGet(unsigned char address, int *value) {
  *value = 0;
  return address < 2;
}
void motorSet(unsigned char port, int speed) {
  fprintf(stderr, "%lu %d %d\n", now, port, speed);
}
unsigned long millis(void) {
  return now;
}
unsigned long micros(void) {
  return now * 1000;
}

void delay(unsigned long time) {
  running->wake = now + time;
  swapcontext(&running->context, &scheduler);
}

void taskDelayUntil(unsigned long *wake, unsigned long period) {
  *wake += period;
  delay(*wake > now ? *wake - now : 0);
}

int serial_printf(const char *format, ...) {
  while (buffered_millibits > 1000L * BUFFER_BYTES * BITS_PER_BYTE) {
    running->spinning = true;
    delay(0);
  }
  va_list arguments;
  va_start(arguments, format);
  int bytes = vprintf(format, arguments);
  va_end(arguments);
  buffered_millibits += 1000L * bytes * BITS_PER_BYTE;
  return bytes;
}

static void enter(void) {
  running->code(NULL);
  running->code = NULL;
}

void *taskCreate(void (*code)(void *), unsigned stack, void *argument, unsigned priority) {
  (void)stack, (void)argument;
  task *made = tasks;
  while (made->code) {
    made++;
  }
  made->code = code;
  made->priority = priority;
  made->wake = now;
  getcontext(&made->context);
  made->context.uc_stack = (stack_t){.ss_sp = made->stack, .ss_size = STACK_BYTES};
  made->context.uc_link = &scheduler;
  makecontext(&made->context, enter, 0);
  return made;
}

static void run_mode(void *unused) {
  (void)unused;
  (isAutonomous() ? autonomous : operatorControl)();
}

// A task that spins takes the rest of the millisecond.
static void run_one_millisecond(void) {
  do {
    running = NULL;
    for (task *each = tasks; each < tasks + MOST_TASKS; each++) {
      if (each->code && each->wake <= now && (!running || each->priority > running->priority)) {
        running = each;
      }
    }
    if (running) {
      running->spinning = false;
      swapcontext(&scheduler, &running->context);
    }
  } while (running && !running->spinning);
}

int main(void) {
  const long baud = (long)setting("BAUD", 115200);
  initialize();
  task *mode = taskCreate(run_mode, TASK_DEFAULT_STACK_SIZE, NULL, TASK_PRIORITY_DEFAULT);
  for (; now <= END_MS; now++) {
    if (now == setting("AUTONOMOUS", END_MS + 1)) {
      mode->code = NULL;
      taskCreate(run_mode, TASK_DEFAULT_STACK_SIZE, NULL, TASK_PRIORITY_DEFAULT);
    }
    run_one_millisecond();
    buffered_millibits = buffered_millibits > baud ? buffered_millibits - baud : 0;
  }
}
