#include "plant/averaged/ripple.h"

#include <math.h>
#include <string.h>

#define MOST_GROWTH 0.2 // of a group's pulses, over which its ripple is scaled and not solved anew

enum { REUSING_PASSES = 2 }; // of one evaluation: the small jumps of reuse upset a slow iteration

#define TAIL_SEED 1e-4F // A; gives the tail a phase where interleaving empties the band below it

// A cell's current at some point of the period, and its integrals up to there. It may be off by a
// constant, which is no part of the ripple.
typedef struct {
  double current, slope; // A, and A per period
  double charge, square;
} running_current;

static inline void integrate_on(running_current *now, double span) {
  double change = now->slope * span;
  double middle = now->current + change / 2;
  now->charge += span * middle;
  now->square += span * (square(middle) + square(change) * (1. / 12));
  now->current += change;
}

// Sums a cell's pulses into its first harmonics, and returns their slope at the period's start.
static double sum_pulses(const ripple_layout *layout, const ripple_cell *cell,
                         const pulse_shape *shapes, const supply_pulse *supply, double *charge,
                         spectrum *current) {
  band sum[TAIL] = {0};
  double slope = 0;
  for (size_t m = cell->members.first; m < cell->members.end; m++) {
    size_t first = MOST_PULSES * layout->members[m];
    for (size_t p = first; p < first + MOST_PULSES && shapes[p].edge_count; p++) {
      for (size_t k = 0; k < TAIL; k++) {
        sum[k] =
            band_plus(sum[k], band_plus(band_scaled(shapes[p].level[k], (float)supply[p].level),
                                        band_scaled(shapes[p].spread[k], (float)supply[p].spread)));
      }
      slope += shapes[p].wrapped_slope * supply[p].spread;
      charge[p] = 0;
    }
  }
  memcpy(current->at, sum, sizeof sum);
  return slope;
}

// Follows a cell's current through one period. For a pulse that wraps round the period's end,
// `charge` comes out short by the whole period's.
static running_current integrate_cell(double slope, const pulse_edge *edges, size_t count,
                                      const supply_pulse *supply, double *charge) {
  running_current now = {.slope = slope};
  double at = 0;
  for (const pulse_edge *edge = edges; edge < edges + count; edge++) {
    const supply_pulse *pulse = &supply[edge->pulse];
    integrate_on(&now, edge->at - at);
    at = edge->at;
    now.current += edge->level_jump * pulse->level + edge->spread_jump * pulse->spread;
    now.slope += edge->spread_slope * pulse->spread;
    charge[edge->pulse] -= edge->level_jump * now.charge;
  }
  integrate_on(&now, 1 - at);
  return now;
}

// Shares each odd and even pair of harmonics between two lanes, since center-aligned PWM may have
// no odd ones.
static lanes mixed(lanes a) {
  return (lanes){a[0], a[2], -a[2], -a[0]} + (lanes){a[1], a[3], a[3], a[1]};
}

// Gives each of the tail's frequencies a quarter of its power, and the phases of the band below
// it: where two banks' edges coincide, their tails then add as they should.
static void fill_tail(double variance, cell_work *own) {
  lanes power = {0};
  for (size_t k = 0; k < TAIL; k++) {
    power += band_dot(own->current.at[k], own->current.at[k]);
  }
  own->tail = larger(variance - lanes_mean(power), 0);
  band below = own->current.at[TAIL - 1];
  band pattern = {mixed(below.re), mixed(below.im)};
  pattern.re += TAIL_SEED;
  pattern.im += TAIL_SEED;
  lanes size = (float)(own->tail / (2 * LANES)) / (band_dot(pattern, pattern) + 1e-30F);
  for (size_t k = 0; k < LANES; k++) {
    size[k] = sqrtf(size[k]);
  }
  own->current.at[TAIL] = (band){pattern.re * size, pattern.im * size};
}

static void limit_ripple(const tap_work *tap, cell_work *own) {
  lanes strain = {0};
  for (size_t k = 0; k < BANDS; k++) {
    strain += tap->strain[k] * band_dot(own->current.at[k], own->current.at[k]);
  }
  own->linear = square(1 + MOST_GROWTH) * lanes_mean(strain) <= 1;
  own->passed =
      square(tap->passed) * lanes_mean(strain) > 1 ? 1 / sqrt(lanes_mean(strain)) : tap->passed;
  if (own->passed < 1) {
    own->tail *= square(own->passed);
    for (size_t k = 0; k < BANDS; k++) {
      own->current.at[k] = band_scaled(own->current.at[k], (float)own->passed);
    }
  }
}

// Volts on a tap's bus, given the terminals' and the bridges' current.
static inline band bus_band(const tap_work *tap, size_t k, band terminals, band current) {
  return band_times(tap->divider.at[k], band_plus(terminals, band_scaled(current, -tap->fuse)));
}

// Finds the shifts of a cell's motors, and returns the cell's `heat`.
static double shift_cell(const ripple_layout *layout, size_t index, const spectrum *terminals,
                         const pulse_shape *shapes, const supply_pulse *supply,
                         const ripple_work *ripple, double *shift) {
  const ripple_cell *cell = &layout->cells[index];
  const tap_work *tap = &ripple->taps[cell->tap];
  const cell_work *own = &ripple->cells[index];

  // The bus is -tail_ohms times the current, plus `rest` in the first harmonics.
  band tail = own->current.at[TAIL];
  double tail_lost = -lanes_mean(band_dot(bus_band(tap, TAIL, terminals->at[TAIL], tail), tail));
  double tail_ohms = larger(tail_lost, 0) / larger(own->tail, 1e-20);
  band rest[TAIL];
  lanes lost = {0};
  for (size_t k = 0; k < TAIL; k++) {
    band bus = bus_band(tap, k, terminals->at[k], own->current.at[k]);
    lost -= band_dot(bus, own->current.at[k]);
    rest[k] = band_plus(bus, band_scaled(own->current.at[k], (float)tail_ohms));
  }
  double heat = -lanes_mean(lost) - tail_lost;

  for (size_t m = cell->members.first; m < cell->members.end; m++) {
    size_t motor = layout->members[m];
    size_t first = MOST_PULSES * motor;
    size_t p = first;
    lanes overlap = {0};
    double excess = 0; // of the cell's charge within the pulses over its mean's
    double level = 0;
    for (; p < first + MOST_PULSES && shapes[p].edge_count; p++) {
      for (size_t k = 0; k < TAIL; k++) {
        overlap += band_dot(rest[k], shapes[p].level[k]);
      }
      excess += ripple->charge[p] + own->mean * shapes[p].mean_weight;
      level += supply[p].level;
    }
    double per_pulse =
        (lanes_mean(overlap) - tail_ohms * own->passed * excess) * (p - first == 2 ? 0.5 : 1);
    shift[motor] = p > first ? per_pulse * shapes[first].per_width : 0;
    heat -= per_pulse * level;
  }
  return heat;
}

// Finds the current of each cell in a group, and from them the volts at the terminals.
static spectrum solve_group(const ripple_layout *layout, const ripple_shapes *shapes,
                            index_range cells, const spectrum *source, const supply_pulse *supply,
                            ripple_work *ripple) {
  spectrum drawn = {0};
  for (size_t c = cells.first; c < cells.end; c++) {
    const ripple_cell *cell = &layout->cells[c];
    cell_work *own = &ripple->cells[c];
    double slope = sum_pulses(layout, cell, shapes->pulses, supply, ripple->charge, &own->current);
    running_current whole = integrate_cell(slope, shapes->edges + MOTOR_EDGES * cell->members.first,
                                           shapes->edge_counts[c], supply, ripple->charge);
    own->mean = whole.charge;
    fill_tail(whole.square - square(whole.charge), own);
    limit_ripple(&ripple->taps[cell->tap], own);
    for (size_t k = 0; k < BANDS; k++) {
      drawn.at[k] = band_plus(
          drawn.at[k], band_times(ripple->taps[cell->tap].divider.at[k], own->current.at[k]));
    }
  }
  for (size_t k = 0; k < BANDS; k++) {
    drawn.at[k] = band_scaled(band_times(source->at[k], drawn.at[k]), -1);
  }
  return drawn;
}

// Ripple is linear in the pulses, so a group's last solution holds while they only change in
// proportion. A motor's second pulse moves with its first.
static bool still_holds(const size_t *first, const size_t *end, const supply_pulse *supply,
                        const ripple_work *ripple, group_work *own) {
  double growth = 0;
  for (const size_t *motor = first; motor < end; motor++) {
    supply_pulse now = supply[MOST_PULSES * *motor];
    supply_pulse then = ripple->solved[*motor];
    growth += (now.level - then.level) * then.level + (now.spread - then.spread) * then.spread;
  }
  own->scale = 1 + clamp(growth * own->per_square, -own->most_growth, own->most_growth);
  double rest = 0;
  for (const size_t *motor = first; motor < end; motor++) {
    supply_pulse now = supply[MOST_PULSES * *motor];
    supply_pulse then = ripple->solved[*motor];
    rest += fabs(now.level - own->scale * then.level) + fabs(now.spread - own->scale * then.spread);
  }
  return rest <= ripple->tolerance * own->size;
}

static void note_solution(const size_t *first, const size_t *end, const supply_pulse *supply,
                          ripple_work *ripple, group_work *own) {
  double size = 0;
  double squares = 1e-30;
  for (const size_t *motor = first; motor < end; motor++) {
    supply_pulse now = ripple->solved[*motor] = supply[MOST_PULSES * *motor];
    size += fabs(now.level) + fabs(now.spread);
    squares += square(now.level) + square(now.spread);
  }
  *own = (group_work){.epoch = ripple->epoch,
                      .size = size,
                      .per_square = 1 / squares,
                      .most_growth = MOST_GROWTH,
                      .scale = 1};
}

void ripple_solve(const plant_model *model, const plant_mode *mode, const supply_pulse *supply,
                  ripple_work *ripple, double *shift) {
  const ripple_layout *layout = model->ripple;
  const ripple_shapes *shapes = mode->ripple;
  ripple->epoch += ++ripple->passes > REUSING_PASSES;
  memset(shift, 0, model->motor_count * sizeof *shift);
  for (const size_t *g = shapes->chopping; g < shapes->chopping + shapes->chopping_count; g++) {
    const ripple_group *group = &layout->groups[*g];
    const size_t *first = layout->members + group->members.first;
    const size_t *end = layout->members + group->members.end;
    group_work *own = &ripple->groups[*g];
    if (own->epoch != ripple->epoch || !still_holds(first, end, supply, ripple, own)) {
      note_solution(first, end, supply, ripple, own);
      ripple->terminals[*g] = solve_group(layout, shapes, group->cells,
                                          &ripple->carriers[group->carrier].source, supply, ripple);
      for (size_t k = group->cells.first; k < group->cells.end; k++) {
        ripple->cells[k].heat = shift_cell(layout, k, &ripple->terminals[*g], shapes->pulses,
                                           supply, ripple, ripple->shift);
        own->most_growth *= ripple->cells[k].linear;
      }
    }
    for (const size_t *motor = first; motor < end; motor++) {
      shift[*motor] = own->scale * ripple->shift[*motor];
    }
  }
}

// Every bank on the battery carries some of a group's ripple, if only through its capacitor.
static void find_squares(const ripple_layout *layout, const ripple_carrier *carrier, size_t group,
                         ripple_work *ripple, tap_squares *squares) {
  static const cell_work idle;
  spectrum total = {0};
  size_t cell = layout->groups[group].cells.first;
  for (size_t t = carrier->taps.first; t < carrier->taps.end; t++) {
    bool drives = cell < layout->groups[group].cells.end && layout->cells[cell].tap == t;
    const cell_work *own = drives ? &ripple->cells[cell++] : &idle;
    const tap_work *tap = &ripple->taps[t];
    lanes in_fuse = {0};
    lanes in_capacitor = {0};
    for (size_t k = 0; k < BANDS; k++) {
      band bus = bus_band(tap, k, ripple->terminals[group].at[k], own->current.at[k]);
      band capacitor = band_times(layout->taps[t].capacitor.at[k], bus);
      band fuse = band_plus(own->current.at[k], capacitor);
      in_fuse += band_dot(fuse, fuse);
      in_capacitor += band_dot(capacitor, capacitor);
      total.at[k] = band_plus(total.at[k], fuse);
    }
    squares[layout->taps[t].bank] =
        (tap_squares){lanes_mean(in_fuse), lanes_mean(in_capacitor), own->heat};
  }
  lanes in_battery = {0};
  for (size_t k = 0; k < BANDS; k++) {
    in_battery += band_dot(total.at[k], total.at[k]);
  }
  ripple->groups[group].battery_square = lanes_mean(in_battery);
  ripple->groups[group].has_squares = true;
}

void ripple_add_squares(const plant_model *model, const plant_mode *mode, ripple_work *ripple,
                        plant_work *work) {
  const ripple_layout *layout = model->ripple;
  const ripple_shapes *shapes = mode->ripple;
  for (size_t k = 0; k < model->bank_count; k++) {
    work->banks[k].ripple_heat = 0;
  }
  for (const size_t *g = shapes->chopping; g < shapes->chopping + shapes->chopping_count; g++) {
    const ripple_carrier *carrier = &layout->carriers[layout->groups[*g].carrier];
    const group_work *own = &ripple->groups[*g];
    tap_squares *squares = ripple->squares + *g * model->bank_count;
    if (!own->has_squares) {
      find_squares(layout, carrier, *g, ripple, squares);
    }
    double scale = square(own->scale);
    for (size_t k = 0; k < model->bank_count; k++) {
      work->banks[k].square += scale * squares[k].fuse;
      work->banks[k].capacitor_square += scale * squares[k].capacitor;
      work->banks[k].ripple_heat += scale * squares[k].heat;
    }
    work->batteries[carrier->battery].square += scale * own->battery_square;
  }
}
