// The scenario's settings for the firmware: what it is told about the robot, and its sensors.
#ifndef SIM_MODEL_FIRMWARE_SPEC_H
#define SIM_MODEL_FIRMWARE_SPEC_H

#include <stdbool.h>

typedef enum {
  CONTROLLER_NONE,
  CONTROLLER_HYSTERESIS,
  CONTROLLER_THRESHOLD,
  CONTROLLER_PREDICTIVE,
  CONTROLLER_PLUGIN,
  CONTROLLER_LUA,
} controller_kind;

// `controller`
typedef struct {
  controller_kind kind;
  double period;  // s
  double engage;  // s to trip below which the limit is applied
  double release; // s to trip above which it is lifted
} controller_spec;

// `ptc.firmware`: what the firmware believes about a fuse. NAN: derived from the nominal fuse.
typedef struct {
  double hold_current;  // A at 25 C
  double time_constant; // s
} fuse_belief;

// `motors.NAME.firmware`: what the firmware believes about a motor. NAN: the nominal motor's value.
typedef struct {
  double resistance; // ohm
  double ke;         // V s/rad
} motor_belief;

// `motors.NAME.encoder`
typedef struct {
  double ticks; // counts per turn of the output shaft; 0 for no encoder
} encoder_spec;

#endif
