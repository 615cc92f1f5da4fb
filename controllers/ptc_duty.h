// From a command to its duty and back, and from an allowed current to the duty that draws it.
#ifndef PTC_DUTY_H
#define PTC_DUTY_H

#include "ptc_current.h"

PTC_BEGIN_DECLARATIONS

// The bridge's command curve, for the size of a command.
ptc_fixed ptc_duty_of(const ptc_motor_config *motor, int32_t command);

// The size of the largest command that gives no more than `duty`.
int32_t ptc_command_of(const ptc_motor_config *motor, ptc_fixed duty);

// Lowers `draw` to the largest duty whose winding current is within `allowed`. Where none is, as
// when a synchronous bridge brakes, it takes the one with the least current.
//
// It interpolates between `draw` and `known`, which is any other draw of this circuit or has a duty
// of 0. Given its last answer there, tick after tick, it converges. It does not update `mean`.
void ptc_draw_limit(const ptc_circuit *circuit, ptc_fixed allowed, const ptc_draw *known,
                    ptc_draw *draw);

// The duty from which the motor takes current from the supply. That current grows roughly as
// duty (duty - no_load). The result is at most `duty`, and is negative for a motor that is driven
// against its motion.
ptc_fixed ptc_no_load_duty(const ptc_circuit *circuit, ptc_fixed duty);

// The duty that takes `fraction` of the supply current that `duty` does.
ptc_fixed ptc_duty_for_share(ptc_fixed duty, ptc_fixed no_load, ptc_fixed fraction);

PTC_END_DECLARATIONS

#endif
