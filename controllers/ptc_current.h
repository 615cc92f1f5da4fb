// The current in a motor and its bridge, from the periodic solution of the winding, and its
// inverse.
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
} ptc_draw;

PTC_BEGIN_DECLARATIONS

// The last three members are the caller's to set.
PTC_INLINE void ptc_circuit_init(ptc_circuit *circuit, const ptc_motor_config *motor,
                                 ptc_fixed fuse_resistance) {
  circuit->motor = motor;
  circuit->resistance = motor->resistance + fuse_resistance + 2 * motor->switch_resistance;
  circuit->conductance = ptc_inverse(circuit->resistance);
  circuit->freewheel = PTC_ONE;
  if (!motor->synchronous) {
    circuit->freewheel -= ptc_scale(motor->switch_resistance, circuit->conductance);
  }
  circuit->period =
      ptc_min(ptc_multiply(circuit->resistance, motor->ripple_rate), PTC_MOST_PERIOD * PTC_ONE);
}

// The bridge's command curve, for the size of a command.
ptc_fixed ptc_duty_of(const ptc_motor_config *motor, int32_t command);

// The size of the largest command that gives no more than `duty`.
PTC_INLINE int32_t ptc_command_of(const ptc_motor_config *motor, ptc_fixed duty) {
  int32_t command = ptc_scale(motor->full_command, duty + 1);
  return command < motor->deadband ? 0 : command;
}

void ptc_draw_at(const ptc_circuit *circuit, ptc_fixed duty, ptc_draw *draw);

// A quick guess at ptc_draw_at: a straight line from `known`, as in ptc_draw_limit, to the draw at
// full duty or at none. Given its duty there a tick later, it is exact.
void ptc_draw_near(const ptc_circuit *circuit, ptc_fixed duty, const ptc_draw *known,
                   ptc_draw *draw);

// Lowers `draw` to the largest duty whose winding current is within `allowed`. Where none is, as
// when a synchronous bridge brakes, it takes the one with the least current.
//
// It solves nothing anew, but interpolates between `draw` and `known`, which is any other draw of
// this circuit or has a duty of 0. Given its last answer there, tick after tick, it converges.
void ptc_draw_limit(const ptc_circuit *circuit, ptc_fixed allowed, const ptc_draw *known,
                    ptc_draw *draw);

// The supply current grows roughly as duty (duty - knee). The knee is from -8 to `duty`.
ptc_fixed ptc_supply_knee(const ptc_circuit *circuit, ptc_fixed duty);

// The duty that takes `fraction` of the supply current that `duty` does.
PTC_INLINE ptc_fixed ptc_duty_for_share(ptc_fixed duty, ptc_fixed knee, ptc_fixed fraction) {
  ptc_fixed half = knee / 2;
  ptc_wide square = (ptc_wide)half * half + (ptc_wide)ptc_scale(duty, fraction) * (duty - knee);
  return ptc_clamp(half + ptc_root(square), 0, duty);
}

PTC_END_DECLARATIONS

#endif
