// The plant's constants, arranged for its equations. Nothing here changes within a segment.
#ifndef PLANT_MODEL_H
#define PLANT_MODEL_H

#include <stdint.h>

#include "plant/electrical/fuse.h"
#include "plant/parts.h"

#define PLANT_NONE SIZE_MAX // in place of the index of something absent

// Returns zeroed memory and never fails. The plant releases it with free().
typedef void *plant_allocator(size_t count, size_t size);

typedef struct {
  fuse_part part;
  fuse_thermal thermal;
  size_t state;         // the core's temperature; the coating's follows
  double tripping_ohms; // the most that it has below its trip
} plant_fuse;

typedef struct {
  battery_part part;
  size_t fuse;          // or PLANT_NONE
  size_t charge_state;  // or PLANT_NONE
  size_t current_state; // in the wiring's inductance, or PLANT_NONE
  double capacitance;   // F on all its banks
  size_t diode_root;    // one-way: the root function for its blocking; otherwise PLANT_NONE
} plant_battery;

typedef struct {
  bank_part part;
  size_t fuse;          // or PLANT_NONE
  size_t voltage_state; // the capacitor's, or PLANT_NONE
  double floor;         // V below which the bridges' diodes hold the bus up
  double step_time;     // s over which its current follows a step of command
} plant_bank;

typedef struct {
  motor_part part;
  size_t fuse;           // or PLANT_NONE
  size_t current_state;  // PLANT_NONE if averaged PWM takes the winding as settled
  size_t heat_state;     // the winding's temperature, or PLANT_NONE; the case's follows
  fuse_thermal thermal;  // of the winding; it has no nodes without a `heat_state`
  size_t shaft;          // or PLANT_NONE
  size_t axis;           // its load's, or behind a shaft its rotor's own
  double ratio;          // output shaft speed over axis speed
  double frequency;      // Hz; a free-running bridge's is a little off its rating
  double edge_frequency; // Hz: the same where its edges are resolved, and otherwise 0
  double period_per_henry;
  struct {
    double lossless;   // N m/A
    double skew, loss; // N m/A that its own gear adds to the drive, and to the friction
    double efficiency; // from the rotor to its axis
    double stiction;   // N m of friction that it has only at rest
  } gearing;
  double cold_time; // s: L/R with the bridge closed and the fuse at 25 C
  // Averaged PWM ties the periodic solution to the current's state by a resistor across the
  // inductance, of L over this many seconds. It adds that much to the winding's lag.
  double tie_time;
  double ringing; // rad/s: of the quickest ringing that it helps to damp, or 0
  bool pinned;    // in a linear model: its bridge's loop fixes its current, which is then no state
} plant_motor;

// See loads/shaft.h.
typedef struct {
  size_t motor;
  size_t rotor, axis; // the axes at its two ends
  double ratio;       // its far end's speed over that axis's
} plant_shaft;

// One degree of freedom, in radians or metres.
typedef struct {
  size_t state; // position; speed follows
  size_t load;
  bool can_stop;         // it has friction, a lossy gear or an end stop
  bool held;             // a dynamometer fixes its speed
  bool position_matters; // a force depends on it
  bool grips;            // it is a wheel on the floor
  bool has_lossy_rotor;  // one turns it through an outer gear that has a loss
  bool has_stiction;     // its own or a motor's
  int way;        // for a linear model: unless 0, it moves in this direction whatever the forces
  double inertia; // rotors included
  double own_inertia;     // without them
  double friction;        // Coulomb, the motors' aside
  double stiction;        // what it has on top of that at rest
  double parked_friction; // holds it too, but only while its whole load is at rest
  double stiffness;       // a spring pulls towards position 0; `constant` holds the rest
  double pendulum;        // the most stiffness that gravity adds
  double viscous, drag;   // per speed, and per speed squared
  double constant;        // against positive speed
  double low, high;       // end stops
} plant_axis;

// A wheel, or anything else that grips the floor. It slips at `rim` times its wheel's speed, less
// the other three times the body's speeds: forward, to the left, and in turning.
typedef struct {
  double rim; // 0 if it is no wheel
  double ahead, left, turn;
  double limit;      // N
  double slip_speed; // m/s of slip that give 71 % of the limit
} floor_contact;

enum { MOST_CONTACTS = 4 };

typedef struct load_type load_type;
typedef struct pwm_type pwm_type;

typedef struct {
  load_part part;
  const load_type *type;
  size_t axis, axis_count; // the first, and how many
  size_t odometer;         // the first state that follows its axes'
  size_t end_state;        // one past its last
  size_t contact_count;
  floor_contact contacts[MOST_CONTACTS];
  bool rolls; // for a linear model: it is under way, and clear of its stops
} plant_load;

// Running integrals, which follow the states in every vector. Each part has its own few.
enum { SUM_BATTERY_ENERGY, SUM_WORK, SUM_HEAT, SUM_TURNOVER, TOTAL_SUMS };
enum { SUM_CURRENT, SUM_SQUARE, SUM_CAPACITOR_SQUARE, SUM_VOLTAGE = SUM_SQUARE };
enum { BATTERY_SUMS = 2, BANK_SUMS = 3, MOTOR_SUMS = 2 };

// How a state can ring. The last two are in its own unit.
typedef struct {
  double frequency; // rad/s; 0 if it cannot
  double decay;     // 1/s, at least
  double least;     // the smallest motion that is worth following
  double sticking;  // the swing at which friction stops it
} state_ringing;

// A state's error is judged against scale + relative * |value - origin|, and by its energy.
typedef struct {
  double scale, relative, origin;
  double storage; // H or F
  state_ringing ringing;
} state_scale;

typedef struct {
  const pwm_type *pwm;
  double ambient; // C
  size_t battery_count, bank_count, motor_count, load_count, fuse_count, axis_count, shaft_count;
  plant_battery *batteries;
  plant_bank *banks;
  plant_motor *motors;
  plant_load *loads;
  plant_fuse *fuses; // the banks', the motors' and then the batteries'
  plant_axis *axes;  // the loads', and then the rotors'
  plant_shaft *shafts;

  size_t state_count;
  size_t mechanical_states; // which come first
  size_t fixed_states;      // those that never come or go; see settled.h
  size_t vector_room;       // the most that `vector_size` can become
  size_t vector_size;       // states and integrals
  size_t controlled_size;   // how much of the vector the solver's error control covers
  size_t battery_sums, bank_sums, motor_sums; // where each kind's integrals start
  double settled_time; // s: a winding, capacitor or wire that is quicker gets no state
  double tie_share;    // the most that a winding's `tie_time` may be of its L/R
  bool has_breaker;
  bool has_limits; // a bridge has, or has had, a limit on its current
  size_t root_count;
  size_t shaft_roots, motor_roots, fuse_roots, battery_roots; // where each kind's start
  size_t limit_root; // one for all the bridges, so that a limit can be set during a run
  state_scale *scales;
  uint64_t scaling;             // rises whenever they are worked out
  struct ripple_layout *ripple; // averaged PWM only
} plant_model;

// The index of the battery that feeds it.
static inline size_t motor_battery(const plant_model *model, const plant_motor *motor) {
  return model->banks[motor->part.bank].part.battery;
}

static inline size_t battery_sum(const plant_model *model, size_t battery, size_t which) {
  return model->battery_sums + BATTERY_SUMS * battery + which;
}

static inline size_t bank_sum(const plant_model *model, size_t bank, size_t which) {
  return model->bank_sums + BANK_SUMS * bank + which;
}

static inline size_t motor_sum(const plant_model *model, size_t motor, size_t which) {
  return model->motor_sums + MOTOR_SUMS * motor + which;
}

#endif
