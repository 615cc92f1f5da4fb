#include "sim/control/reaction.h"

#include <math.h>

#include "controllers/ptc_current.h"
#include "controllers/ptc_fuse.h"
#include "plant/maths.h"

#define RATED 25.0       // C at which a fuse's heat is 0
#define SPARE 0.5        // K that a stall must leave
#define READINGS 1.25    // to see a stall: one that begins between two shows only in part at first
#define NOISY_SHARE 0.15 // of its smoothing window, by which a noisy count shows a stall later
#define MOST_ROOM 0.5    // of the heat between the air and the trip, so that a cool robot is free
#define HIDDEN_DEVIATIONS 8 // of a count's noise: the travel that can be lost before it shows
#define MOST_HIDDEN 0.25    // of a fuse's heat
#define BISECTIONS 12
#define SAG_PASSES 4

// The motors that one obstacle can stop together, and the fuse that then carries their current.
typedef struct {
  const prepared_run *run;
  const ptc_config *config;
  size_t motor;    // one of them; the others share its load and its bank
  bool whole_bank; // otherwise it stalls alone, and the fuse is its own
} stall;

static const ptc_fuse_config *fuse_of(const stall *event) {
  const ptc_motor_config *motor = &event->config->motors[event->motor];
  return event->whole_bank ? &event->config->banks[motor->bank].fuse : &motor->fuse;
}

static double hot_resistance(const ptc_fuse_config *fuse) {
  return from_fixed(fuse->resistance) * (1 + from_fixed(fuse->growth));
}

static ptc_draw stalled_draw(const ptc_motor_config *motor, bool hot, double volts, double duty) {
  ptc_circuit circuit;
  ptc_circuit_init(&circuit, motor,
                   hot ? to_fixed(hot_resistance(&motor->fuse)) : motor->fuse.resistance);
  circuit.supply = to_fixed(clamp(volts, 0, 66));
  circuit.emf = 0;
  circuit.mean_only = false;
  ptc_draw draw;
  ptc_draw_at(&circuit, to_fixed(duty), &draw);
  return draw;
}

// A RMS through the fuse. Any motors on other loads are taken to draw half of what a bank holds.
static double stall_current(const stall *event, double duty) {
  const scenario *nominal = &event->run->nominal;
  const motor_part *first = &nominal->motors[event->motor].part;
  const ptc_bank_config *bank = &event->config->banks[first->bank];
  const size_t battery = nominal->banks[first->bank].part.battery;
  const double open = event->run->highest.batteries[battery].part.voltage;
  const double source =
      event->run->lowest.batteries[battery].part.resistance + from_fixed(bank->fuse.resistance);
  double volts = open;
  double current = 0;
  for (int pass = 0; pass < SAG_PASSES; pass++) {
    double mean = 0, locked = 0, drifting = 0, others = 0;
    for (size_t m = 0; m < nominal->motor_count; m++) {
      const motor_part *part = &nominal->motors[m].part;
      if (event->whole_bank ? part->bank != first->bank : m != event->motor) {
        continue;
      }
      if (part->load != first->load) {
        others = from_fixed(bank->fuse.hold_current) / 2;
        continue;
      }
      ptc_draw draw = stalled_draw(&event->config->motors[m], !event->whole_bank, volts, duty);
      mean += from_fixed(draw.supply);
      drifting += part->bridge.free_running ? square(from_fixed(draw.ripple)) : 0;
      locked += part->bridge.free_running ? 0 : from_fixed(draw.ripple);
      current = from_fixed(draw.winding);
    }
    if (event->whole_bank) {
      current = sqrt(square(mean + others + from_fixed(bank->auxiliary_current)) +
                     from_fixed(bank->ripple_share) * (drifting + square(locked)));
    }
    volts = open / (1 + source * mean / fmax(volts, 1e-3));
  }
  return current;
}

// The heating of a hot fuse, over that which keeps it at its trip.
static double stall_power(const stall *event, double duty) {
  return square(stall_current(event, duty) /
                from_fixed(ptc_current_at_trip(event->config, fuse_of(event))));
}

// s from a stall to the first command that answers it.
static double reaction_time(const scenario *highest, const bridge_part *bridge, double noisy_time) {
  const controller_spec *controller = &highest->controller;
  double reading =
      fmax(controller->period + controller->sensors.jitter, controller->speed_window) + noisy_time;
  return READINGS * reading + controller->sensors.latency + bridge->latency + bridge->frame;
}

static double heat_of(const ptc_fuse_config *fuse, double temperature) {
  return (temperature - RATED) / (from_fixed(fuse->trip_temperature) - RATED);
}

// The heat that the stall adds to a hot fuse before it is answered, with some to spare.
static double needed_room(const stall *event, double duty) {
  const ptc_fuse_config *fuse = fuse_of(event);
  const scenario *highest = &event->run->highest;
  double cooling = 1 - heat_of(fuse, from_fixed(event->config->ambient));
  double load = stall_power(event, duty);
  double time =
      reaction_time(highest, &highest->motors[event->motor].part.bridge,
                    NOISY_SHARE * from_fixed(event->config->motors[event->motor].speed_window));
  return heat_of(fuse, RATED + SPARE) + (load - cooling) * time / from_fixed(fuse->time_constant);
}

// The need grows ever faster with the duty, so a straight line from the ceiling lies on its safe
// side. Of its stalls, a fuse allows for the one that needs the most.
static void make_room(const stall *event, ptc_fuse_config *fuse) {
  if (fuse->hold_current == 0) {
    return;
  }
  const ptc_config *config = event->config;
  double margin = heat_of(fuse, RATED + from_fixed(config->margin));
  double most = MOST_ROOM * fmin(1 - heat_of(fuse, from_fixed(config->ambient)), 1);
  double room = fmin(needed_room(event, 1), most);
  if (room <= margin || room * PTC_STALL_ROOM_SCALE <= fuse->stall_room) {
    return;
  }
  double duty = 0;
  for (int k = 1; k <= BISECTIONS; k++) {
    duty += needed_room(event, duty + ldexp(1, -k)) <= margin ? ldexp(1, -k) : 0;
  }
  fuse->stall_room = (uint16_t)ceil(room * PTC_STALL_ROOM_SCALE);
  fuse->stall_slope =
      (uint16_t)fmin(ceil((1 - duty) / (room - margin) * PTC_STALL_SLOPE_SCALE), UINT16_MAX);
}

// The heat that a stall adds while noise hides that the count has stopped. The estimate never
// learns of it.
static double hidden_heat(const stall *event) {
  const ptc_fuse_config *fuse = fuse_of(event);
  const ptc_motor_config *motor = &event->config->motors[event->motor];
  if (fuse->hold_current == 0 || motor->count_noise == 0) {
    return 0;
  }
  const scenario *lowest = &event->run->lowest;
  const double volts = lowest->batteries[lowest->banks[motor->bank].part.battery].part.voltage;
  double flux =
      HIDDEN_DEVIATIONS * from_fixed(motor->count_noise) * motor->flux_per_count / FLUX_SCALE;
  double load = stall_power(event, 1);
  return fmin(load * flux / volts / from_fixed(fuse->time_constant), MOST_HIDDEN);
}

// Takes a fuse to be so much weaker that its estimate covers the most heat that noise can hide.
// With `whole_bank` it is the fuse of bank `index`, and otherwise of motor `index`.
static void allow_for_hidden_heat(const prepared_run *run, const ptc_config *config, size_t index,
                                  bool whole_bank, ptc_fuse_config *fuse) {
  double hidden = 0;
  for (size_t m = 0; m < run->nominal.motor_count; m++) {
    if ((whole_bank ? config->motors[m].bank : m) == index) {
      hidden = fmax(hidden, hidden_heat(&(stall){run, config, m, whole_bank}));
    }
  }
  fuse->hold_current = to_fixed(from_fixed(fuse->hold_current) * sqrt(1 - hidden));
}

// Only a bridge that coasts behind a diode is sure to draw more at the larger command.
static uint8_t linger_ticks(const controller_spec *controller, const bridge_part *bridge) {
  if (bridge->mode == BRIDGE_SYNCHRONOUS || bridge_brakes(bridge)) {
    return 0;
  }
  return (uint8_t)fmin(round(bridge->frame / controller->period), UINT8_MAX);
}

void reaction_allow_for(const prepared_run *run, const ptc_config *config, ptc_motor_config *motors,
                        ptc_bank_config *banks) {
  for (size_t b = 0; b < run->nominal.bank_count; b++) {
    allow_for_hidden_heat(run, config, b, true, &banks[b].fuse);
  }
  for (size_t m = 0; m < run->nominal.motor_count; m++) {
    ptc_motor_config *motor = &motors[m];
    motor->linger = linger_ticks(&run->nominal.controller, &run->highest.motors[m].part.bridge);
    allow_for_hidden_heat(run, config, m, false, &motor->fuse);
    make_room(&(stall){run, config, m, false}, &motor->fuse);
    make_room(&(stall){run, config, m, true}, &banks[motor->bank].fuse);
  }
}
