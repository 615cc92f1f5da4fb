// A whole PROS 2 program for a VEX Cortex: a tank drive behind the limiter, with a CSV log on the
// serial terminal. It is for the robot that `ptcsim init` writes; for yours, change the two tables.
//
// In a new PROS 2 project, put this in place of init.c, auto.c and opcontrol.c, and add
// controllers/ptc_* and the robot_config.h that `ptcsim header` writes.
#include <API.h>

#include "robot_config.h"

#define FULL 127 // of a stick or a motor
#define NO_ENCODER (-1)
#define MAIN_BATTERY 0
#define LOG_ROWS 8 // that can wait for the serial port

// Of a power expander's status port: 182 on one marked A1, and 280 on A2. Check it with a
// voltmeter.
#define EXPANDER_COUNTS_PER_VOLT 280

typedef struct {
  const char *name;   // in the log
  unsigned char port; // 1 to 10
  int motor_sign;     // -1 where a positive motorSet turns it backward
  int encoder;        // its place in the chain of integrated encoders, or NO_ENCODER
  int encoder_sign;   // -1 where the count falls as it turns forward
} wiring;

// Motors on a Y cable have the same port and the same motor_sign.
static const wiring WIRING[ROBOT_MOTORS] = {
    [ROBOT_MOTOR_left] = {"left", 1, 1, 0, 1},
    [ROBOT_MOTOR_right] = {"right", 10, -1, 1, -1},
};

// For a power expander's bank, the analog port, 1 to 8, that its status port is wired to.
static const unsigned char BATTERY_PORT[ROBOT_BANKS] = {
    [ROBOT_BANK_a] = MAIN_BATTERY,
};

// Set these in place of calling motorSet. They count only in the mode in which they were set.
static volatile int wanted[ROBOT_MOTORS];
static volatile bool unlimited; // for a stall test, which has to trip a fuse
static volatile bool wanted_in_autonomous;

static ptc_limiter limiter;
static ptc_motor motors[ROBOT_MOTORS];
static ptc_bank banks[ROBOT_BANKS];

typedef struct {
  unsigned time_ms, battery_mv;
  int asked[ROBOT_MOTORS], sent[ROBOT_MOTORS], count[ROBOT_MOTORS], celsius[ROBOT_MOTORS];
} log_row;

// Only the motor task changes `rows_written`, and only the log task `rows_printed`.
static volatile log_row rows[LOG_ROWS];
static volatile unsigned rows_written, rows_printed;

// printf spins while its buffer is full, so this task must rank below every other.
static void log_task(void *unused) {
  (void)unused;
  printf("time_ms,battery_mv");
  for (int m = 0; m < ROBOT_MOTORS; m++) {
    const char *name = WIRING[m].name;
    printf(",%s,%s_sent,%s_count,%s_celsius", name, name, name, name);
  }
  printf("\r\n");
  for (;;) {
    for (; rows_printed != rows_written; rows_printed++) {
      const volatile log_row *row = &rows[rows_printed % LOG_ROWS];
      printf("%u,%u", row->time_ms, row->battery_mv);
      for (int m = 0; m < ROBOT_MOTORS; m++) {
        printf(",%d,%d,%d,%d", row->asked[m], row->sent[m], row->count[m], row->celsius[m]);
      }
      printf("\r\n");
    }
    delay(2);
  }
}

// The row is dropped if the serial port has fallen behind.
static void log_tick(const ptc_inputs *inputs, const int *asked, const int *sent) {
  if (rows_written - rows_printed == LOG_ROWS) {
    return;
  }
  volatile log_row *row = &rows[rows_written % LOG_ROWS];
  row->time_ms = (unsigned)millis();
  row->battery_mv = inputs->battery_mv[0];
  for (int m = 0; m < ROBOT_MOTORS; m++) {
    row->asked[m] = asked[m];
    row->sent[m] = sent[m];
    row->count[m] = (int)inputs->count[m];
    row->celsius[m] = (int)(ptc_fuse_temperature(&robot_motors[m].fuse, &motors[m].fuse) / PTC_ONE);
  }
  rows_written++;
}

// An encoder that does not answer keeps its count, and the limiter comes to distrust it.
static void read_encoder(const wiring *wires, uint32_t *count) {
  int value = 0;
  if (wires->encoder != NO_ENCODER && imeGet((unsigned char)wires->encoder, &value)) {
    *count = (uint32_t)wires->encoder_sign * (uint32_t)value;
  }
}

static uint16_t read_battery_mv(unsigned char port) {
  return (uint16_t)(port == MAIN_BATTERY
                        ? powerLevelMain()
                        : (unsigned)analogRead(port) * 1000 / EXPANDER_COUNTS_PER_VOLT);
}

static void forget_wishes(void) {
  unlimited = false;
  for (int m = 0; m < ROBOT_MOTORS; m++) {
    wanted[m] = 0;
  }
}

static void tick(uint32_t *count) {
  int asked[ROBOT_MOTORS];
  int sent[ROBOT_MOTORS];
  int16_t request[ROBOT_MOTORS];
  int16_t command[ROBOT_MOTORS];
  uint16_t battery_mv[ROBOT_BANKS];
  if (!isEnabled() || isAutonomous() != wanted_in_autonomous) {
    forget_wishes();
  }
  for (int m = 0; m < ROBOT_MOTORS; m++) {
    int leader = robot_motors[m].follows != 0 ? robot_motors[m].follows - 1 : m;
    asked[m] = ptc_clamp(wanted[leader], -FULL, FULL);
    request[m] = (int16_t)(asked[m] * PTC_FULL_COMMAND / FULL);
    read_encoder(&WIRING[m], &count[m]);
  }
  for (int b = 0; b < ROBOT_BANKS; b++) {
    battery_mv[b] = read_battery_mv(BATTERY_PORT[b]);
  }
  ptc_inputs inputs = {(uint32_t)micros(), request, count, battery_mv};
  ptc_limiter_tick(&limiter, &inputs, command);

  for (int m = 0; m < ROBOT_MOTORS; m++) {
    // A lowered command is rounded down, so that the motor never gets more than it was allowed.
    sent[m] =
        unlimited || command[m] == request[m] ? asked[m] : command[m] * FULL / PTC_FULL_COMMAND;
    motorSet(WIRING[m].port, WIRING[m].motor_sign * sent[m]);
  }
  log_tick(&inputs, asked, sent);
}

// It runs through every period of a match, since a fuse stays warm between them.
static void motor_task(void *unused) {
  (void)unused;
  uint32_t count[ROBOT_MOTORS] = {0};
  unsigned long wake = millis();
  ptc_limiter_init(&limiter, &robot_config, motors, banks);
  for (;;) {
    tick(count);
    taskDelayUntil(&wake, ROBOT_PERIOD_US / 1000);
  }
}

// Call this first in each mode, so that nothing that was left on starts by itself.
static void begin_mode(void) {
  forget_wishes();
  wanted_in_autonomous = isAutonomous();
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
  taskCreate(log_task, TASK_DEFAULT_STACK_SIZE, NULL, TASK_PRIORITY_DEFAULT - 1);
}

void autonomous(void) {
  begin_mode();
  delay(500);
  drive(FULL, FULL);
  delay(2000);
  drive(0, 0);
}

// The sticks drive. Off the field, holding button 7 down turns the limiter off; its estimate of the
// temperature is then too low until the fuses have cooled.
void operatorControl(void) {
  begin_mode();
  for (;;) {
    unlimited = !isOnline() && joystickGetDigital(1, 7, JOY_DOWN);
    drive(joystickGetAnalog(1, 3), joystickGetAnalog(1, 2));
    delay(20);
  }
}
