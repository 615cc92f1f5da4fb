// The parts of the ripple's solution that change only with the model or with a command.
#ifndef PLANT_AVERAGED_RIPPLE_SHAPES_H
#define PLANT_AVERAGED_RIPPLE_SHAPES_H

#include "plant/averaged/spectrum.h"
#include "plant/data.h"

typedef struct {
  size_t first, end;
} index_range;

// One bank as a carrier sees it.
typedef struct {
  size_t bank;
  spectrum capacitor; // S
} ripple_tap;

// One battery at one rated frequency.
typedef struct {
  size_t battery;
  double omega; // rad/s
  index_range taps;
} ripple_carrier;

// The bridges that share an oscillator.
typedef struct {
  size_t carrier;
  index_range cells, members;
} ripple_group;

// The bridges of one group that stand on one bank.
typedef struct {
  size_t tap;
  index_range members;
} ripple_cell;

// Which bridges add to which: part of the model.
typedef struct ripple_layout {
  size_t carrier_count, tap_count, group_count, cell_count;
  ripple_carrier *carriers;
  ripple_tap *taps;
  ripple_group *groups;
  ripple_cell *cells;
  size_t *members; // motors
} ripple_layout;

// What happens to a pulse's current at one moment, for each ampere of its level or its spread.
typedef struct {
  double at; // fraction of the period, from 0 to 1
  double level_jump, spread_jump, spread_slope;
  size_t pulse; // MOST_PULSES * motor + which
} pulse_edge;

enum { PULSE_EDGES = 3, MOTOR_EDGES = PULSE_EDGES * MOST_PULSES };

// A pulse's exponential is drawn as one straight line or, if it bends much, as two.
typedef struct {
  band level[TAIL], spread[TAIL]; // of a unit supply_pulse
  size_t edge_count;              // 0 if there is no such pulse
  pulse_edge edges[PULSE_EDGES];
  double per_width;
  double wrapped_slope; // at the period's start, for each ampere of spread
  double mean_weight;   // -width, plus 1 if the pulse wraps round the period's end
} pulse_shape;

// The spectra and edges of the pulses: part of the mode.
typedef struct ripple_shapes {
  pulse_shape *pulses; // MOST_PULSES for each motor
  pulse_edge *edges;   // each cell's, in order, from MOTOR_EDGES times its first member
  size_t *edge_counts; // per cell
  size_t *chopping;    // the groups that have an edge
  size_t chopping_count;
} ripple_shapes;

// Two pwm_storage.
void *ripple_layout_create(const plant_model *model, plant_allocator *allocate);
void ripple_layout_free(void *data);
void *ripple_shapes_create(const plant_model *model, plant_allocator *allocate);
void ripple_shapes_free(void *data);

// After a motor's pulses change.
void ripple_reshape(const plant_model *model, size_t motor, plant_mode *mode);

// After all such changes, before the next solution.
void ripple_sort_edges(const plant_model *model, plant_mode *mode);

#endif
