// The ripple's working memory, and the supply's impedance, which changes only as its fuses warm.
#ifndef PLANT_AVERAGED_RIPPLE_WORK_H
#define PLANT_AVERAGED_RIPPLE_WORK_H

#include "plant/averaged/ripple_shapes.h"

// A tap's impedance, with its bank fuse as it is now.
typedef struct {
  spectrum divider;    // bus volts per terminal volt, and fuse amps per bridge amp
  float fuse;          // ohm
  lanes strain[BANDS]; // its bus's impedance over the most ripple that the bus can show, squared
  double most_ohms;    // its bus's highest impedance
  double passed;       // the most of its ripple that reaches the supply
} tap_work;

typedef struct {
  spectrum current; // drawn by the bridges
  double mean;      // A, but for a constant
  double tail;      // A^2 in the higher harmonics
  double passed;    // the share of its ripple that reaches the supply
  bool linear;      // all of it would, even after the most growth that is scaled
  double heat;      // W towards its bank's `ripple_heat`
} cell_work;

typedef struct {
  spectrum source;            // ohms seen from the terminals, capacitors included
  double resistance, voltage; // the battery's, as they were when it was worked out
  bool known;
} carrier_work;

// What a group's ripple adds to the mean squares, in A^2.
typedef struct {
  double fuse, capacitor;
  double heat; // W
} tap_squares;

typedef struct {
  uint64_t epoch;          // in which it was last solved
  double size, per_square; // of its pulses then: their sum, and one over that of their squares
  double most_growth;      // 0 if its ripple is near a limit
  double scale;            // of its pulses now, over those
  bool has_squares;
  double battery_square;
} group_work;

typedef struct {
  uint64_t epoch;    // rises when anything but the pulses' currents changes
  uint64_t revision; // of the mode
  double tolerance;  // the change in a pulse's current that leaves its ripple as it is
  size_t passes;     // of this evaluation
  group_work *groups;
  supply_pulse *solved; // per motor: its first pulse, as its group was last solved
  double *shift;        // per motor: likewise
  tap_squares *squares; // per group, for each bank
  carrier_work *carriers;
  tap_work *taps;
  cell_work *cells;
  spectrum *terminals; // per group: V
  double *charge;      // per pulse: the integral over it of its whole cell's current
} ripple_work;

ripple_work *ripple_work_create(const plant_model *model, plant_allocator *allocate);
void ripple_work_free(ripple_work *ripple);

// Finds the supply's impedance, for the bridges that are chopping, from the bank fuses' resistance
// in `work`. `windings` is, for each bank, the conductance of the windings that follow its bus
// within a period.
void ripple_prepare(const plant_model *model, const plant_mode *mode, const plant_work *work,
                    const double *windings, ripple_work *ripple);

#endif
