// A whole PROS 2 program for a VEX Cortex: a tank drive behind the limiter, with a CSV log on the
// serial terminal. It is for the robot that `ptcsim init` writes; for yours, change WIRING.
//
// In a new PROS 2 project, put this in place of init.c, auto.c and opcontrol.c, and add
// controllers/ptc_* and the robot_config.h that `ptcsim header` writes.
#include <API.h>

#include "robot_config.h"

#define FULL 127 // of a stick or a motor
#define NO_ENCODER (-1)

typedef struct {
  const char *name;   // in the log
  unsigned char port; // 1 to 10
  int motor_sign;     // -1 where a positive motorSet turns it backward
  int encoder;        // its place in the chain of integrated encoders, or NO_ENCODER
  int encoder_sign;   // -1 where the count falls as it turns forward
} wiring;

static const wiring WIRING[ROBOT_MOTORS] = {
    [ROBOT_MOTOR_left] = {"left", 1, 1, 0, 1},
    [ROBOT_MOTOR_right] = {"right", 10, -1, 1, -1},
};

// Set these in place of calling motorSet.
static volatile int wanted[ROBOT_MOTORS];
static volatile bool unlimited; // for a stall test, which has to trip a fuse

static ptc_limiter limiter;
static ptc_motor motors[ROBOT_MOTORS];
static ptc_bank banks[ROBOT_BANKS];

// An encoder that does not answer keeps its count, and the limiter comes to distrust it.
static void read_encoder(const wiring *wires, uint32_t *count) {
  int value = 0;
  if (wires->encoder != NO_ENCODER && imeGet((unsigned char)wires->encoder, &value)) {
    *count = (uint32_t)wires->encoder_sign * (uint32_t)value;
  }
}

static void print_heading(void) {
  printf("time_ms,battery_mv");
  for (int m = 0; m < ROBOT_MOTORS; m++) {
    const char *name = WIRING[m].name;
    printf(",%s,%s_sent,%s_count,%s_celsius", name, name, name, name);
  }
  printf("\r\n");
}

static void tick(uint32_t *count) {
  int asked[ROBOT_MOTORS];
  int16_t request[ROBOT_MOTORS];
  int16_t command[ROBOT_MOTORS];
  uint16_t battery_mv[ROBOT_BANKS];
  for (int m = 0; m < ROBOT_MOTORS; m++) {
    asked[m] = isEnabled() ? ptc_clamp(wanted[m], -FULL, FULL) : 0;
    request[m] = (int16_t)(asked[m] * PTC_FULL_COMMAND / FULL);
    read_encoder(&WIRING[m], &count[m]);
  }
  for (int b = 0; b < ROBOT_BANKS; b++) {
    battery_mv[b] = (uint16_t)powerLevelMain(); // a power expander needs its own status port read
  }
  ptc_inputs inputs = {(uint32_t)micros(), request, count, battery_mv};
  ptc_limiter_tick(&limiter, &inputs, command);

  printf("%u,%u", (unsigned)millis(), (unsigned)battery_mv[0]);
  for (int m = 0; m < ROBOT_MOTORS; m++) {
    // A lowered command is rounded down, so that the motor never gets more than it was allowed.
    int sent =
        unlimited || command[m] == request[m] ? asked[m] : command[m] * FULL / PTC_FULL_COMMAND;
    motorSet(WIRING[m].port, WIRING[m].motor_sign * sent);
    int celsius = (int)(ptc_fuse_temperature(&robot_motors[m].fuse, &motors[m].fuse) / PTC_ONE);
    printf(",%d,%d,%d,%d", asked[m], sent, (int)count[m], celsius);
  }
  printf("\r\n");
}

// It runs through every period of a match, since a fuse stays warm between them.
static void motor_task(void *unused) {
  (void)unused;
  uint32_t count[ROBOT_MOTORS] = {0};
  unsigned long wake = millis();
  ptc_limiter_init(&limiter, &robot_config, motors, banks);
  print_heading();
  for (;;) {
    tick(count);
    taskDelayUntil(&wake, ROBOT_PERIOD_US / 1000);
  }
}

static void drive(int left, int right) {
  wanted[ROBOT_MOTOR_left] = left;
  wanted[ROBOT_MOTOR_right] = right;
}

// PROS calls these four.
void initializeIO(void);
void initialize(void);
void autonomous(void);
void operatorControl(void);

void initializeIO(void) {
}

void initialize(void) {
  imeInitializeAll();
  taskCreate(motor_task, TASK_DEFAULT_STACK_SIZE, NULL, TASK_PRIORITY_DEFAULT + 1);
}

void autonomous(void) {
  unlimited = false;
  drive(FULL, FULL);
  delay(2000);
  drive(0, 0);
}

// The sticks drive. Off the field, holding button 7 down turns the limiter off; its estimate of the
// temperature is then too low until the fuses have cooled.
void operatorControl(void) {
  for (;;) {
    unlimited = !isOnline() && joystickGetDigital(1, 7, JOY_DOWN);
    drive(joystickGetAnalog(1, 3), joystickGetAnalog(1, 2));
    delay(20);
  }
}
