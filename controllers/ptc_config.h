// Everything that the limiter is told about the robot. It is constant, so it can live in flash.
// `ptcsim header` writes it from a scenario. The ranges given here are the caller's to keep.
//
// A member that an initialiser leaves out is 0, which turns its feature off. New ones go last.
#ifndef PTC_CONFIG_H
#define PTC_CONFIG_H

#include "ptc_fixed.h"

// A command runs from -PTC_FULL_COMMAND to PTC_FULL_COMMAND.
#define PTC_FULL_COMMAND 10000

// The time to trip of a fuse that will hold at least this long.
#define PTC_LONG_TIME (120 * PTC_ONE)

// The temperature at which a fuse's constants are stated.
#define PTC_RATED_TEMPERATURE (25 * PTC_ONE)

#define PTC_MOST_DELAY 3

// For `free_run` and `retries`: no limit.
#define PTC_FOREVER PTC_MAX
#define PTC_ENDLESS_RETRIES 255

typedef enum {
  PTC_HYSTERESIS, // a safe current, from `engage` seconds before a trip until `release`
  PTC_THRESHOLD,  // the safe current, from the trip temperature until `threshold_drop` below it
  PTC_PREDICTIVE, // always the largest current that the fuse would bear for `horizon`
} ptc_strategy;

// How a fuse's temperature is followed.
typedef enum {
  PTC_CONSTANT_R, // one node, heated through the resistance at the trip
  PTC_LINEAR_R,   // one node, heated through a resistance that is linear in temperature
  PTC_COATED,     // a core and its coating, as `warming`, `coupling` and `coating_time` describe
} ptc_observer;

// How the time to trip is found.
typedef enum { PTC_CLOSED_FORM, PTC_LOOK_AHEAD } ptc_forecast;

#define PTC_STALL_ROOM_SCALE 65536
#define PTC_STALL_SLOPE_SCALE 256

typedef struct {
  ptc_fixed hold_current;     // A at 25 C, 0.01 to 1000; 0 for no fuse
  ptc_fixed time_constant;    // s, 0.1 to 2000
  ptc_fixed trip_temperature; // C, 40 to 300
  ptc_fixed resistance;       // ohm at 25 C, 0 to 20
  ptc_fixed growth;           // rise in resistance from 25 C to the trip, over that at 25 C; 0 to 9
  ptc_fixed warming;          // the share of its heating at the trip that is gone at 25 C, 0 to 0.9
  ptc_fixed coupling;         // the coating's conductance to the core over that to the air, 0 to 20
  ptc_fixed coating_time;     // s in which the coating follows a steady core, 0.1 to 2000
  // A sudden stall heats it before the next command can arrive, so a hot fuse lowers the duty. Both
  // of these count temperature as a fraction of the way from 25 C to the trip.
  uint16_t stall_room;  // the rise that a stall at full duty causes, over PTC_STALL_ROOM_SCALE
  uint16_t stall_slope; // the duty to give up for each unit of rise that it lacks room for, over
                        // PTC_STALL_SLOPE_SCALE
  // `growth` and `warming` give the ends of a curve, on which 1 / R is linear in temperature.
  // Otherwise R is. PTC_CONSTANT_R and PTC_LINEAR_R heat the fuse by their own laws either way.
  bool curved;
} ptc_fuse_config;

typedef struct {
  ptc_fuse_config fuse;
  ptc_fixed ripple_share;      // of the bridges' mean-square ripple that passes the fuse, 0 to 2
  ptc_fixed auxiliary_current; // A drawn by everything but its motors, 0 to 1000
  // Unless 0, its motors are taken to stray independently, so not all to their worst at once. It is
  // then the fraction of the current that the fuse's own tolerance and the margin cover, up to 0.2.
  ptc_fixed slack;
} ptc_bank_config;

// What a motor turns, as that motor feels it. It gives the speed of a motor that no encoder sees,
// steadies a noisy count, and shows when a limit would stall it.
typedef struct {
  ptc_fixed acceleration;    // V/s of back-EMF for each ampere that is to spare, 0 to 2000
  ptc_fixed forward_current; // A that it takes to keep turning forward, 0 to 1000
  ptc_fixed reverse_current; // A likewise, backward
  ptc_fixed drag;            // A more for each volt of back-EMF, 0 to 1000
} ptc_load_config;

typedef struct {
  ptc_fuse_config fuse;
  ptc_fixed resistance;        // ohm of the winding, 0.001 to 200
  ptc_fixed switch_resistance; // ohm in each conducting switch, 0 to 20
  ptc_fixed diode_drop;        // V, 0 to 5
  ptc_fixed ripple_rate;       // 1/ohm: the time from one PWM pulse to the next over the inductance
  ptc_fixed priority;          // its claim on a bank's budget, 0.1 to 10
  ptc_fixed coast_time;        // s in which it is taken to slow down when unseen, 0.001 to 100
  uint32_t flux_per_count;     // V s of back-EMF for each encoder count, times 2^32; 0 for none
  int16_t deadband;            // commands smaller than this give no duty
  int16_t full_command;        // the command that gives full duty; at least 1
  uint16_t bank;               // index
  uint8_t encoder_bits;        // the count wraps at 2 to this power, 8 to 32
  uint8_t delay;               // ticks by which the bridge lags a command, up to PTC_MOST_DELAY
  bool synchronous;            // otherwise the current freewheels through a diode
  bool brakes;                 // a zero command shorts the winding; otherwise it coasts
  bool free_running;           // its PWM drifts against the other bridges'
  bool count_reversed;         // the count falls under a positive command
  uint16_t count_of;           // 1 + the index of the motor whose count it reads; 0 for its own
  uint8_t twin;   // 1 + the index of a motor with the same back-EMF and another encoder; 0 for none
  uint8_t linger; // ticks for which the bridge may keep a command after it is lowered
  ptc_fixed emf_doubt;        // the fraction by which its back-EMF may be off either way, 0 to 0.5
  ptc_fixed resistance_doubt; // the fraction by which a typical one draws less, 0 to 0.5
  ptc_fixed brake_time;       // s: the time constant of its load with the winding shorted, 0 to 100
  uint16_t follows; // 1 + the index of the motor whose port it shares, which follows none; or 0
  uint16_t drive;   // 1 + the index of the first motor of its drive, whose motors are limited
                    // together; or 0
  ptc_fixed count_noise;  // counts: the standard deviation of a reading, 0 to 1000
  ptc_fixed speed_window; // s, 0 to 1: in place of the limiter's, if this is longer
  // s, 0 to PTC_FOREVER: with no working encoder, it is taken to turn as `load` allows for this
  // long in one direction, and then to be stalled. A jam before that goes unseen, and can trip its
  // fuse.
  ptc_fixed free_run;
  ptc_load_config load;
} ptc_motor_config;

typedef struct {
  ptc_strategy strategy;
  ptc_observer observer;
  ptc_forecast forecast;
  ptc_fixed engage;            // s, up to `release`
  ptc_fixed release;           // s, up to PTC_LONG_TIME
  ptc_fixed horizon;           // s, 0.05 to 100
  ptc_fixed threshold_drop;    // K, 0 to 100
  ptc_fixed margin;            // K below its trip at which a fuse counts as tripped, 0 to 100
  ptc_fixed safe_fraction;     // the safe current over the hold current at this ambient, 0 to 1
  ptc_fixed ambient;           // C, -100 to 300
  ptc_fixed start_temperature; // C of every fuse at power-on, -100 to 300
  ptc_fixed slew;              // full commands a second by which a request may grow; 0 for any
  ptc_fixed speed_window;      // s over which faster ticks average the speed, 0 to 1
  bool taper; // hysteresis comes down to the safe current over `release` seconds, not at once
  uint16_t motor_count;
  uint16_t bank_count;
  const ptc_motor_config *motors;
  const ptc_bank_config *banks;
  // s, 0 to 10: unless 0, time to trip is for the mean-square current over this time.
  ptc_fixed averaging;
  // s, 0 to 10: no fuse ever gets a current that it would not bear for this long. Unless it is 0,
  // the limiter also allows for a silent or reversed encoder.
  ptc_fixed guard;
  // Unless 0, a motor that stalls under its limit rests, so as to try again with a cooler fuse. It
  // gives up after this many rests that do not get it moving, or never with PTC_ENDLESS_RETRIES.
  uint8_t retries;
  bool pushes; // each such try is held back only by the guard, if there is one
} ptc_config;

#endif
