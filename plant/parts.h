// The constants of each physical part. Units are SI, temperatures in degrees Celsius.
#ifndef PLANT_PARTS_H
#define PLANT_PARTS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  FUSE_CONSTANT,       // R = r0
  FUSE_LINEAR,         // R = r0 (1 + slope (T - 25))
  FUSE_EXPONENTIAL,    // R = r0 exp(slope (T - 25))
  FUSE_STEINHART_HART, // 1 / T[K] = a + b ln R + c (ln R)^3
  FUSE_POLYMER,        // linear or curved up to the trip, then a knee; a core inside a coating
  FUSE_BREAKER,        // linear up to the trip, and open until it resets
} fuse_law;

typedef struct {
  bool present;
  fuse_law model;
  double r0;                // ohm at 25 C. Steinhart-Hart: scales the curve, unless 0
  double slope;             // 1/K
  double resistance_ratio;  // R at the trip over r0, if no slope was stated
  bool curved;              // polymer: 1 / R falls linearly to that ratio, and slope is unused
  double a, b, c;           // Steinhart-Hart coefficients, 1/K; b < 0 and c <= 0
  double heat_capacity;     // J/K; of the core, in a polymer fuse
  double dissipation;       // W/K to the air
  double trip_temperature;  // C
  double temperature;       // C at the start; NAN for ambient
  double hold_factor;       // this sample's hold current over the typical part's
  double time_factor;       // this sample's trip time at high current over the typical part's
  double coating_capacity;  // polymer, breaker: J/K; 0 for a single thermal node
  double coupling;          // polymer, breaker: W/K from core to coating
  double knee_decades;      // polymer: powers of ten that R climbs above the trip
  double knee_width;        // polymer: K over which it climbs
  double post_trip;         // polymer: factor on R from the first trip on
  double reset_temperature; // breaker: C; NAN for as any other fuse
  bool resets;              // breaker: by itself
} fuse_part;

enum { CURVE_POINTS = 16 };

// Piecewise linear, with x rising.
typedef struct {
  size_t count;
  double x[CURVE_POINTS];
  double y[CURVE_POINTS];
} curve;

typedef struct {
  double voltage;          // V, open circuit and full
  double resistance;       // ohm
  double inductance;       // H of the wiring
  double capacity;         // coulombs; 0 for a constant voltage
  double charge;           // fraction of the capacity at the start
  curve curve;             // fraction of `voltage` against charge; none: flat until empty
  double brownout_voltage; // V at the terminals below which its bridges turn off; 0 for never
  double brownout_delay;   // s for which it must stay below
  double recovery_voltage; // V above which they turn on again
  double recovery_time;    // s between looks at the voltage while they are off
  bool one_way;            // it takes no current back
  fuse_part ptc;           // between the cells and the terminals
} battery_part;

// F that a one-way battery is given if its banks have none: an assumption, for a bench supply.
#define OUTPUT_CAPACITANCE 470e-6
#define LEAST_CAPACITANCE 1e-9 // F; anything smaller counts as none

typedef struct {
  size_t battery;
  fuse_part ptc;
  double capacitance;       // F
  double esr;               // ohm
  double auxiliary_current; // A drawn by everything but its motors
} bank_part;

typedef enum { BRIDGE_SYNCHRONOUS, BRIDGE_DIODE } bridge_mode;
typedef enum { ALIGN_EDGE, ALIGN_CENTER } bridge_align;

// What a zero duty does. By nature a synchronous bridge brakes and a diode bridge coasts.
typedef enum { IDLE_NATURAL, IDLE_BRAKE, IDLE_COAST } bridge_idle;

typedef struct {
  bridge_mode mode;
  bridge_align align;
  bridge_idle idle;
  bool free_running;        // has its own oscillator, so drifts against every other bridge
  double frequency;         // Hz
  double common_mode;       // synchronous: mean of the two legs' duties
  double phase;             // delay as a fraction of the period
  double switch_resistance; // ohm in each conducting switch
  double diode_drop;        // V
  double dead_time;         // synchronous: s by which each switch's turn-on is delayed
  double deadband;          // commands smaller than this give no duty
  double full_command;      // the command that gives full duty; duty = command / full_command
  double frame;             // s between readings of the command; 0 for at once
  double latency;           // s from reading a command to applying it
  double current_limit;     // A in the winding, as a mean; INFINITY for none
  double supply_limit;      // A drawn from the bus, likewise
} bridge_part;

typedef enum {
  SIDE_NONE,
  SIDE_LEFT,
  SIDE_RIGHT,
  SIDE_FRONT_LEFT,
  SIDE_FRONT_RIGHT,
  SIDE_BACK_LEFT,
  SIDE_BACK_RIGHT,
} motor_side;

typedef struct {
  bool present;
  double heat_capacity; // J/K
  double dissipation;   // W/K to the air; from the case, if it has one
  double case_capacity; // J/K; 0 for a single thermal node
  double coupling;      // W/K from the winding to the case
  double temperature;   // C at the start; NAN for ambient
} winding_part;

// Between a rotor and its `gear`.
typedef struct {
  bool present;
  double stiffness; // N m/rad
  double damping;   // N m s/rad
  double backlash;  // rad of free play, from flank to flank
} shaft_part;

// Constants refer to the output shaft.
typedef struct {
  size_t bank;
  size_t load;
  motor_side side;        // which wheels it turns, on a drivetrain
  double gear;            // motor speed over load speed (drum or wheel speed); negative if reversed
  double efficiency;      // of that gear
  double resistance;      // ohm, at 25 C
  double inductance;      // H
  double ke;              // V s/rad
  double kt;              // N m/A
  double inertia;         // kg m^2
  double friction;        // N m, Coulomb
  double static_friction; // N m to start from rest; NAN for the same
  shaft_part shaft;
  winding_part winding;
  fuse_part ptc;
  bridge_part bridge;
} motor_part;

// Each kind of load: its name in C, its name in a scenario, and its load_type in plant/loads/.
// clang-format off
#define LOAD_KINDS(X)                                                                              \
  X(LOAD_SPEED, "speed", dynamometer_load)                                                         \
  X(LOAD_INERTIA, "inertia", inertia_load)                                                           \
  X(LOAD_FLYWHEEL, "flywheel", inertia_load)                                                         \
  X(LOAD_ARM, "arm", arm_load)                                                                     \
  X(LOAD_LIFT, "lift", lift_load)                                                                  \
  X(LOAD_DRIVETRAIN, "drivetrain", drivetrain_load)                                                \
  X(LOAD_MECANUM, "mecanum", holonomic_load)                                                       \
  X(LOAD_X_DRIVE, "x_drive", holonomic_load)
// clang-format on

#define LOAD_AS_ENUM(kind, name, type) kind,
typedef enum { LOAD_KINDS(LOAD_AS_ENUM) } load_kind;

// A lift and a drivetrain move in metres and take forces; the others turn in radians and take
// torques. A constant that a kind does not use is 0.
typedef struct {
  load_kind kind;
  double position;        // at the start. An arm is level at 0 and rises with it
  double speed;           // at the start; a speed load holds it
  double inertia;         // kg m^2 of the shaft, the drum, or one side's wheels
  double viscous;         // torque or force per unit of speed
  double friction;        // Coulomb torque or force, with sticking
  double static_friction; // the same, to start from rest; NAN for no more
  double torque;          // inertia, flywheel, arm: N m against positive speed
  double force;           // lift, drivetrain: N against positive speed
  double stiffness;       // of a spring: torque or force per unit of position
  double rest_position;   // at which the spring is slack
  double drag;            // flywheel: N m per (rad/s)^2
  double mass;            // arm, lift, drivetrain: kg
  double length;          // arm: m from the pivot to the mass
  double radius;          // lift, drivetrain: m, of the drum or the wheels
  double min_position;    // end stop or wall; -INFINITY for none
  double max_position;    // end stop or wall; INFINITY for none
  double track;           // drivetrain: m between the two sides
  double wheelbase;       // mecanum, X drive: m between the front and back wheels; 0 for the track
  double traction;        // drivetrain: friction coefficient between wheels and floor
  double slip_speed;      // drivetrain: m/s of slip that gives 71 % of the traction
  double scrub;           // drivetrain: N m of Coulomb friction against turning
  double body_friction;   // drivetrain: N of Coulomb friction against travel, past the wheels
  double yaw_inertia;     // drivetrain: kg m^2; 0 for a uniform square's, as wide as the track
  double min_x, max_x, min_y, max_y; // drivetrain: the field's walls; infinite for none
} load_part;

// What a static friction adds to the sliding one. It is never less.
static inline double extra_friction(double sliding, double at_rest) {
  return at_rest > sliding ? at_rest - sliding : 0;
}

typedef enum { PWM_AVERAGED, PWM_SWITCHED } pwm_kind;

#endif
