#include "sim/engine/drive.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { MANY_COMMANDS = 8 };

drive drive_create(const plant_model *model) {
  drive bridges = {.model = model, .motors = allocate(model->motor_count, sizeof(motor_drive))};
  for (size_t k = 0; k < model->motor_count; k++) {
    const bridge_part *bridge = &model->motors[k].part.bridge;
    bridges.motors[k] = (motor_drive){.frame = time_from_seconds(bridge->frame),
                                      .latency = time_from_seconds(bridge->latency),
                                      .lowest = -1,
                                      .highest = 1,
                                      .changed_at = -1,
                                      .next_edge = SIM_NEVER};
  }
  return bridges;
}

void drive_free(drive *bridges) {
  for (size_t k = 0; k < bridges->model->motor_count; k++) {
    free(bridges->motors[k].queue);
  }
  free(bridges->motors);
}

static void make_room(motor_drive *motor) {
  if (motor->head > motor->capacity / 2) {
    motor->tail -= motor->head;
    memmove(motor->queue, motor->queue + motor->head, motor->tail * sizeof *motor->queue);
    motor->head = 0;
  } else {
    motor->capacity = 2 * motor->capacity + 16;
    motor->queue = reallocate(motor->queue, motor->capacity, sizeof *motor->queue);
  }
}

// When a command that is given `now` takes effect.
static sim_time drive_due(const motor_drive *motor, sim_time now) {
  sim_time read = motor->frame ? (now + motor->frame - 1) / motor->frame * motor->frame : now;
  return read + motor->latency;
}

// A loop that keeps in step with the frames never waits for one. It is taken to do so if the frame
// is the PWM period, or if many commands have shown it.
double drive_delay(const drive *bridges, size_t index) {
  const motor_drive *motor = &bridges->motors[index];
  const bridge_part *bridge = &bridges->model->motors[index].part.bridge;
  const bool in_step = !motor->late && (motor->prompt >= MANY_COMMANDS ||
                                        fabs(bridge->frame * bridge->frequency - 1) < 1e-3);
  return bridge->latency + (in_step ? 0 : bridge->frame / 2);
}

void drive_command(drive *bridges, size_t index, double command, sim_time now) {
  motor_drive *motor = &bridges->motors[index];
  double duty = bridge_duty(&bridges->model->motors[index].part.bridge, command);
  const sim_time due = drive_due(motor, now);
  ++*(due == now + motor->latency ? &motor->prompt : &motor->late);
  if (duty == motor->latest) {
    return;
  }
  motor->latest = duty;
  motor->commanded = true;
  if (motor->tail > motor->head && motor->queue[motor->tail - 1].due == due) {
    motor->tail--;
  } else if (motor->tail == motor->capacity) {
    make_room(motor);
  }
  motor->queue[motor->tail++] = (pending_duty){due, duty};
  bridges->next = time_earlier(bridges->next, due);
}

// Passes every edge up to `now`. Each is placed from the run's start, so none drifts.
static void pass_edges(const plant_motor *motor, sim_time now, motor_drive *own,
                       bridge_legs *legs) {
  while (own->next_edge <= now) {
    *legs = own->pattern.legs[own->slot];
    own->began_period |= own->slot == 0 && own->next_edge == now;
    if (++own->slot == own->pattern.count) {
      own->slot = 0;
      own->cycle++;
    }
    double periods =
        (double)own->cycle + (motor->part.bridge.phase + own->pattern.start[own->slot]);
    own->next_edge = own->pattern.count == 1
                         ? SIM_NEVER
                         : time_from_seconds(larger(periods, 0) / motor->frequency);
  }
}

static void start_pattern(const plant_motor *motor, sim_time now, motor_drive *own) {
  // From a period early, so that pass_edges finds the present slot as it finds every other.
  own->cycle =
      (int64_t)floor(time_in_seconds(now) * motor->frequency - motor->part.bridge.phase) - 1;
  own->slot = 0;
  own->next_edge = own->pattern.count ? 0 : SIM_NEVER;
}

// Returns true if the duty or the enabling changed.
static bool take_duty(motor_drive *own, sim_time now, bool enabled) {
  while (own->head < own->tail && own->queue[own->head].due <= now) {
    own->arrived = own->queue[own->head++].duty;
  }
  double duty = enabled ? clamp(own->arrived, own->lowest, own->highest) : 0;
  bool changed = duty != own->duty || enabled != own->enabled;
  if (changed && own->changed_at != now) {
    own->earlier_duty = own->enabled ? own->duty : NAN;
    own->changed_at = now;
  }
  own->duty = duty;
  own->enabled = enabled;
  return changed;
}

bool drive_update(drive *bridges, sim_time now, plant_mode *mode) {
  const plant_model *model = bridges->model;
  bool changed = false;
  bridges->next = SIM_NEVER;
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    motor_drive *own = &bridges->motors[k];
    bool retuned = take_duty(own, now, mode->supplies[motor_battery(model, motor)] != SUPPLY_OFF);
    if (retuned) {
      own->pattern = model->pwm->set_duty(model, k, own->enabled, own->duty, mode);
      start_pattern(motor, now, own);
      changed |= own->pattern.count == 0;
    }
    bridge_legs *legs = &mode->motors[k].legs;
    bridge_legs before = *legs;
    pass_edges(motor, now, own, legs);
    changed |= legs->a != before.a || legs->b != before.b;
    sim_time due = own->head < own->tail ? own->queue[own->head].due : SIM_NEVER;
    bridges->next = time_earlier(bridges->next, time_earlier(due, own->next_edge));
  }
  return changed;
}
