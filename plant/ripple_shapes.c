// The parts of the ripple solution that change only with the model or with a command.
#include <stdlib.h>

#include "plant/ripple_parts.h"

static phasor capacitor_admittance(const bank_part *bank, double omega) {
  double susceptance = omega * bank->capacitance;
  double loss = susceptance * bank->esr;
  return (phasor){susceptance * loss / (1 + square(loss)), susceptance / (1 + square(loss))};
}

static ripple_tap tap_of(const plant_model *model, size_t bank, double omega) {
  const bank_part *part = &model->banks[bank].part;
  ripple_tap tap = {.bank = bank, .tail = capacitor_admittance(part, TAIL_ORDER * omega)};
  for (size_t k = 0; k < HARMONICS; k++) {
    phasor admittance = capacitor_admittance(part, (double)(k + 1) * omega);
    tap.capacitor.at[k / LANES].re[k % LANES] = (float)admittance.re;
    tap.capacitor.at[k / LANES].im[k % LANES] = (float)admittance.im;
  }
  return tap;
}

static size_t battery_of(const plant_model *model, size_t motor) {
  return model->banks[model->motors[motor].part.bank].part.battery;
}

static bool share_carrier(const plant_model *model, size_t a, size_t b) {
  return battery_of(model, a) == battery_of(model, b) &&
         model->motors[a].part.bridge.frequency == model->motors[b].part.bridge.frequency;
}

static bool share_oscillator(const plant_model *model, size_t a, size_t b) {
  return a == b || (share_carrier(model, a, b) && !model->motors[a].part.bridge.free_running &&
                    !model->motors[b].part.bridge.free_running);
}

typedef bool motor_relation(const plant_model *model, size_t a, size_t b);

static bool is_first(const plant_model *model, motor_relation *related, size_t motor) {
  size_t first = 0;
  while (!related(model, first, motor)) {
    first++;
  }
  return first == motor;
}

static void add_group(const plant_model *model, index_range taps, size_t leader,
                      ripple_layout *layout) {
  size_t first_cell = layout->cell_count;
  size_t placed = first_cell ? layout->cells[first_cell - 1].members.end : 0;
  for (size_t tap = taps.first; tap < taps.end; tap++) {
    size_t first = placed;
    for (size_t k = leader; k < model->motor_count; k++) {
      if (model->motors[k].part.bank == layout->taps[tap].bank &&
          share_oscillator(model, leader, k)) {
        layout->members[placed++] = k;
      }
    }
    if (placed > first) {
      layout->cells[layout->cell_count++] = (ripple_cell){tap, {first, placed}};
    }
  }
  layout->groups[layout->group_count++] = (index_range){first_cell, layout->cell_count};
}

static void add_carrier(const plant_model *model, size_t leader, ripple_layout *layout) {
  ripple_carrier carrier = {.battery = battery_of(model, leader),
                            .omega = 2 * MATHS_PI * model->motors[leader].part.bridge.frequency,
                            .taps.first = layout->tap_count,
                            .groups.first = layout->group_count};
  for (size_t k = 0; k < model->bank_count; k++) {
    if (model->banks[k].part.battery == carrier.battery) {
      layout->taps[layout->tap_count++] = tap_of(model, k, carrier.omega);
    }
  }
  carrier.taps.end = layout->tap_count;
  for (size_t k = leader; k < model->motor_count; k++) {
    if (share_carrier(model, leader, k) && is_first(model, share_oscillator, k)) {
      add_group(model, carrier.taps, k, layout);
    }
  }
  carrier.groups.end = layout->group_count;
  layout->carriers[layout->carrier_count++] = carrier;
}

ripple_layout *ripple_layout_create(const plant_model *model, plant_allocator *allocate) {
  size_t motors = model->motor_count;
  ripple_layout *layout = allocate(1, sizeof *layout);
  *layout = (ripple_layout){.carriers = allocate(motors, sizeof(ripple_carrier)),
                            .taps = allocate(motors * model->bank_count, sizeof(ripple_tap)),
                            .groups = allocate(motors, sizeof(index_range)),
                            .cells = allocate(motors, sizeof(ripple_cell)),
                            .members = allocate(motors, sizeof(size_t))};
  for (size_t k = 0; k < motors; k++) {
    if (is_first(model, share_carrier, k)) {
      add_carrier(model, k, layout);
    }
  }
  return layout;
}

void ripple_layout_free(ripple_layout *layout) {
  if (layout) {
    free(layout->carriers);
    free(layout->taps);
    free(layout->groups);
    free(layout->cells);
    free(layout->members);
    free(layout);
  }
}

ripple_shapes *ripple_shapes_create(const plant_model *model, plant_allocator *allocate) {
  ripple_shapes *shapes = allocate(1, sizeof *shapes);
  shapes->pulses = allocate(MOST_PULSES * model->motor_count, sizeof *shapes->pulses);
  shapes->edges = allocate(MOTOR_EDGES * model->motor_count, sizeof *shapes->edges);
  shapes->edge_counts = allocate(model->ripple->cell_count, sizeof *shapes->edge_counts);
  return shapes;
}

void ripple_shapes_free(ripple_shapes *shapes) {
  if (shapes) {
    free(shapes->pulses);
    free(shapes->edges);
    free(shapes->edge_counts);
    free(shapes);
  }
}

// Each harmonic's rotation over `turns` of the fundamental.
static spectrum rotations(double turns) {
  phasor one = quick_turn(turns);
  phasor two = phasor_times(one, one);
  phasor three = phasor_times(two, one);
  phasor four = phasor_times(two, two);
  spectrum all = {{{{(float)one.re, (float)two.re, (float)three.re, (float)four.re},
                    {(float)one.im, (float)two.im, (float)three.im, (float)four.im}}}};
  band step = {(lanes){0} + (float)four.re, (lanes){0} + (float)four.im};
  for (size_t k = 1; k < BANDS; k++) {
    all.at[k] = band_times(all.at[k - 1], step);
  }
  return all;
}

static void shape_pulse(double centre, double width, pulse_shape *shape) {
  double start = centre - width / 2;
  start -= nearest(start);
  shape->start = start < 0 ? start + 1 : start;
  shape->width = width;
  shape->per_width = 1 / width;

  spectrum delay = rotations(-centre);
  spectrum half = rotations(width / 2);
  for (size_t k = 0; k < BANDS; k++) {
    lanes per_order = (float)(1 / MATHS_PI) / band_orders(k);
    lanes level = half.at[k].im * per_order;
    lanes rise = (level * (float)shape->per_width - half.at[k].re) * per_order / 2;
    shape->level.at[k] = (band){delay.at[k].re * level, delay.at[k].im * level};
    shape->rise.at[k] = (band){delay.at[k].im * rise, -delay.at[k].re * rise};
  }
}

void ripple_reshape(size_t motor, plant_mode *mode) {
  const bridge_pulses *pulses = &mode->motors[motor].pulses;
  for (size_t k = 0; k < MOST_PULSES; k++) {
    pulse_shape *shape = &mode->ripple->pulses[MOST_PULSES * motor + k];
    shape->width = 0;
    if (k < pulses->count && pulses->width > 0) {
      shape_pulse(pulses->centre[k], pulses->width / (double)pulses->count, shape);
    }
  }
}

static size_t insert_edge(pulse_edge edge, pulse_edge *edges, size_t count) {
  size_t place = count;
  for (; place > 0 && edges[place - 1].at > edge.at; place--) {
    edges[place] = edges[place - 1];
  }
  edges[place] = edge;
  return count + 1;
}

void ripple_sort_edges(const plant_model *model, plant_mode *mode) {
  const ripple_layout *layout = model->ripple;
  for (size_t c = 0; c < layout->cell_count; c++) {
    index_range members = layout->cells[c].members;
    pulse_edge *edges = mode->ripple->edges + MOTOR_EDGES * members.first;
    size_t count = 0;
    // Starts go in first: they often coincide, and are then already in order.
    for (int sign = 1; sign >= -1; sign -= 2) {
      for (size_t k = MOST_PULSES * members.first; k < MOST_PULSES * members.end; k++) {
        size_t pulse = MOST_PULSES * layout->members[k / MOST_PULSES] + k % MOST_PULSES;
        const pulse_shape *shape = &mode->ripple->pulses[pulse];
        if (shape->width > 0) {
          double at = sign > 0 ? shape->start : shape->start + shape->width;
          count = insert_edge((pulse_edge){at > 1 ? at - 1 : at, sign, pulse}, edges, count);
        }
      }
    }
    mode->ripple->edge_counts[c] = count;
  }
}
