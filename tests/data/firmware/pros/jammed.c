// A Cortex whose wheels are jammed, with both sticks held forward for a minute. It reports each
// motorSet on the standard error.
#include <setjmp.h>
#include <stdlib.h>

#include "API.h"

void initialize(void);
void operatorControl(void);

static unsigned long now; // ms
static void (*task)(void *);
static jmp_buf driver_waits;

bool isEnabled(void) {
  return true;
}
bool isOnline(void) {
  return false;
}
int joystickGetAnalog(unsigned char joystick, unsigned char axis) {
  return joystick == 1 && axis ? 127 : 0;
}
bool joystickGetDigital(unsigned char joystick, unsigned char group, unsigned char button) {
  return joystick == 1 && group == 7 && button == JOY_DOWN && getenv("BUTTON");
}
unsigned powerLevelMain(void) {
  return 7500;
}
unsigned imeInitializeAll(void) {
  return 2;
}
bool imeGet(unsigned char address, int *value) {
  *value = 0;
  return address < 2;
}
void motorSet(unsigned char port, int speed) {
  fprintf(stderr, "%d %d\n", port, speed);
}
unsigned long millis(void) {
  return now;
}
unsigned long micros(void) {
  return now * 1000;
}
void delay(unsigned long time) {
  longjmp(driver_waits, time > 0);
}

void taskDelayUntil(unsigned long *wake, unsigned long period) {
  now = *wake += period;
  if (now > 60000) {
    exit(0);
  }
}

void *taskCreate(void (*code)(void *), unsigned stack, void *argument, unsigned priority) {
  task = stack && priority ? code : NULL;
  return argument;
}

int main(void) {
  initialize();
  if (!setjmp(driver_waits)) {
    operatorControl();
  }
  task(NULL);
}
