// What one kind of load provides. A kind is one file in this folder, and one row of LOAD_KINDS.
//
// A load is made of axes, which mechanics.c moves, sticks and stops. The kind gives their constants
// and whatever force those cannot express.
#ifndef PLANT_LOADS_LOAD_H
#define PLANT_LOADS_LOAD_H

#include "plant/data.h"

#define GRAVITY 9.80665 // m/s^2

// One load at one instant.
typedef struct {
  const plant_model *model;
  const plant_load *load;
  const double *y;
} load_view;

typedef struct {
  size_t axes;
  size_t odometers; // further states, which only sum up where it has been
  size_t slopes;    // the most entries that its `slopes` writes
} load_shape;

// Where a motor's gearing takes hold.
typedef struct {
  size_t axis;  // counted from the load's first
  double ratio; // radians of the geared shaft for each unit of that axis
} load_mount;

typedef struct {
  const char *name; // NULL ends a list
  const char *units, *meaning;
  double (*read)(const load_view *view);
} load_signal;

// Arrays of forces, mobilities and damping hold every axis of the plant. A call that is NULL does
// what a single plain axis needs.
struct load_type {
  load_shape (*shape)(const load_part *part);
  void (*describe)(plant_load *load, plant_axis *axes); // its own axes, which start free and empty
  load_mount (*mount)(const load_part *part, motor_side side);
  // Writes the states that `position` and `speed` stand for, passing over either if it is NAN.
  void (*place)(const load_view *view, double position, double speed, double *y);
  void (*forces)(const load_view *view, axis_force *forces); // adds to them
  void (*odometers)(const load_view *view, double *rate);
  // The Jacobian of those two. A mobility is an axis's acceleration for a unit of force.
  void (*slopes)(const load_view *view, const double *mobility, jacobian_writer *out);
  void (*damping)(const load_view *view, double *damping); // adds a bound on force per speed
  const load_signal *signals;
};

const load_type *load_type_of(load_kind kind);

// Position and speed of the first axis, in radians or in metres.
extern const load_signal turning_signals[], travelling_signals[];

// Gives an axis the part's friction, constant force, spring and end stops.
void load_describe_axis(const load_part *part, double inertia, plant_axis *axis);

// The state that holds the position of one of a load's axes; its speed is the next.
static inline size_t load_state(const load_view *view, size_t axis) {
  return view->model->axes[view->load->axis + axis].state;
}

#endif
