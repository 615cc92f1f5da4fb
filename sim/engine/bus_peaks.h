// The extremes of the bus voltages in an averaged run, with their ripple and their spikes.
//
// The few moments at which a bus seems to swing furthest are kept. When the run ends, each is
// played again with switched PWM.
#ifndef SIM_ENGINE_BUS_PEAKS_H
#define SIM_ENGINE_BUS_PEAKS_H

#include "sim/engine/bus_meter.h"

typedef struct bus_peaks bus_peaks;

bus_peaks *bus_peaks_open(const world *w);
void bus_peaks_close(bus_peaks *peaks); // takes NULL

// At the end of an instant at which an input has changed, and after each step.
void bus_peaks_watch(bus_peaks *peaks, const world *w);
void bus_peaks_follow(bus_peaks *peaks, const integrator *it);

// Gives the meter what it finds up to `end`. Nothing can be watched afterwards.
void bus_peaks_play(bus_peaks *peaks, sim_time end, bus_meter *meter);

#endif
