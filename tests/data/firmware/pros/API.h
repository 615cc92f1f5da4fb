// Stands in for PROS 2 on the host: only the calls that examples/pros/robot.c makes.
#ifndef TESTS_PROS_API_H
#define TESTS_PROS_API_H

#include <stdbool.h>
#include <stdio.h>

enum { TASK_DEFAULT_STACK_SIZE = 512, TASK_PRIORITY_DEFAULT = 2, JOY_DOWN = 1 };

bool isEnabled(void);
bool isAutonomous(void);
bool isOnline(void);
int joystickGetAnalog(unsigned char joystick, unsigned char axis);
bool joystickGetDigital(unsigned char joystick, unsigned char group, unsigned char button);
unsigned powerLevelMain(void);
int analogRead(unsigned char port);
unsigned imeInitializeAll(void);
bool imeGet(unsigned char address, int *value);
void motorSet(unsigned char port, int speed);
unsigned long millis(void);
unsigned long micros(void);
void delay(unsigned long time);
void taskDelayUntil(unsigned long *wake, unsigned long period);
void *taskCreate(void (*code)(void *), unsigned stack, void *argument, unsigned priority);

__attribute__((format(printf, 1, 2))) int serial_printf(const char *format, ...);
#undef printf
#define printf serial_printf // NOLINT(readability-identifier-naming)

#endif
