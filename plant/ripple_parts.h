// What ripple_shapes.c and ripple.c share.
#ifndef PLANT_RIPPLE_PARTS_H
#define PLANT_RIPPLE_PARTS_H

#include "plant/ripple.h"
#include "plant/spectrum.h"

typedef struct {
  size_t first, end;
} index_range;

// One bank as a carrier sees it.
typedef struct {
  size_t bank;
  spectrum capacitor; // S
  phasor tail;        // S of the capacitor at the frequency that stands for all higher harmonics
} ripple_tap;

// One battery at one rated frequency.
typedef struct {
  size_t battery;
  double omega; // rad/s
  index_range taps, groups;
} ripple_carrier;

// The bridges of one group that stand on one bank.
typedef struct {
  size_t tap;
  index_range members;
} ripple_cell;

struct ripple_layout {
  size_t carrier_count, tap_count, group_count, cell_count;
  ripple_carrier *carriers;
  ripple_tap *taps;
  index_range *groups; // the cells of bridges that share an oscillator
  ripple_cell *cells;
  size_t *members; // motors
};

// Harmonics above HARMONICS carry their power, on average, at about this multiple.
#define TAIL_ORDER (2.0 * HARMONICS + 1)

typedef struct {
  spectrum level, rise; // of a unit supply_pulse
  double start;         // fraction of the period, from 0 to 1
  double width;         // 0 if there is no such pulse
  double per_width;
} pulse_shape;

typedef struct {
  double at;    // fraction of the period, from 0 to 1
  double sign;  // 1 where the pulse starts, -1 where it ends
  size_t pulse; // MOST_PULSES * motor + which
} pulse_edge;

enum { MOTOR_EDGES = 2 * MOST_PULSES };

struct ripple_shapes {
  pulse_shape *pulses; // MOST_PULSES for each motor
  pulse_edge *edges;   // each cell's, in order, from MOTOR_EDGES times its first member
  size_t *edge_counts; // per cell
};

#endif
