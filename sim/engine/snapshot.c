#include "sim/engine/snapshot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant/settled.h"
#include "sim/base/memory.h"

snapshot snapshot_at(const world *w, sim_time time, const double *y, const plant_work *work) {
  const plant_model *model = &w->model;
  snapshot moment = {scenario_clone(&w->spec),
                     time,
                     duplicate(y, model->fixed_states, sizeof *y),
                     allocate(settled_part_count(model), sizeof(double)),
                     allocate(model->motor_count, sizeof(motor_snapshot)),
                     duplicate(w->mode.fuses, model->fuse_count, sizeof(fuse_mode)),
                     duplicate(w->mode.supplies, model->battery_count, sizeof(supply_mode))};
  settled_note(model, work, moment.circuit);
  settled_read_states(model, y, moment.circuit);
  for (size_t k = 0; k < model->motor_count; k++) {
    const motor_drive *bridge = &w->bridges.motors[k];
    const bool conducts = bridge->enabled && !w->mode.motors[k].cut;
    moment.motors[k] = (motor_snapshot){plant_winding_circuit(model, work, y, k),
                                        conducts ? bridge->duty : NAN, bridge->duty};
  }
  return moment;
}

snapshot snapshot_of_change(const world *w) {
  snapshot moment = snapshot_at(w, w->now, w->y, &w->work);
  if (w->before_time != w->now) {
    return moment;
  }
  memcpy(moment.circuit, w->before, settled_part_count(&w->model) * sizeof(double));
  for (size_t k = 0; k < w->model.motor_count; k++) {
    const motor_drive *bridge = &w->bridges.motors[k];
    moment.motors[k].winding = w->windings_before[k];
    if (bridge->changed_at == w->now && !w->mode.motors[k].cut) {
      moment.motors[k].ripple_duty = bridge->earlier_duty;
    }
  }
  return moment;
}

void snapshot_free(snapshot *moment) {
  scenario_free(&moment->spec);
  free(moment->states);
  free(moment->circuit);
  free(moment->motors);
  free(moment->fuses);
  free(moment->supplies);
  *moment = (snapshot){0};
}

// Averaged capacitors and wiring hold their means. This adds what one bridge's pulses have made of
// them by now. It is rough, and needs a supply that does not ring.
static void add_supply_ripple(world *w, const plant_motor *motor, const waveform *wave,
                              double fraction) {
  const plant_model *model = &w->model;
  const plant_bank *own = &model->banks[motor->part.bank];
  const plant_battery *battery = &model->batteries[own->part.battery];
  const double shared = battery_ohms(model, &w->work, own->part.battery);
  double conductance = 0; // S from the terminals into the capacitors
  double charging = 0;    // A that their ripple would draw through it
  for (const plant_bank *bank = model->banks; bank < model->banks + model->bank_count; bank++) {
    if (bank->part.battery == own->part.battery && bank->voltage_state != PLANT_NONE) {
      const double fuse = work_ohms(&w->work, bank->fuse);
      const double lag =
          shared * battery->capacitance + (fuse + bank->part.esr) * bank->part.capacitance;
      const double sag = (shared + (bank == own ? fuse : 0)) *
                         waveform_supply_ripple(wave, fraction, lag * motor->frequency);
      w->y[bank->voltage_state] -= sag;
      conductance += 1 / (fuse + bank->part.esr);
      charging += sag / (fuse + bank->part.esr);
    }
  }
  if (battery->current_state != PLANT_NONE) {
    const double lag = battery->part.inductance / (shared + 1 / conductance);
    const double passed = own->voltage_state == PLANT_NONE
                              ? 1
                              : own->part.esr / (own->part.esr + work_ohms(&w->work, own->fuse));
    const double drawn = passed * waveform_supply_ripple(wave, fraction, lag * motor->frequency);
    w->y[battery->current_state] += (drawn + charging) / (1 + shared * conductance);
  }
}

static void add_ripple(const motor_snapshot *own, world *w, const plant_motor *motor) {
  const double periods = time_in_seconds(w->now) * motor->frequency - motor->part.bridge.phase;
  const double fraction = periods - floor(periods);
  const waveform wave = waveform_of(&motor->part.bridge, own->ripple_duty, &own->winding);
  w->y[motor->current_state] = waveform_at(&wave, fraction);
  add_supply_ripple(w, motor, &wave, fraction);
}

void snapshot_restore(const snapshot *moment, world *w) {
  const plant_model *model = &w->model;
  memcpy(w->y, moment->states, model->fixed_states * sizeof *w->y);
  memcpy(w->mode.fuses, moment->fuses, model->fuse_count * sizeof *moment->fuses);
  memcpy(w->mode.supplies, moment->supplies, model->battery_count * sizeof *moment->supplies);
  memcpy(w->before, moment->circuit, settled_part_count(model) * sizeof *w->before);
  w->before_time = w->now;
  settled_write_states(model, moment->circuit, w->y);
  for (size_t k = 0; k < model->axis_count; k++) {
    w->mode.motion[k] = (int)sign_of(w->y[model->axes[k].state + 1]);
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    w->windings_before[k] = moment->motors[k].winding;
    w->bridges.motors[k].arrived = w->bridges.motors[k].latest = moment->motors[k].duty;
    w->mode.motors[k].conducts = true; // or its current would count as blocked
    w->periods[k].since = w->now;
  }
  if (!model->pwm->resolves_edges) {
    return;
  }
  plant_settle_fuses(model, w->y, &w->mode);
  plant_evaluate(model, &w->mode, &w->work, w->y); // for the fuses' resistances
  for (size_t k = 0; k < model->motor_count; k++) {
    if (!isnan(moment->motors[k].ripple_duty)) {
      add_ripple(&moment->motors[k], w, &model->motors[k]);
    }
  }
}
