// Averaged PWM: what the bridges' pulses do to the supply. They make each bus sag while they last,
// and heat the battery, the bank fuses and the capacitors beyond what their means would.
//
// The first harmonics of each bridge's supply current go through the supply's true impedance. The
// power in the rest is found exactly, in time, and sees the impedance at four higher frequencies.
// Bridges that share a battery and an oscillator add in amplitude; all others add in power.
#ifndef PLANT_AVERAGED_RIPPLE_H
#define PLANT_AVERAGED_RIPPLE_H

#include "plant/averaged/ripple_work.h"

// `supply` holds MOST_PULSES entries for each motor. Writes each motor's `shift`: the volts by
// which its bus stands above its mean during its pulses.
void ripple_solve(const plant_model *model, const plant_mode *mode, const supply_pulse *supply,
                  ripple_work *ripple, double *shift);

// Adds the ripple of the last solution to the squares of the batteries and banks in `work`, and
// writes each bank's `ripple_heat`.
void ripple_add_squares(const plant_model *model, const plant_mode *mode, ripple_work *ripple,
                        plant_work *work);

#endif
