#include "plant/averaged/validity.h"

#include <math.h>
#include <stdlib.h>

#include "plant/averaged/waveform.h"
#include "plant/loads/mechanics.h"

#define RIPPLE_REACH 2.5     // how far a ripple swings, over its RMS
#define CONDUCTING_SHARE 0.3 // of a period, for which it may then take a diode past its turn
#define NARROW_PULSE 0.03    // of the period
#define TAIL_HARMONIC 24.0   // about where the ripple beyond the first harmonics is taken to lie
#define MOST_MULTIPLE 4.0    // of one frequency over another, beyond which their overlap is slight
enum { POINTS = 32 };        // of a period, at which the torque is looked at

static double ripple_of(double mean, double mean_square) {
  return sqrt(larger(mean_square - square(mean), 0));
}

double validity_bus_ripple(const plant_model *model, const plant_work *work, size_t bank) {
  const plant_bank *own = &model->banks[bank];
  const bank_flow *flow = &work->banks[bank];
  const battery_flow *battery = &work->batteries[own->part.battery];
  return ripple_of(flow->current, flow->square) * work_ohms(work, own->fuse) +
         ripple_of(battery->current, battery->square) *
             battery_ohms(model, work, own->part.battery);
}

double validity_rectified(const plant_model *model, const plant_mode *mode, const plant_work *work,
                          const double *y, size_t motor) {
  const plant_motor *own = &model->motors[motor];
  const bridge_pulses *pulses = &mode->motors[motor].pulses;
  if (pulses->kind != DRIVE_CHOPPED || mode->motors[motor].cut) {
    return 0;
  }
  const double swing = RIPPLE_REACH * validity_bus_ripple(model, work, own->part.bank);
  const double gap = work->banks[own->part.bank].voltage -
                     pulses->polarity * own->part.ke * motor_speed(model, own, y);
  const double conductance = smaller(1 / motor_ohms(model, work, motor), own->period_per_henry / 2);
  const double in_pulse = gap + work->motors[motor].shift;
  const double reach =
      gap * in_pulse < 0 ? larger(swing, fabs(gap)) : swing - smaller(fabs(gap), fabs(in_pulse));
  return larger(reach, 0) * conductance * smaller(1 - pulses->width, CONDUCTING_SHARE);
}

// Capacitors that are mere resistors so high up share the tail alike at any frequency.
static bool tail_matters(const plant_model *model, const plant_work *work,
                         const plant_motor *motor) {
  const double omega = 2 * MATHS_PI * TAIL_HARMONIC * motor->frequency;
  bool matters = false;
  for (const plant_bank *bank = model->banks; bank < model->banks + model->bank_count; bank++) {
    const double loop = bank->part.esr + work_ohms(work, bank->fuse);
    matters |= bank->part.battery == model->banks[motor->part.bank].part.battery &&
               bank->part.capacitance > 0 && omega * bank->part.capacitance * loop < 2;
  }
  return matters;
}

supply_ripple validity_supply_ripple(const plant_model *model, const plant_mode *mode,
                                     const plant_work *work, size_t motor) {
  const bridge_pulses *pulses = &mode->motors[motor].pulses;
  const motor_flow *flow = &work->motors[motor];
  if (pulses->kind == DRIVE_OPEN) {
    return (supply_ripple){0};
  }
  if (pulses->kind == DRIVE_CHOPPED && pulses->polarity * flow->current < 0) {
    const double own = square(ripple_of(flow->current, flow->square));
    return (supply_ripple){.whole = own, .regenerating = own * (1 - pulses->width)};
  }
  supply_ripple ripple = {.whole = pulses->width * (1 - pulses->width) * flow->square,
                          .notches = pulses->dead * (double)pulses->dead_count / 2 * flow->square};
  const double narrowest = smaller(pulses->width, 1 - pulses->width) / (double)pulses->count;
  if (narrowest < NARROW_PULSE && tail_matters(model, work, &model->motors[motor])) {
    ripple.narrow = ripple.whole;
  }
  return ripple;
}

// The integral of 1/2 less the fraction of the period.
static double sawtooth_area(double periods) {
  const double fraction = periods - floor(periods);
  return fraction * (1 - fraction) / 2;
}

// The pulses' area times how far they lie before the middle of a period that begins at `start`.
static double moment_of(const bridge_part *bridge, double duty, double start) {
  const bridge_pulses pulses = bridge_pulses_of(bridge, duty);
  double moment = 0;
  for (size_t k = 0; k < pulses.count; k++) {
    const double centre = pulses.centre[k] - start;
    const double half = pulses.width / (double)(2 * pulses.count);
    moment += sawtooth_area(centre + half) - sawtooth_area(centre - half);
  }
  return pulses.polarity * moment;
}

double validity_head_start(const plant_model *model, const plant_work *work, size_t motor,
                           duty_change change) {
  const plant_motor *own = &model->motors[motor];
  const bridge_part *bridge = &own->part.bridge;
  const double start = change.time * own->frequency;
  const double conductance = smaller(1 / motor_ohms(model, work, motor), own->period_per_henry);
  return work->banks[own->part.bank].voltage * conductance *
         fabs(moment_of(bridge, change.to, start) - moment_of(bridge, change.from, start));
}

bool validity_locked(const plant_model *model, size_t motor, size_t other, double seconds) {
  const plant_motor *a = &model->motors[motor];
  const plant_motor *b = &model->motors[other];
  if (a->part.bridge.free_running || b->part.bridge.free_running || a->frequency == b->frequency ||
      model->banks[a->part.bank].part.battery != model->banks[b->part.bank].part.battery) {
    return false;
  }
  const double low = smaller(a->frequency, b->frequency);
  const double high = larger(a->frequency, b->frequency);
  const double multiple = nearest(high / low);
  return multiple <= MOST_MULTIPLE && fabs(high - multiple * low) * seconds < 2;
}

// The longest PWM period among the motors that drive a stuck axis, or 0.
static double stuck_period(const plant_model *model, const plant_mode *mode, size_t axis,
                           const double *duties) {
  double period = 0;
  for (size_t k = 0; k < model->motor_count && mechanics_is_stuck(model, mode, axis); k++) {
    if (model->motors[k].axis == axis && duties[k] != 0 && !mode->motors[k].cut) {
      period = larger(period, 1 / model->motors[k].frequency);
    }
  }
  return period;
}

// Writes POINTS rows of the motors' flows, through one period. Returns false if none is of use.
static bool sample_flows(const plant_model *model, const plant_mode *mode, const plant_work *work,
                         const double *y, const double *duties, motor_flow *flows) {
  bool any = false;
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    if (!mechanics_is_stuck(model, mode, motor->axis) || duties[k] == 0 || mode->motors[k].cut) {
      continue;
    }
    any = true;
    const waveform wave = waveform_of(model, work, y, k, duties[k]);
    for (size_t point = 0; point < POINTS; point++) {
      const double fraction =
          fmod(((double)point + 0.5) / POINTS + 1 - motor->part.bridge.phase, 1);
      flows[point * model->motor_count + k].current = waveform_at(&wave, fraction);
    }
  }
  return any;
}

// The mean speed, in periods and per unit of inertia, under a force that is `-holding` at each
// point of the period. The first period only finds the speed at which the second starts.
static double creep_under(const double *holding, size_t stride) {
  double speed = 0, mean = 0;
  for (size_t point = 0; point < 2 * (size_t)POINTS; point++) {
    speed = larger(speed - holding[point % POINTS * stride] / POINTS, 0);
    mean += point < POINTS ? 0 : speed / POINTS;
  }
  return mean;
}

// Whether an axis would go on against its sliding friction alone.
static bool would_run_on(const plant_model *model, const plant_work *work, size_t axis) {
  double stiction = model->axes[axis].stiction;
  for (const plant_motor *motor = model->motors; motor < model->motors + model->motor_count;
       motor++) {
    stiction += motor->axis == axis ? fabs(motor->ratio) * motor->gearing.stiction : 0;
  }
  return stiction > 0 && fabs(work->forces[axis].drive) > work->forces[axis].friction - stiction;
}

// A stuck axis's two root functions are the force by which friction holds it, either way.
void validity_ripple_motion(const plant_model *model, const plant_mode *mode,
                            const plant_work *work, const double *y, const double *duties,
                            plant_allocator *allocate, ripple_motion *motions) {
  const size_t stride = 2 * model->axis_count;
  motor_flow *flows = allocate(POINTS * model->motor_count, sizeof *flows);
  axis_force *forces = allocate(model->axis_count, sizeof *forces);
  double *holding = allocate(POINTS * stride, sizeof *holding);
  const bool any = sample_flows(model, mode, work, y, duties, flows);
  for (size_t point = 0; any && point < POINTS; point++) {
    mechanics_forces(model, mode, flows + point * model->motor_count, y, forces);
    mechanics_roots(model, mode, forces, y, holding + point * stride);
  }
  for (size_t axis = 0; axis < model->axis_count; axis++) {
    const double period = any ? stuck_period(model, mode, axis, duties) : 0;
    motions[axis] = (ripple_motion){0};
    if (period > 0) {
      const double forward = creep_under(holding + 2 * axis, stride);
      const double backward = creep_under(holding + 2 * axis + 1, stride);
      motions[axis] = (ripple_motion){(forward - backward) * period / model->axes[axis].inertia,
                                      forward + backward > 0 && would_run_on(model, work, axis)};
    }
  }
  free(flows);
  free(forces);
  free(holding);
}
