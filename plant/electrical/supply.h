// The supply: batteries, their wiring, bank fuses and capacitors, as seen by the bridges.
#ifndef PLANT_ELECTRICAL_SUPPLY_H
#define PLANT_ELECTRICAL_SUPPLY_H

#include "plant/data.h"

#define CLAMP_CONDUCTANCE 100.0 // S of the bridges' diodes once a bus is below its floor

// The cells' voltage at a fraction `charge` of their capacity, and its slope.
double battery_voltage(const battery_part *battery, double charge, double *slope);

// Finds each battery's open-circuit voltage.
void supply_prepare(const plant_model *model, const double *y, plant_work *work);

// From each bank's `load` and `conductance`, finds every voltage and current. The squares are
// those of the currents found, without ripple.
void supply_solve(const plant_model *model, const double *y, plant_work *work);

// Writes the rates of the supply's states and integrals, and adds to the totals' rates.
void supply_rates(const plant_model *model, const plant_work *work, const double *y, double *rate);

// Ohms between the cells and the terminals, for a sudden change of current.
static inline double battery_source_resistance(const plant_battery *battery) {
  return battery->part.resistance + (battery->current_state == PLANT_NONE ? 0 : battery->damping);
}

#endif
