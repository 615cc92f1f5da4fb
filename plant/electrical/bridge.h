// An H-bridge's switching: exactly, as a pattern of edges, and in outline, as pulses.
#ifndef PLANT_ELECTRICAL_BRIDGE_H
#define PLANT_ELECTRICAL_BRIDGE_H

#include "plant/parts.h"

// The duty that a command asks for.
double bridge_duty(const bridge_part *bridge, double command);

typedef enum { LEG_OPEN, LEG_LOW, LEG_HIGH } leg_state;

// Positive current flows from leg A through the winding to leg B.
typedef struct {
  leg_state a, b;
} bridge_legs;

// What a bridge puts in series with the winding, for one direction of current.
typedef struct {
  double coupling; // -1, 0 or 1: winding voltage over bus voltage, and supply over winding current
  double drop;     // V across conducting diodes, signed like the current
  double resistance; // ohm in conducting switches
  bool high_diode;   // the current returns to the bus through a diode
} bridge_path;

bridge_path bridge_path_of(const bridge_part *bridge, bridge_legs legs, int direction);

enum { PATTERN_SLOTS = 9 }; // four edges on each leg, and the period's start

// One period, before the bridge's phase delay. Neighbouring slots differ.
typedef struct {
  size_t count;
  double start[PATTERN_SLOTS]; // fraction of the period; the first is 0
  bridge_legs legs[PATTERN_SLOTS];
} bridge_pattern;

bridge_pattern bridge_pattern_of(const bridge_part *bridge, double duty);

typedef enum {
  DRIVE_OPEN,    // every switch is off
  DRIVE_CHOPPED, // between pulses the current needs a diode, so it can stop
  DRIVE_SOLID,   // between pulses the winding is shorted through two switches
} drive_kind;

enum { MOST_PULSES = 2 };

// The spans, all of one width, in which the bus stands across the winding. Fractions of a period.
typedef struct {
  drive_kind kind;
  double polarity; // 1 or -1
  size_t count;
  double width;               // of all pulses together
  double centre[MOST_PULSES]; // phase delay included
  double gap[MOST_PULSES];    // after each pulse
  bridge_pattern pattern;     // for a positive polarity; empty unless it has dead time
} bridge_pulses;

#define BRIDGE_OFF ((bridge_pulses){.kind = DRIVE_OPEN, .polarity = 1})

bridge_pulses bridge_pulses_of(const bridge_part *bridge, double duty);

#endif
