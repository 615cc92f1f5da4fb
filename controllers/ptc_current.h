// The current in a motor and its bridge, from the periodic solution of the winding, and its
// inverse.
//
// In each PWM period the current follows two exponential arcs: one while the supply is connected,
// and one while it freewheels. Behind a diode it may stop before the second is over.
#ifndef PTC_CURRENT_H
#define PTC_CURRENT_H

#include "ptc_config.h"

// Currents saturate at this many amperes, so that the sum or difference of two still fits.
#define PTC_MOST_CURRENT (1000 * PTC_ONE)

// A tiny inductance counts as the one that makes the PWM period this many time constants.
#define PTC_MOST_PERIOD (1000 * PTC_ONE)

typedef struct {
  ptc_fixed resistance;  // ohm
  ptc_fixed conductance; // 1/ohm
  ptc_fixed period;      // the PWM period in time constants
} ptc_path;

// A motor as it stands at one tick.
typedef struct {
  const ptc_motor_config *motor;
  ptc_path on, off; // with the supply connected, and freewheeling
  ptc_fixed supply; // V, 0 to 66
  ptc_fixed emf;    // V, -200 to 200; positive when the motor turns the way that it is driven
  bool mean_only;   // report the mean current in place of the RMS, and no ripple
} ptc_circuit;

// What one duty draws.
typedef struct {
  ptc_fixed duty;    // 0 to 1
  ptc_fixed winding; // A RMS
  ptc_fixed supply;  // A, the mean taken from the bus; negative when regenerating
  ptc_fixed ripple;  // A RMS about that mean
} ptc_draw;

// Which of a draw's currents to limit.
typedef enum { PTC_WINDING, PTC_SUPPLY } ptc_measure;

// Sets `motor` and the two paths. The other members are the caller's to set.
void ptc_circuit_init(ptc_circuit *circuit, const ptc_motor_config *motor,
                      ptc_fixed fuse_resistance);

// The bridge's command curve, for the size of a command.
ptc_fixed ptc_duty_of(const ptc_motor_config *motor, int32_t command);

// The size of the largest command that gives no more than `duty`.
int32_t ptc_command_of(const ptc_motor_config *motor, ptc_fixed duty);

// A duty of 0 is the idle bridge, which brakes or coasts.
void ptc_draw_at(const ptc_circuit *circuit, ptc_fixed duty, ptc_draw *draw);

// Lowers `draw` to the largest duty whose current is within `allowed`. Where no duty is, as when a
// synchronous bridge brakes, it takes the one with the least current.
void ptc_draw_limit(const ptc_circuit *circuit, ptc_measure measure, ptc_fixed allowed,
                    ptc_draw *draw);

#endif
