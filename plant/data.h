// What changes during a run, apart from the state vector.
#ifndef PLANT_DATA_H
#define PLANT_DATA_H

#include "plant/averaged/winding.h"
#include "plant/model.h"

typedef struct {
  bridge_pulses pulses; // averaged PWM: what the bridge does
  bridge_legs legs;     // switched PWM: what the bridge does
  int direction;        // switched PWM: of the current through an open leg; 0 while it is blocked
  bridge_path path;     // switched PWM: for that direction
  bool conducts;        // switched PWM
  // Switched PWM: the current changes sign within a period. The rotor smooths that out, so the
  // gears feel only the last period's mean.
  bool ripples;
  double mean_current; // A
  bool cut;            // an open breaker has left it without a circuit
  bool at_limit;       // its bridge's current loop is at work
  int flank;           // of its shaft's backlash, on which it bears: -1, 1, or 0 for neither
  double engaged;      // the ratio at which its rotor last turned with its axis
} motor_mode;

typedef struct {
  bool tripped;
  bool has_tripped;
  bool open; // a breaker that has tripped
} fuse_mode;

typedef enum {
  SUPPLY_SOUND,
  SUPPLY_SAGGING, // it has fallen below its brown-out voltage
  SUPPLY_OFF,     // it has browned out
} supply_mode;

// The inputs and the discrete state. They change only between segments, so that within one the
// equations are smooth.
typedef struct {
  uint64_t revision; // rises with every change, here or in the model
  motor_mode *motors;
  fuse_mode *fuses;
  int *motion;           // per axis: the sign of its speed; 0 while it is stuck
  int *last_motion;      // per axis: the last of those that was not 0, if any
  supply_mode *supplies; // per battery
  bool *blocking;        // per battery: it is one-way, and its bus stands above it
  bool *wire_cut;        // per battery: a breaker or its diode parts its wiring from the capacitors
  struct ripple_shapes *ripple;
} plant_mode;

typedef struct {
  double open_voltage;      // V in the cells
  double charge_slope;      // V per unit of charge
  bool blocking, blocked;   // its diode's mode, and whether that passes no current
  bool inductive;           // its wiring's state is its current
  double voltage;           // V at the terminals
  double current;           // A
  double square;            // A^2
  double load, conductance; // its banks draw load + conductance * voltage
  double jump;              // V by which its cells have jumped since the last segment
} battery_flow;

typedef enum {
  BUS_SOUND,
  BUS_STARVED, // too low for its auxiliary current, which fades with it
  BUS_CLAMPED, // lower still: the bridges' diodes are holding it up
} bus_level;

typedef struct {
  double load, conductance; // its bridges draw load + conductance * voltage
  bus_level level;
  double divider;           // bus volts per terminal volt
  double drawn;             // A that the whole bank would draw with the bus at 0 V
  double voltage;           // V on the bus
  double current;           // A through the fuse
  double square;            // A^2
  double capacitor_current; // A out of the capacitor
  double capacitor_square;  // A^2
  double jump;              // V by which the bus has jumped since the last segment
  // Averaged PWM: W that the shifts take from its motors, less W that the ripple loses in the
  // supply. The windings' solution takes the bus as flat within a pulse, so their own heat is off
  // by this.
  double ripple_heat;
} bank_flow;

typedef struct {
  double drive;    // everything but Coulomb friction
  double friction; // the gears' included
} axis_force;

// One slope of the linearised plant: see jacobian.h.
typedef struct {
  uint32_t row, column;
  double value; // entries at the same place add
} jacobian_entry;

typedef struct {
  jacobian_entry *next;
} jacobian_writer;

// Does nothing if the row or the column is PLANT_NONE.
static inline void jacobian_put(jacobian_writer *out, size_t row, size_t column, double value) {
  if (row != PLANT_NONE && column != PLANT_NONE) {
    *out->next++ = (jacobian_entry){(uint32_t)row, (uint32_t)column, value};
  }
}

// Everything that follows from a state vector. It is kept, so that asking twice costs once.
typedef struct {
  double tolerance; // relative; how well the bus voltages must be found
  // Relative: how far the pulses may change out of proportion before their ripple is solved again.
  double ripple_tolerance;
  uint64_t revision; // of the mode that it was worked out for
  double *states;    // that it was worked out for
  bool solved;
  uint64_t evaluations;
  battery_flow *batteries;
  bank_flow *banks;
  motor_flow *motors;
  fuse_ohms *fuses;
  double *winding_ohms; // per motor
  axis_force *forces;
  axis_force *trial_forces; // scratch
  double *scratch;          // two for each axis
  const pwm_type *pwm;      // which frees the next
  struct averaged_work *averaged;
} plant_work;

static inline double work_ohms(const plant_work *work, size_t fuse) {
  return fuse == PLANT_NONE ? 0 : work->fuses[fuse].value;
}

// In a winding and its fuse.
static inline double motor_ohms(const plant_model *model, const plant_work *work, size_t motor) {
  return work->winding_ohms[motor] + work_ohms(work, model->motors[motor].fuse);
}

// Between a battery's cells and its terminals, for a steady current that no diode blocks.
static inline double battery_ohms(const plant_model *model, const plant_work *work,
                                  size_t battery) {
  return model->batteries[battery].part.resistance +
         work_ohms(work, model->batteries[battery].fuse);
}

#define COPPER_SLOPE 0.00393 // 1/K, of a winding's resistance from 25 C

// rad at the output shaft, from wherever its load's position is 0.
static inline double motor_angle(const plant_model *model, const plant_motor *motor,
                                 const double *y) {
  double angle = motor->ratio * y[model->axes[motor->axis].state];
  if (motor->shaft != PLANT_NONE) { // so far that is only the twist
    const plant_shaft *shaft = &model->shafts[motor->shaft];
    angle += shaft->ratio * y[model->axes[shaft->axis].state];
  }
  return angle;
}

// rad/s at the output shaft.
static inline double motor_speed(const plant_model *model, const plant_motor *motor,
                                 const double *y) {
  return motor->ratio * y[model->axes[motor->axis].state + 1];
}

#endif
