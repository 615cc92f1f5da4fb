#include "sim/control/sensors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant/maths.h"
#include "sim/base/memory.h"
#include "sim/base/random.h"

#define TURN (2 * MATHS_PI) // rad
#define MOST_COUNTS 9e18    // what an int64_t holds
#define MOST_VOLTS 2e6      // what an int32_t holds in mV
#define PICOSECONDS_PER_US 1000000

typedef struct {
  double counts_per_radian;
  int unused_bits; // of the 32
  int64_t edges;   // the true position at the last reading, in whole counts
  encoder_fault fault;
  random_stream noise;
} encoder;

typedef struct {
  int32_t millivolts;
  random_stream noise;
} voltmeter;

typedef struct {
  int64_t sampled; // the PWM period of the last reading
  random_stream noise;
} ammeter;

struct sensors {
  const scenario *nominal;
  encoder *encoders;     // per motor
  voltmeter *voltmeters; // per battery
  ammeter *ammeters;     // per motor
  double *currents;
  int16_t *request;
  uint32_t *count;
  int32_t *battery_mv;  // per bank
  uint16_t *limiter_mv; // likewise
  bool has_run;         // so a time of 0 is a reboot

  // With latency: a ring of past ticks. A row holds each motor's angle, each motor's current,
  // and then each battery's voltage.
  size_t width, capacity;
  size_t newest, oldest; // ticks since the start; `oldest` is the earliest still needed
  sim_time *times;
  double *rows;
  double *delayed; // one row
};

static random_stream open_noise(uint64_t seed, const char *sensor, const char *part) {
  char *name = format_text("%s of %s", sensor, part);
  random_stream stream = random_open(seed, name);
  free(name);
  return stream;
}

sensors *sensors_create(const scenario *nominal, uint64_t seed) {
  sensors *rig = allocate(1, sizeof *rig);
  rig->nominal = nominal;
  rig->encoders = allocate(nominal->motor_count, sizeof *rig->encoders);
  rig->voltmeters = allocate(nominal->battery_count, sizeof *rig->voltmeters);
  rig->ammeters = allocate(nominal->motor_count, sizeof *rig->ammeters);
  rig->currents = allocate(nominal->motor_count, sizeof *rig->currents);
  rig->request = allocate(nominal->motor_count, sizeof *rig->request);
  rig->count = allocate(nominal->motor_count, sizeof *rig->count);
  rig->battery_mv = allocate(nominal->bank_count, sizeof *rig->battery_mv);
  rig->limiter_mv = allocate(nominal->bank_count, sizeof *rig->limiter_mv);
  for (size_t m = 0; m < nominal->motor_count; m++) {
    const motor_spec *motor = &nominal->motors[m];
    rig->encoders[m] = (encoder){.counts_per_radian = motor->encoder.ticks / TURN,
                                 .unused_bits = 32 - (int)motor->encoder.bits,
                                 .noise = open_noise(seed, "encoder", motor->name)};
    rig->currents[m] = motor->current_sensor.present ? 0 : NAN;
    if (motor->current_sensor.present) {
      rig->ammeters[m] = (ammeter){-1, open_noise(seed, "current sensor", motor->name)};
    }
  }
  for (size_t b = 0; b < nominal->battery_count; b++) {
    rig->voltmeters[b].noise = open_noise(seed, "voltmeter", nominal->batteries[b].name);
  }
  const controller_spec *controller = &nominal->controller;
  rig->width = 2 * nominal->motor_count + nominal->battery_count;
  rig->capacity = (size_t)(controller->sensors.latency / controller->period) + 4;
  rig->times = allocate(rig->capacity, sizeof *rig->times);
  rig->rows = allocate(rig->capacity * rig->width, sizeof *rig->rows);
  rig->delayed = allocate(rig->width, sizeof *rig->delayed);
  return rig;
}

void sensors_free(sensors *rig) {
  free(rig->encoders);
  free(rig->voltmeters);
  free(rig->ammeters);
  free(rig->currents);
  free(rig->request);
  free(rig->count);
  free(rig->battery_mv);
  free(rig->limiter_mv);
  free(rig->times);
  free(rig->rows);
  free(rig->delayed);
  free(rig);
}

static double *row_of(const sensors *rig, size_t tick) {
  return &rig->rows[tick % rig->capacity * rig->width];
}

static sim_time time_of(const sensors *rig, size_t tick) {
  return rig->times[tick % rig->capacity];
}

// The truth as it was one latency ago, on a straight line between the ticks on either side.
static control_truth delay(sensors *rig, sim_time now, const control_truth *truth) {
  size_t motors = rig->nominal->motor_count;
  rig->newest += now > 0;
  rig->oldest = now > 0 ? rig->oldest : rig->newest;
  rig->times[rig->newest % rig->capacity] = now;
  double *row = row_of(rig, rig->newest);
  memcpy(row, truth->angle, motors * sizeof *row);
  memcpy(row + motors, truth->current, motors * sizeof *row);
  memcpy(row + 2 * motors, truth->voltage, rig->nominal->battery_count * sizeof *row);

  sim_time then = now - time_from_seconds(rig->nominal->controller.sensors.latency);
  while (rig->oldest < rig->newest && time_of(rig, rig->oldest + 1) <= then) {
    rig->oldest++;
  }
  size_t next = rig->oldest + (rig->oldest < rig->newest);
  sim_time start = time_of(rig, rig->oldest);
  double fraction =
      then > start ? (double)(then - start) / (double)(time_of(rig, next) - start) : 0;
  const double *before = row_of(rig, rig->oldest);
  const double *after = row_of(rig, next);
  for (size_t k = 0; k < rig->width; k++) {
    rig->delayed[k] = before[k] + fraction * (after[k] - before[k]);
  }
  control_truth seen = *truth;
  seen.angle = rig->delayed;
  seen.current = rig->delayed + motors;
  seen.voltage = rig->delayed + 2 * motors;
  return seen;
}

// Halves go away from zero. Unlike llround, this compiles to a few instructions.
static int64_t to_whole(double value) {
  return (int64_t)(value + copysign(0.5, value));
}

static uint32_t read_encoder(encoder *sensor, uint32_t count, double angle, encoder_fault state,
                             double noise) {
  double position = angle * sensor->counts_per_radian;
  if (noise > 0 && sensor->counts_per_radian > 0) {
    position += noise * random_normal(&sensor->noise);
  }
  int64_t edges = to_whole(clamp(position, -MOST_COUNTS, MOST_COUNTS));
  uint32_t moved = (uint32_t)edges - (uint32_t)sensor->edges;
  if (state == ENCODER_ZEROED && sensor->fault != ENCODER_ZEROED) {
    count = 0;
  }
  if (state != ENCODER_UNPLUGGED) {
    count += state == ENCODER_REVERSED ? -moved : moved;
  }
  sensor->edges = edges;
  sensor->fault = state;
  return (uint32_t)((int32_t)(count << sensor->unused_bits) >> sensor->unused_bits);
}

static void read_voltmeter(voltmeter *sensor, const sensors_spec *spec, double volts) {
  if (spec->voltage_noise > 0) {
    volts += spec->voltage_noise * random_normal(&sensor->noise);
  }
  double steps = (double)to_whole(clamp(volts, -MOST_VOLTS, MOST_VOLTS) / spec->voltage_step);
  sensor->millivolts = (int32_t)to_whole(steps * spec->voltage_step * 1000);
}

static double read_ammeter(ammeter *sensor, const current_sensor_spec *spec, double amps) {
  if (spec->noise > 0) {
    amps += spec->noise * random_normal(&sensor->noise);
  }
  return spec->step > 0 ? round(amps / spec->step) * spec->step : amps;
}

const double *sensors_currents(const sensors *rig) {
  return rig->currents;
}

const int32_t *sensors_millivolts(const sensors *rig) {
  return rig->battery_mv;
}

ptc_inputs sensors_read(sensors *rig, sim_time now, const control_truth *truth) {
  const scenario *nominal = rig->nominal;
  const sensors_spec *spec = &nominal->controller.sensors;
  control_truth seen = spec->latency > 0 ? delay(rig, now, truth) : *truth;
  for (size_t m = 0; m < nominal->motor_count; m++) {
    rig->request[m] = (int16_t)to_whole(seen.request[m] * PTC_FULL_COMMAND);
    rig->count[m] = read_encoder(&rig->encoders[m], rig->count[m], seen.angle[m],
                                 seen.world->motors[m].encoder.fault, spec->count_noise);
    if (now == 0 && rig->has_run) {
      rig->count[m] = 0;
    }
    const current_sensor_spec *sensor = &nominal->motors[m].current_sensor;
    if (sensor->present && rig->ammeters[m].sampled != seen.sampled[m]) {
      rig->ammeters[m].sampled = seen.sampled[m];
      rig->currents[m] = read_ammeter(&rig->ammeters[m], sensor, seen.current[m]);
    }
  }
  rig->has_run = true;
  for (size_t b = 0; b < nominal->battery_count; b++) {
    read_voltmeter(&rig->voltmeters[b], spec, seen.voltage[b]);
  }
  for (size_t b = 0; b < nominal->bank_count; b++) {
    rig->battery_mv[b] = rig->voltmeters[nominal->banks[b].part.battery].millivolts;
    rig->limiter_mv[b] = (uint16_t)ptc_clamp(rig->battery_mv[b], 0, UINT16_MAX);
  }
  return (ptc_inputs){.time_us = (uint32_t)(now / PICOSECONDS_PER_US),
                      .request = rig->request,
                      .count = rig->count,
                      .battery_mv = rig->limiter_mv};
}
