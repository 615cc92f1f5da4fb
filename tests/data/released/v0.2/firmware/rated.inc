// The limiter's settings, exactly as simulated. Written by ptcsim 0.2.0 from:
//   match.lua
// The limiter takes each fuse to be the weakest that its datasheet allows (belief "rated").
#ifndef ROBOT_CONFIG_H
#define ROBOT_CONFIG_H

#include "ptc_limiter.h"

// The time between ticks that was simulated.
#define ROBOT_PERIOD_US 20000

// Indices into every array that the limiter takes or gives.
enum {
  ROBOT_BANK_a, // on battery main
  ROBOT_BANK_b, // on battery main
  ROBOT_BANK_expander, // on battery spare
  ROBOT_BANKS
};

enum {
  ROBOT_MOTOR_arm1,
  ROBOT_MOTOR_arm2,
  ROBOT_MOTOR_arm3,
  ROBOT_MOTOR_arm4,
  ROBOT_MOTOR_intake1,
  ROBOT_MOTOR_intake2,
  ROBOT_MOTOR_left_front,
  ROBOT_MOTOR_left_rear,
  ROBOT_MOTOR_right_front,
  ROBOT_MOTOR_right_rear,
  ROBOT_MOTORS
};

static const ptc_bank_config robot_banks[ROBOT_BANKS] = {
  { // ROBOT_BANK_a
    .fuse = {
      .hold_current = PTC_FIXED(3), // A
      .time_constant = PTC_FIXED(12.136244), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.018), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(8.986355),
      .coating_time = PTC_FIXED(1.470533), // s
      .stall_room = 4057,
      .stall_slope = 1776,
    },
    .ripple_share = PTC_FIXED(0.678585),
    .auxiliary_current = PTC_FIXED(0), // A
    .slack = PTC_FIXED(0),
  },
  { // ROBOT_BANK_b
    .fuse = {
      .hold_current = PTC_FIXED(3), // A
      .time_constant = PTC_FIXED(12.136244), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.018), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(8.986355),
      .coating_time = PTC_FIXED(1.470533), // s
      .stall_room = 4057,
      .stall_slope = 1776,
    },
    .ripple_share = PTC_FIXED(0.678585),
    .auxiliary_current = PTC_FIXED(0), // A
    .slack = PTC_FIXED(0),
  },
  { // ROBOT_BANK_expander
    .fuse = {
      .hold_current = PTC_FIXED(3), // A
      .time_constant = PTC_FIXED(12.136244), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.018), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(8.986355),
      .coating_time = PTC_FIXED(1.470533), // s
      .stall_room = 9467,
      .stall_slope = 839,
    },
    .ripple_share = PTC_FIXED(0.678585),
    .auxiliary_current = PTC_FIXED(0), // A
    .slack = PTC_FIXED(0),
  },
};

static const ptc_motor_config robot_motors[ROBOT_MOTORS] = {
  { // ROBOT_MOTOR_arm1
    .fuse = {
      .hold_current = PTC_FIXED(0.9), // A
      .time_constant = PTC_FIXED(33.541194), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.14), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.43779),
      .coating_time = PTC_FIXED(78.935419), // s
      .stall_room = 3092,
      .stall_slope = 3415,
    },
    .resistance = PTC_FIXED(1.224), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.349527), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(1.072284), // s
    .flux_per_count = 28350071,
    .deadband = 1182,
    .full_command = 6614,
    .bank = ROBOT_BANK_expander,
    .encoder_bits = 32,
    .delay = 1,
    .synchronous = false,
    .brakes = false,
    .free_running = true,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_arm2,
    .linger = 1,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.073913),
    .brake_time = PTC_FIXED(0.039369), // s
  },
  { // ROBOT_MOTOR_arm2
    .fuse = {
      .hold_current = PTC_FIXED(0.9), // A
      .time_constant = PTC_FIXED(33.541194), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.14), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.43779),
      .coating_time = PTC_FIXED(78.935419), // s
      .stall_room = 3092,
      .stall_slope = 3415,
    },
    .resistance = PTC_FIXED(1.224), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.349527), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(1.072284), // s
    .flux_per_count = 28350071,
    .deadband = 1182,
    .full_command = 6614,
    .bank = ROBOT_BANK_expander,
    .encoder_bits = 32,
    .delay = 1,
    .synchronous = false,
    .brakes = false,
    .free_running = true,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_arm1,
    .linger = 1,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.073913),
    .brake_time = PTC_FIXED(0.039369), // s
  },
  { // ROBOT_MOTOR_arm3
    .fuse = {
      .hold_current = PTC_FIXED(0.9), // A
      .time_constant = PTC_FIXED(33.541194), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.14), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.43779),
      .coating_time = PTC_FIXED(78.935419), // s
      .stall_room = 3092,
      .stall_slope = 3415,
    },
    .resistance = PTC_FIXED(1.224), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.349527), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(1.072284), // s
    .flux_per_count = 28350071,
    .deadband = 1182,
    .full_command = 6614,
    .bank = ROBOT_BANK_expander,
    .encoder_bits = 32,
    .delay = 1,
    .synchronous = false,
    .brakes = false,
    .free_running = true,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_arm1,
    .linger = 1,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.073913),
    .brake_time = PTC_FIXED(0.039369), // s
  },
  { // ROBOT_MOTOR_arm4
    .fuse = {
      .hold_current = PTC_FIXED(0.9), // A
      .time_constant = PTC_FIXED(33.541194), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.14), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.43779),
      .coating_time = PTC_FIXED(78.935419), // s
      .stall_room = 3092,
      .stall_slope = 3415,
    },
    .resistance = PTC_FIXED(1.224), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.349527), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(1.072284), // s
    .flux_per_count = 28350071,
    .deadband = 1182,
    .full_command = 6614,
    .bank = ROBOT_BANK_expander,
    .encoder_bits = 32,
    .delay = 1,
    .synchronous = false,
    .brakes = false,
    .free_running = true,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_arm1,
    .linger = 1,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.073913),
    .brake_time = PTC_FIXED(0.039369), // s
  },
  { // ROBOT_MOTOR_intake1
    .fuse = {
      .hold_current = PTC_FIXED(0.75), // A
      .time_constant = PTC_FIXED(11.601731), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.11), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.437575),
      .coating_time = PTC_FIXED(27.314676), // s
      .stall_room = 0,
      .stall_slope = 0,
    },
    .resistance = PTC_FIXED(2.151), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.337792), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(0.866876), // s
    .flux_per_count = 60285445,
    .deadband = 0,
    .full_command = 10000,
    .bank = ROBOT_BANK_a,
    .encoder_bits = 32,
    .delay = 0,
    .synchronous = false,
    .brakes = false,
    .free_running = false,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_intake2,
    .linger = 0,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.085053),
    .brake_time = PTC_FIXED(0.036401), // s
  },
  { // ROBOT_MOTOR_intake2
    .fuse = {
      .hold_current = PTC_FIXED(0.75), // A
      .time_constant = PTC_FIXED(11.601731), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.11), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.437575),
      .coating_time = PTC_FIXED(27.314676), // s
      .stall_room = 0,
      .stall_slope = 0,
    },
    .resistance = PTC_FIXED(2.151), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.337792), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(0.866876), // s
    .flux_per_count = 60285445,
    .deadband = 0,
    .full_command = 10000,
    .bank = ROBOT_BANK_b,
    .encoder_bits = 32,
    .delay = 0,
    .synchronous = false,
    .brakes = false,
    .free_running = false,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_intake1,
    .linger = 0,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.085053),
    .brake_time = PTC_FIXED(0.036401), // s
  },
  { // ROBOT_MOTOR_left_front
    .fuse = {
      .hold_current = PTC_FIXED(0.9), // A
      .time_constant = PTC_FIXED(33.541194), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.14), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.43779),
      .coating_time = PTC_FIXED(78.935419), // s
      .stall_room = 3092,
      .stall_slope = 3415,
    },
    .resistance = PTC_FIXED(1.224), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.349527), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(1.832494), // s
    .flux_per_count = 28350071,
    .deadband = 1182,
    .full_command = 6614,
    .bank = ROBOT_BANK_a,
    .encoder_bits = 32,
    .delay = 1,
    .synchronous = false,
    .brakes = false,
    .free_running = true,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_left_rear,
    .linger = 1,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.073913),
    .brake_time = PTC_FIXED(0.086764), // s
  },
  { // ROBOT_MOTOR_left_rear
    .fuse = {
      .hold_current = PTC_FIXED(0.9), // A
      .time_constant = PTC_FIXED(33.541194), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.14), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.43779),
      .coating_time = PTC_FIXED(78.935419), // s
      .stall_room = 3092,
      .stall_slope = 3415,
    },
    .resistance = PTC_FIXED(1.224), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.349527), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(1.832494), // s
    .flux_per_count = 28350071,
    .deadband = 1182,
    .full_command = 6614,
    .bank = ROBOT_BANK_a,
    .encoder_bits = 32,
    .delay = 1,
    .synchronous = false,
    .brakes = false,
    .free_running = true,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_left_front,
    .linger = 1,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.073913),
    .brake_time = PTC_FIXED(0.086764), // s
  },
  { // ROBOT_MOTOR_right_front
    .fuse = {
      .hold_current = PTC_FIXED(0.9), // A
      .time_constant = PTC_FIXED(33.541194), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.14), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.43779),
      .coating_time = PTC_FIXED(78.935419), // s
      .stall_room = 3092,
      .stall_slope = 3415,
    },
    .resistance = PTC_FIXED(1.224), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.349527), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(1.832494), // s
    .flux_per_count = 28350071,
    .deadband = 1182,
    .full_command = 6614,
    .bank = ROBOT_BANK_b,
    .encoder_bits = 32,
    .delay = 1,
    .synchronous = false,
    .brakes = false,
    .free_running = true,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_right_rear,
    .linger = 1,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.073913),
    .brake_time = PTC_FIXED(0.086764), // s
  },
  { // ROBOT_MOTOR_right_rear
    .fuse = {
      .hold_current = PTC_FIXED(0.9), // A
      .time_constant = PTC_FIXED(33.541194), // s
      .trip_temperature = PTC_FIXED(100), // C
      .resistance = PTC_FIXED(0.14), // ohm
      .growth = PTC_FIXED(1),
      .warming = PTC_FIXED(0.5),
      .coupling = PTC_FIXED(0.43779),
      .coating_time = PTC_FIXED(78.935419), // s
      .stall_room = 3092,
      .stall_slope = 3415,
    },
    .resistance = PTC_FIXED(1.224), // ohm
    .switch_resistance = PTC_FIXED(0.1), // ohm
    .diode_drop = PTC_FIXED(0.75), // V
    .ripple_rate = PTC_FIXED(1.349527), // 1/ohm
    .priority = PTC_FIXED(1),
    .coast_time = PTC_FIXED(1.832494), // s
    .flux_per_count = 28350071,
    .deadband = 1182,
    .full_command = 6614,
    .bank = ROBOT_BANK_b,
    .encoder_bits = 32,
    .delay = 1,
    .synchronous = false,
    .brakes = false,
    .free_running = true,
    .count_reversed = false,
    .count_of = 0,
    .twin = 1 + ROBOT_MOTOR_right_front,
    .linger = 1,
    .emf_doubt = PTC_FIXED(0.06),
    .resistance_doubt = PTC_FIXED(0.073913),
    .brake_time = PTC_FIXED(0.086764), // s
  },
};

static const ptc_config robot_config = {
  .strategy = PTC_HYSTERESIS,
  .observer = PTC_COATED,
  .forecast = PTC_CLOSED_FORM,
  .engage = PTC_FIXED(4), // s
  .release = PTC_FIXED(10), // s
  .horizon = PTC_FIXED(0.3), // s
  .threshold_drop = PTC_FIXED(10), // K
  .margin = PTC_FIXED(3), // K
  .safe_fraction = PTC_FIXED(1),
  .ambient = PTC_FIXED(32), // C
  .start_temperature = PTC_FIXED(32), // C
  .slew = PTC_FIXED(0), // 1/s
  .speed_window = PTC_FIXED(0.02), // s
  .taper = true,
  .motor_count = ROBOT_MOTORS,
  .bank_count = ROBOT_BANKS,
  .motors = robot_motors,
  .banks = robot_banks,
  .averaging = PTC_FIXED(1), // s
  .guard = PTC_FIXED(0.332), // s
  .retries = 2,
};

#endif
