// Each bus's lowest and highest voltage, over the whole run and over the recorded window. It does
// not depend on whether there is a trace.
#ifndef SIM_ENGINE_BUS_METER_H
#define SIM_ENGINE_BUS_METER_H

#include "sim/engine/integrator.h"
#include "sim/model/result.h"

typedef enum { WHOLE_RUN, RECORDED, BUS_SPANS } bus_span;

typedef struct {
  double lowest[BUS_SPANS], highest[BUS_SPANS]; // V
  double voltage, capacitor_current;            // when it was last seen
  double middle;                                // V halfway through the last step
} bus_reading;

typedef struct {
  sim_time window[2];
  bus_reading *banks;
  bool sagging; // a bus was at a new low when that was last confirmed
  plant_work work;
  double *y;
} bus_meter;

bus_meter bus_meter_open(const world *w);
void bus_meter_close(bus_meter *meter);

// Notes the world's last evaluation: after it has settled at an instant, and after each step.
void bus_meter_watch(bus_meter *meter, const world *w);
void bus_meter_follow(bus_meter *meter, const integrator *it);

// Before that, if the last evaluation may lie in a future that a command could still forestall. It
// evaluates the present instead, when the difference could reach a lowest voltage.
void bus_meter_confirm_sag(bus_meter *meter, world *w);

void bus_meter_report(const bus_meter *meter, const world *w, run_result *result);

#endif
