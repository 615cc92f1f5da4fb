// Averaged PWM: what the bridges' pulses do to the supply. They make each bus sag while they last,
// and heat the battery, the bank fuses and the capacitors beyond what their means would.
//
// The first harmonics of each bridge's supply current go through the supply's true impedance. The
// power in the rest is found exactly, in time, and sees the impedance at four higher frequencies.
// Bridges that share a battery and an oscillator add in amplitude; all others add in power.
#ifndef PLANT_AVERAGED_RIPPLE_H
#define PLANT_AVERAGED_RIPPLE_H

#include "plant/data.h"

// Which bridges add to which: part of the model.
typedef struct ripple_layout ripple_layout;
ripple_layout *ripple_layout_create(const plant_model *model, plant_allocator *allocate);
void ripple_layout_free(ripple_layout *layout);

// The spectra and edges of the pulses: part of the mode.
typedef struct ripple_shapes ripple_shapes;
ripple_shapes *ripple_shapes_create(const plant_model *model, plant_allocator *allocate);
void ripple_shapes_free(ripple_shapes *shapes);

// After a motor's pulses change.
void ripple_reshape(const plant_model *model, size_t motor, plant_mode *mode);

// After all such changes, before the next solution.
void ripple_sort_edges(const plant_model *model, plant_mode *mode);

typedef struct ripple_work ripple_work;
ripple_work *ripple_work_create(const plant_model *model, plant_allocator *allocate);
void ripple_work_free(ripple_work *ripple);

// Finds the supply's impedance from the bank fuses' resistance in `work`. `windings` is, for each
// bank, the conductance of the windings that follow its bus within a period.
void ripple_prepare(const plant_model *model, const plant_work *work, const double *windings,
                    ripple_work *ripple);

// `supply` holds MOST_PULSES entries for each motor. Writes each motor's `shift`: the volts by
// which its bus stands above its mean during its pulses.
void ripple_solve(const plant_model *model, const plant_mode *mode, const supply_pulse *supply,
                  ripple_work *ripple, double *shift);

// Adds the ripple of the last solution to the squares of the batteries and banks in `work`, and
// writes each bank's `ripple_heat`.
void ripple_add_squares(const plant_model *model, const plant_mode *mode, ripple_work *ripple,
                        plant_work *work);

#endif
