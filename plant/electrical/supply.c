#include "plant/electrical/supply.h"

#include "plant/pwm.h"

#define COLLAPSE 0.02 // fraction of the capacity past empty over which the voltage falls to zero

double battery_voltage(const battery_part *battery, double charge, double *slope) {
  const curve *shape = &battery->curve;
  double fraction = 1;
  *slope = 0;
  if (shape->count) {
    size_t k = 0;
    while (k < shape->count && shape->x[k] < charge) {
      k++;
    }
    fraction = shape->y[k ? k - 1 : 0];
    if (k > 0 && k < shape->count) {
      *slope = (shape->y[k] - shape->y[k - 1]) / (shape->x[k] - shape->x[k - 1]);
      fraction += *slope * (charge - shape->x[k - 1]);
    }
  }
  if (charge < 0) {
    *slope = charge > -COLLAPSE ? fraction / COLLAPSE : 0;
    fraction *= larger(1 + charge / COLLAPSE, 0);
  }
  *slope *= battery->voltage;
  return battery->voltage * fraction;
}

void supply_prepare(const plant_model *model, const plant_mode *mode, const double *y,
                    plant_work *work) {
  for (size_t k = 0; k < model->battery_count; k++) {
    const plant_battery *battery = &model->batteries[k];
    battery_flow *flow = &work->batteries[k];
    flow->blocked = flow->blocking = mode->blocking[k];
    flow->inductive = battery->current_state != PLANT_NONE && !mode->wire_cut[k];
    flow->open_voltage =
        battery->charge_state == PLANT_NONE
            ? battery->part.voltage
            : battery_voltage(&battery->part, y[battery->charge_state], &flow->charge_slope);
  }
}

// An open breaker passes on none of the voltage before it. Its resistance alone would pass all of
// it to a bus that draws nothing.
static double passed_by(const plant_work *work, size_t fuse, double voltage) {
  return work_ohms(work, fuse) == OPEN_OHMS ? 0 : voltage;
}

// Folds each bank into its battery's load.
static void gather_banks(const plant_model *model, const double *y, plant_work *work) {
  for (size_t k = 0; k < model->battery_count; k++) {
    work->batteries[k].load = work->batteries[k].conductance = 0;
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    const plant_bank *bank = &model->banks[k];
    bank_flow *flow = &work->banks[k];
    double conductance = flow->conductance;
    flow->drawn = flow->load;
    if (bank->voltage_state != PLANT_NONE) {
      double through_esr = 1 / bank->part.esr;
      conductance += through_esr;
      flow->drawn -= y[bank->voltage_state] * through_esr;
    }
    if (flow->level == BUS_SOUND) {
      flow->drawn += bank->part.auxiliary_current;
    } else {
      conductance += bus_level_conductance(bank, flow->level);
      flow->drawn -= flow->level == BUS_CLAMPED ? CLAMP_CONDUCTANCE * bank->floor : 0;
    }
    flow->divider = 1 / (1 + conductance * work_ohms(work, bank->fuse));
    flow->current = conductance * flow->divider; // per terminal volt, until spread_to_banks
    work->batteries[bank->part.battery].load += flow->drawn * flow->divider;
    work->batteries[bank->part.battery].conductance += flow->current;
  }
}

// A that a battery's banks would draw at the voltage of its cells. Its diode blocks if that is
// negative.
static double demand_on(const battery_flow *flow) {
  return flow->load + flow->conductance * flow->open_voltage;
}

static void solve_batteries(const plant_model *model, const double *y, plant_work *work) {
  for (size_t k = 0; k < model->battery_count; k++) {
    const plant_battery *battery = &model->batteries[k];
    battery_flow *flow = &work->batteries[k];
    if (flow->inductive) {
      flow->current = y[battery->current_state];
      flow->voltage = (flow->current - flow->load) / flow->conductance;
    } else {
      // The mode of an averaged diode turns a little late, yet no current may go back.
      if (battery->part.one_way && !model->pwm->resolves_edges &&
          battery->current_state == PLANT_NONE) {
        flow->blocked = flow->blocking || demand_on(flow) < 0;
      }
      double source = passed_by(work, battery->fuse, flow->open_voltage);
      double resistance = battery_path_ohms(model, work, k);
      flow->voltage = (source - resistance * flow->load) / (1 + resistance * flow->conductance);
      flow->current = flow->load + flow->conductance * flow->voltage;
    }
    flow->square = square(flow->current);
  }
}

static bus_level level_at(const plant_bank *bank, double voltage) {
  if (voltage < bank->floor) {
    return BUS_CLAMPED;
  }
  return voltage < STARVED_VOLTAGE && bank->part.auxiliary_current > 0 ? BUS_STARVED : BUS_SOUND;
}

// Returns true if a bus has newly fallen by a level.
static bool spread_to_banks(const plant_model *model, const double *y, plant_work *work) {
  bool fallen = false;
  for (size_t k = 0; k < model->bank_count; k++) {
    const plant_bank *bank = &model->banks[k];
    bank_flow *flow = &work->banks[k];
    double terminals = passed_by(work, bank->fuse, work->batteries[bank->part.battery].voltage);
    flow->current = flow->current * terminals + flow->drawn * flow->divider;
    flow->voltage = (terminals - flow->drawn * work_ohms(work, bank->fuse)) * flow->divider;
    flow->capacitor_current = bank->voltage_state == PLANT_NONE
                                  ? 0
                                  : (y[bank->voltage_state] - flow->voltage) / bank->part.esr;
    flow->square = square(flow->current);
    flow->capacitor_square = square(flow->capacitor_current);
    if (level_at(bank, flow->voltage) > flow->level) {
      flow->level =
          flow->level == BUS_SOUND && bank->part.auxiliary_current > 0 ? BUS_STARVED : BUS_CLAMPED;
      fallen = true;
    }
  }
  return fallen;
}

// A fall only raises the other buses, so one that was needless is found and lifted in one pass.
static bool lift_needless_falls(const plant_model *model, plant_work *work) {
  bool lifted = false;
  for (size_t k = 0; k < model->bank_count; k++) {
    bus_level level = level_at(&model->banks[k], work->banks[k].voltage);
    if (level < work->banks[k].level) {
      work->banks[k].level = level;
      lifted = true;
    }
  }
  return lifted;
}

void supply_solve(const plant_model *model, const double *y, plant_work *work) {
  for (size_t k = 0; k < model->bank_count; k++) {
    work->banks[k].level = BUS_SOUND;
  }
  for (size_t pass = 0; pass <= 4 * model->bank_count + 1; pass++) {
    gather_banks(model, y, work);
    solve_batteries(model, y, work);
    if (!spread_to_banks(model, y, work) && (pass == 0 || !lift_needless_falls(model, work))) {
      break;
    }
  }
}

// A one-way battery turns at these distances past zero, so that it cannot chatter.
#define DIODE_MARGIN 1e-6 // A or V

// A by which the averaged bridges on a battery may be found to draw more or less.
static double demand_noise(const plant_model *model, const plant_work *work, size_t battery) {
  double conductance = 0;
  for (size_t k = 0; k < model->bank_count; k++) {
    conductance += model->banks[k].part.battery == battery ? work->banks[k].conductance : 0;
  }
  return work->tolerance * work->batteries[battery].open_voltage * conductance;
}

// How far a diode is from turning, with a `share` of its margins.
static double diode_distance(const plant_model *model, const plant_mode *mode,
                             const plant_work *work, size_t battery, double share) {
  const battery_flow *flow = &work->batteries[battery];
  const double noise = share * demand_noise(model, work, battery);
  double distance = flow->current;
  if (mode->blocking[battery]) {
    distance = (noise - demand_on(flow)) / (flow->conductance + 1 / OPEN_OHMS);
  } else if (!flow->inductive) {
    distance =
        (noise + demand_on(flow)) / (1 + flow->conductance * battery_ohms(model, work, battery));
  }
  return distance + share * DIODE_MARGIN;
}

double supply_diode_root(const plant_model *model, const plant_mode *mode, const plant_work *work,
                         size_t battery) {
  return diode_distance(model, mode, work, battery, 1);
}

bool supply_turn_diodes(const plant_model *model, const plant_work *work, plant_mode *mode) {
  bool turned = false;
  for (size_t k = 0; k < model->battery_count; k++) {
    if (model->batteries[k].part.one_way && diode_distance(model, mode, work, k, 0.5) < 0) {
      mode->blocking[k] = !mode->blocking[k];
      turned = true;
    }
  }
  return turned;
}

double supply_feed_ohms(const plant_model *model, const plant_work *work, size_t index) {
  const plant_bank *bank = &model->banks[index];
  const bank_flow *flow = &work->banks[index];
  double own = flow->divider *
               (flow->conductance + (bank->voltage_state == PLANT_NONE ? 0 : 1 / bank->part.esr));
  double others = larger(work->batteries[bank->part.battery].conductance - own, 0);
  double source = battery_source_ohms(model, work, bank->part.battery);
  return work_ohms(work, bank->fuse) + source / (1 + source * others);
}

void supply_rates(const plant_model *model, const plant_work *work, const double *y, double *rate) {
  double *totals = rate + model->state_count;
  for (size_t k = 0; k < model->battery_count; k++) {
    const plant_battery *battery = &model->batteries[k];
    const battery_flow *flow = &work->batteries[k];
    double *sums = rate + battery_sum(model, k, 0);
    sums[SUM_CURRENT] = flow->current;
    sums[SUM_VOLTAGE] = flow->voltage;
    double from_store = flow->current * battery_acceptance(battery, flow, y);
    totals[SUM_BATTERY_ENERGY] += flow->open_voltage * from_store;
    totals[SUM_HEAT] +=
        battery->part.resistance * flow->square + flow->open_voltage * (from_store - flow->current);
    if (battery->charge_state != PLANT_NONE) {
      rate[battery->charge_state] = -from_store / battery->part.capacity;
    }
    if (battery->current_state != PLANT_NONE) {
      rate[battery->current_state] =
          flow->inductive ? battery_wiring_volts(model, work, k) / battery->part.inductance : 0;
    }
  }
  for (size_t k = 0; k < model->bank_count; k++) {
    const plant_bank *bank = &model->banks[k];
    const bank_flow *flow = &work->banks[k];
    double *sums = rate + bank_sum(model, k, 0);
    sums[SUM_CURRENT] = flow->current;
    sums[SUM_SQUARE] = flow->square;
    sums[SUM_CAPACITOR_SQUARE] = flow->capacitor_square;
    totals[SUM_HEAT] += bank->part.esr * flow->capacitor_square + flow->ripple_heat;
    double auxiliary = bank->part.auxiliary_current *
                       (flow->level == BUS_SOUND ? 1 : flow->voltage / STARVED_VOLTAGE);
    double clamping =
        flow->level == BUS_CLAMPED ? CLAMP_CONDUCTANCE * (flow->voltage - bank->floor) : 0;
    totals[SUM_HEAT] += (auxiliary + clamping) * flow->voltage;
    if (bank->voltage_state != PLANT_NONE) {
      rate[bank->voltage_state] = -flow->capacitor_current / bank->part.capacitance;
    }
  }
}
