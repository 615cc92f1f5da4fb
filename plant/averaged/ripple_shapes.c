#include "plant/averaged/ripple_shapes.h"

#include <math.h>
#include <stdlib.h>

#define LEAST_BEND 0.7 // time constants in a pulse, from which it is drawn as two lines

static ripple_tap tap_of(const plant_model *model, size_t bank, double omega) {
  const bank_part *part = &model->banks[bank].part;
  ripple_tap tap = {.bank = bank};
  for (size_t k = 0; k < BANDS; k++) {
    band ideal = {{0}, band_orders(k) * (float)(omega * part->capacitance)};
    tap.capacitor.at[k] = band_times(ideal, band_divider(band_scaled(ideal, (float)part->esr)));
  }
  return tap;
}

static bool share_carrier(const plant_model *model, size_t a, size_t b) {
  return motor_battery(model, &model->motors[a]) == motor_battery(model, &model->motors[b]) &&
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
  size_t first_member = first_cell ? layout->cells[first_cell - 1].members.end : 0;
  size_t placed = first_member;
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
  layout->groups[layout->group_count++] = (ripple_group){
      layout->carrier_count, {first_cell, layout->cell_count}, {first_member, placed}};
}

static void add_carrier(const plant_model *model, size_t leader, ripple_layout *layout) {
  ripple_carrier carrier = {.battery = motor_battery(model, &model->motors[leader]),
                            .omega = 2 * MATHS_PI * model->motors[leader].part.bridge.frequency,
                            .taps.first = layout->tap_count};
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
  layout->carriers[layout->carrier_count++] = carrier;
}

void *ripple_layout_create(const plant_model *model, plant_allocator *allocate) {
  size_t motors = model->motor_count;
  ripple_layout *layout = allocate(1, sizeof *layout);
  *layout = (ripple_layout){.carriers = allocate(motors, sizeof(ripple_carrier)),
                            .taps = allocate(motors * model->bank_count, sizeof(ripple_tap)),
                            .groups = allocate(motors, sizeof(ripple_group)),
                            .cells = allocate(motors, sizeof(ripple_cell)),
                            .members = allocate(motors, sizeof(size_t))};
  for (size_t k = 0; k < motors; k++) {
    if (is_first(model, share_carrier, k)) {
      add_carrier(model, k, layout);
    }
  }
  return layout;
}

void ripple_layout_free(void *data) {
  ripple_layout *layout = data;
  free(layout->carriers);
  free(layout->taps);
  free(layout->groups);
  free(layout->cells);
  free(layout->members);
  free(layout);
}

void *ripple_shapes_create(const plant_model *model, plant_allocator *allocate) {
  ripple_shapes *shapes = allocate(1, sizeof *shapes);
  shapes->pulses = allocate(MOST_PULSES * model->motor_count, sizeof *shapes->pulses);
  shapes->edges = allocate(MOTOR_EDGES * model->motor_count, sizeof *shapes->edges);
  shapes->edge_counts = allocate(model->ripple->cell_count, sizeof *shapes->edge_counts);
  shapes->chopping = allocate(model->ripple->group_count, sizeof *shapes->chopping);
  return shapes;
}

void ripple_shapes_free(void *data) {
  ripple_shapes *shapes = data;
  free(shapes->pulses);
  free(shapes->edges);
  free(shapes->edge_counts);
  free(shapes->chopping);
  free(shapes);
}

// The cosines and sines of four angles in whole turns, as quick_turn gives one.
static inline band four_turns(const double *turns) {
  lanes x;
  for (size_t k = 0; k < LANES; k++) {
    x[k] = (float)(turns[k] - nearest(turns[k]));
  }
  x *= (float)(MATHS_PI / 2); // a quarter of the angle
  lanes x2 = x * x;
  lanes x4 = x2 * x2;
  band p = {
      (1 - x2 * (1.F / 2)) + x4 * (1.F / 24 - x2 * (1.F / 720) + x4 * (1.F / 40320)),
      x * ((1 - x2 * (1.F / 6)) + x4 * (1.F / 120 - x2 * (1.F / 5040) + x4 * (1.F / 362880)))};
  p = band_times(p, p);
  return band_times(p, p);
}

// Each harmonic's rotation, for each of four fundamentals.
static inline void rotations(band one, band all[LANES][TAIL]) {
  band two = band_times(one, one);
  band three = band_times(two, one);
  band four = band_times(two, two);
  for (size_t j = 0; j < LANES; j++) {
    all[j][0] = (band){{one.re[j], two.re[j], three.re[j], four.re[j]},
                       {one.im[j], two.im[j], three.im[j], four.im[j]}};
    band step = {(lanes){0} + four.re[j], (lanes){0} + four.im[j]};
    for (size_t k = 1; k < TAIL; k++) {
      all[j][k] = band_times(all[j][k - 1], step);
    }
  }
}

// Adds a straight piece of a pulse, along which the spread's shape runs from `from` to `to`. The
// rotations are those of its middle's delay and of half its width.
static void add_piece(const band *delay, const band *half, double width, double from, double to,
                      pulse_shape *shape) {
  float per_width = (float)(1 / width);
  for (size_t k = 0; k < TAIL; k++) {
    lanes per_order = (float)(1 / MATHS_PI) / band_orders(k);
    lanes flat = half[k].im * per_order;
    lanes ramp = (half[k].re - flat * per_width) * per_order;
    band spread = {flat * (float)((from + to) / 2), ramp * (float)((to - from) / 2)};
    shape->level[k] = band_plus(shape->level[k], (band){delay[k].re * flat, delay[k].im * flat});
    shape->spread[k] = band_plus(shape->spread[k], band_times(delay[k], spread));
  }
}

static void add_edge(pulse_edge edge, pulse_shape *shape) {
  if (edge.at > 1) {
    edge.at -= 1;
    shape->wrapped_slope -= edge.spread_slope;
    shape->mean_weight -= edge.level_jump;
  }
  shape->edges[shape->edge_count++] = edge;
}

static void shape_pulse(size_t pulse, double centre, double width, double time_constants,
                        pulse_shape *shape) {
  double start = centre - width / 2;
  start -= nearest(start);
  start += start < 0;
  for (size_t k = 0; k < TAIL; k++) {
    shape->level[k] = shape->spread[k] = (band){0};
  }
  shape->per_width = 1 / width;
  shape->mean_weight = -width;
  shape->wrapped_slope = 0;

  // From 0 through a knee to 1, with the exponential's mean. A straight line has its knee at 1.
  bool bends = time_constants > LEAST_BEND;
  double mean = bends ? winding_span_of(time_constants).mean : 0.5;
  double knee_at = bends ? 2 * mean * (1 - mean) : 1;
  double knee = bends ? 1 - 2 * square(1 - mean) : 1;
  double mean_square = (knee_at * square(knee) + (1 - knee_at) * (square(knee) + knee + 1)) / 3;
  double unit = 1 / sqrt(mean_square - square(mean));
  const double height[] = {-mean * unit, (knee - mean) * unit, (1 - mean) * unit};

  double first = width * knee_at;
  double slope = (height[1] - height[0]) / first;
  double second = width - first;
  band turned[LANES][TAIL];
  rotations(four_turns(
                (double[]){-start - first / 2, first / 2, -start - first - second / 2, second / 2}),
            turned);
  add_piece(turned[0], turned[1], first, height[0], height[1], shape);
  add_edge((pulse_edge){start, 1, height[0], slope, pulse}, shape);
  if (bends) {
    double later_slope = (height[2] - height[1]) / second;
    add_piece(turned[2], turned[3], second, height[1], height[2], shape);
    add_edge((pulse_edge){start + first, 0, 0, later_slope - slope, pulse}, shape);
    slope = later_slope;
  }
  add_edge((pulse_edge){start + width, -1, -height[2], -slope, pulse}, shape);
}

ALSO_FOR_AVX2 void ripple_reshape(const plant_model *model, size_t motor, plant_mode *mode) {
  const bridge_pulses *pulses = &mode->motors[motor].pulses;
  double cold_periods = model->motors[motor].cold_time * model->motors[motor].frequency;
  for (size_t k = 0; k < MOST_PULSES; k++) {
    size_t pulse = MOST_PULSES * motor + k;
    mode->ripple->pulses[pulse].edge_count = 0;
    if (k < pulses->count && pulses->width > 0 && pulses->width < 1) {
      double width = pulses->width / (double)pulses->count;
      shape_pulse(pulse, pulses->centre[k], width, width / cold_periods,
                  &mode->ripple->pulses[pulse]);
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

static size_t sort_cell(const ripple_layout *layout, index_range members, ripple_shapes *shapes) {
  pulse_edge *edges = shapes->edges + MOTOR_EDGES * members.first;
  size_t count = 0;
  // Starts go in first: they often coincide, and are then already in order.
  for (size_t e = 0; e < PULSE_EDGES; e++) {
    for (size_t m = members.first; m < members.end; m++) {
      const pulse_shape *pulses = &shapes->pulses[MOST_PULSES * layout->members[m]];
      for (size_t k = 0; k < MOST_PULSES && e < pulses[k].edge_count; k++) {
        count = insert_edge(pulses[k].edges[e], edges, count);
      }
    }
  }
  return count;
}

void ripple_sort_edges(const plant_model *model, plant_mode *mode) {
  const ripple_layout *layout = model->ripple;
  ripple_shapes *shapes = mode->ripple;
  shapes->chopping_count = 0;
  for (size_t g = 0; g < layout->group_count; g++) {
    bool chops = false;
    for (size_t c = layout->groups[g].cells.first; c < layout->groups[g].cells.end; c++) {
      shapes->edge_counts[c] = sort_cell(layout, layout->cells[c].members, shapes);
      chops |= shapes->edge_counts[c] > 0;
    }
    if (chops) {
      shapes->chopping[shapes->chopping_count++] = g;
    }
  }
}
