// The supply: batteries, their wiring, bank fuses and capacitors, as seen by the bridges.
#ifndef PLANT_ELECTRICAL_SUPPLY_H
#define PLANT_ELECTRICAL_SUPPLY_H

#include "plant/data.h"

#define CLAMP_CONDUCTANCE 100.0 // S of the bridges' diodes once a bus is below its floor
#define STARVED_VOLTAGE 1.0     // V below which the auxiliary current fades

// The cells' voltage at a fraction `charge` of their capacity, and its slope.
double battery_voltage(const battery_part *battery, double charge, double *slope);

// Finds each battery's open-circuit voltage.
void supply_prepare(const plant_model *model, const plant_mode *mode, const double *y,
                    plant_work *work);

// From each bank's `load` and `conductance`, finds every voltage and current. The squares are
// those of the currents found, without ripple.
void supply_solve(const plant_model *model, const double *y, plant_work *work);

// A one-way battery has an ideal diode in series. This is positive until that diode has to turn.
double supply_diode_root(const plant_model *model, const plant_mode *mode, const plant_work *work,
                         size_t battery);

// Turns each such diode that has to. Returns true if any did.
bool supply_turn_diodes(const plant_model *model, const plant_work *work, plant_mode *mode);

// Ohms from a bus to the cells, as far as its capacitor can tell.
double supply_feed_ohms(const plant_model *model, const plant_work *work, size_t index);

// Writes the rates of the supply's states and integrals, and adds to the totals' rates.
void supply_rates(const plant_model *model, const plant_work *work, const double *y, double *rate);

// Ohms between the cells and the terminals, with the diode as it is.
static inline double battery_path_ohms(const plant_model *model, const plant_work *work,
                                       size_t index) {
  return battery_ohms(model, work, index) + (work->batteries[index].blocked ? OPEN_OHMS : 0);
}

// The same, for a sudden change of current.
static inline double battery_source_ohms(const plant_model *model, const plant_work *work,
                                         size_t index) {
  return work->batteries[index].inductive ? OPEN_OHMS : battery_path_ohms(model, work, index);
}

// V across the wiring's inductance.
static inline double battery_wiring_volts(const plant_model *model, const plant_work *work,
                                          size_t index) {
  const battery_flow *flow = &work->batteries[index];
  return flow->open_voltage - flow->voltage - flow->current * battery_ohms(model, work, index);
}

// A full battery turns a charging current into heat. The share that it stores instead falls from
// 1 to 0 over this last part of its capacity.
#define TOPPING_OFF 1e-4

static inline bool battery_is_topping_off(const plant_battery *battery, const battery_flow *flow,
                                          const double *y) {
  return flow->current < 0 && battery->charge_state != PLANT_NONE &&
         y[battery->charge_state] > 1 - TOPPING_OFF;
}

static inline double battery_acceptance(const plant_battery *battery, const battery_flow *flow,
                                        const double *y) {
  return battery_is_topping_off(battery, flow, y) ? (1 - y[battery->charge_state]) / TOPPING_OFF
                                                  : 1;
}

// S with which a bus that is not sound draws more as it rises, its bridges aside.
static inline double bus_level_conductance(const plant_bank *bank, bus_level level) {
  return (level == BUS_SOUND ? 0 : bank->part.auxiliary_current / STARVED_VOLTAGE) +
         (level == BUS_CLAMPED ? CLAMP_CONDUCTANCE : 0);
}

#endif
