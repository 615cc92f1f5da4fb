// The current that a duty draws, from the periodic solution of the winding.
//
// In each PWM period the current follows two exponential arcs: one while the supply is connected,
// and one while it freewheels. Behind a diode it may stop before the second is over.
#ifndef PTC_CURRENT_H
#define PTC_CURRENT_H

#include "ptc_config.h"

// Currents saturate at this many amperes, so that the sum or difference of two still fits.
#define PTC_MOST_CURRENT PTC_FIXED(1000)

// A tiny inductance counts as the one that makes the PWM period this many time constants.
#define PTC_MOST_PERIOD 256

// A motor as it stands at one tick.
typedef struct {
  const ptc_motor_config *motor;
  ptc_fixed resistance;  // ohm while the supply is connected
  ptc_fixed conductance; // 1 / resistance
  ptc_fixed freewheel;   // the resistance while freewheeling over that one: 0.5 to 1
  ptc_fixed period;      // of the PWM, in time constants while the supply is connected
  ptc_fixed supply;      // V, 0 to 66
  ptc_fixed emf;         // V, -200 to 200; positive when the motor turns the way that it is driven
  bool mean_only;        // report the mean current in place of the RMS, and no ripple
} ptc_circuit;

// What one duty draws.
typedef struct {
  ptc_fixed duty;    // 0 to 1; at 0 the bridge is idle, and brakes or coasts
  ptc_fixed winding; // A RMS
  ptc_fixed supply;  // A, the mean taken from the bus; negative when regenerating
  ptc_fixed ripple;  // A RMS about that mean
  ptc_fixed mean;    // A in the winding, positive the way that it is driven
} ptc_draw;

// The voltages that drive the two arcs, signed so that a diode conducts positive current.
typedef struct {
  ptc_fixed on, off;
  bool overrun; // the back-EMF exceeds the supply, and both arcs charge it
} ptc_arc_volts;

PTC_BEGIN_DECLARATIONS

// The last three members are the caller's to set.
void ptc_circuit_init(ptc_circuit *circuit, const ptc_motor_config *motor,
                      ptc_fixed fuse_resistance);

ptc_arc_volts ptc_arc_volts_of(const ptc_circuit *circuit);

void ptc_draw_at(const ptc_circuit *circuit, ptc_fixed duty, ptc_draw *draw);

PTC_END_DECLARATIONS

#endif
