// Averaged PWM: every winding follows its periodic solution, and the bus voltages and their ripple
// are found together with them.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant/averaged/iteration.h"
#include "plant/averaged/ripple.h"
#include "plant/electrical/supply.h"
#include "plant/pwm.h"

enum { MOST_LAG_PASSES = 100, MOST_REFINEMENTS = 4 };
#define ROUGH_SHARE 0.01 // of a current, or of
#define ROUGH_AMPS 0.4   // this, which its slope may not be trusted to add
#define LEAST_AMPS 1e-3
#define LEAST_TOLERANCE 2e-6 // of the voltage: the ripple is only single precision

typedef struct {
  winding winding;
  double emf;    // V
  double across; // V across a slow winding's inductance
} motor_work;

typedef struct averaged_work {
  iteration voltages; // each bank's bus, then each motor's shift
  motor_work *motors;
  supply_pulse *supply;
  double *windings; // per bank: S with which its windings follow it at once
  ripple_work *ripple;
  bool has_squares;
} averaged_work;

typedef struct {
  const plant_model *model;
  const plant_mode *mode;
  const double *y;
  plant_work *work;
} problem;

static void *create_work(const plant_model *model, plant_allocator *allocate) {
  averaged_work *averaged = allocate(1, sizeof *averaged);
  *averaged = (averaged_work){
      .voltages = iteration_create(model->bank_count + model->motor_count, allocate),
      .motors = allocate(model->motor_count, sizeof(motor_work)),
      .supply = allocate(MOST_PULSES * model->motor_count, sizeof(supply_pulse)),
      .windings = allocate(model->bank_count, sizeof(double)),
      .ripple = ripple_work_create(model, allocate)};
  return averaged;
}

static void free_work(void *data) {
  averaged_work *averaged = data;
  iteration_free(&averaged->voltages);
  ripple_work_free(averaged->ripple);
  free(averaged->motors);
  free(averaged->supply);
  free(averaged->windings);
  free(averaged);
}

static bridge_pattern set_duty(const plant_model *model, size_t motor, bool enabled, double duty,
                               plant_mode *mode) {
  const bridge_part *bridge = &model->motors[motor].part.bridge;
  mode->motors[motor].pulses = enabled ? bridge_pulses_of(bridge, duty) : BRIDGE_OFF;
  ripple_reshape(model, motor, mode);
  return (bridge_pattern){0};
}

static void settle(const plant_model *model, plant_mode *mode, plant_work *work, double *y) {
  (void)work, (void)y;
  ripple_sort_edges(model, mode);
}

// Finds the voltage across the inductance at which the periodic solution carries the state's
// current. That current falls as the voltage rises, so a bracket keeps Newton's method safe.
static void solve_slow_winding(const problem *p, size_t index, winding_voltages volts) {
  const plant_motor *motor = &p->model->motors[index];
  averaged_work *averaged = p->work->averaged;
  motor_work *own = &averaged->motors[index];
  motor_flow *flow = &p->work->motors[index];
  double bypass = motor->tie_time / motor->part.inductance; // S
  double state = p->y[motor->current_state];
  double low = -INFINITY;
  double high = INFINITY;
  for (int pass = 0; pass < MOST_LAG_PASSES; pass++) {
    volts.emf = own->emf + own->across;
    winding_solve(&motor->part.bridge, &p->mode->motors[index].pulses, &own->winding, volts, flow,
                  &averaged->supply[MOST_PULSES * index]);
    double excess = flow->current - state - bypass * own->across;
    double next = own->across + excess / (bypass - flow->per_emf);
    if (fabs(next - own->across) < 1e-13 * (1 + fabs(volts.emf) + fabs(volts.bus))) {
      break;
    }
    *(excess > 0 ? &low : &high) = own->across;
    own->across = next > low && next < high ? next : (low + high) / 2;
  }
  // Rounding in the solution, which a tiny resistance magnifies, must not reach the state's rate.
  flow->current = state + bypass * own->across;
  flow->heat += bypass * square(own->across);
  double share = bypass / (bypass - flow->per_emf);
  flow->per_volt *= share;
  flow->per_emf *= share;
}

static double supply_slope(const motor_flow *flow) {
  return larger(flow->coupling * flow->per_volt + flow->leak, 0);
}

// Solves the windings at the voltages `x`, and gives the voltages that their currents would cause.
// For the buses that is a Newton step, since the supply is solved with the windings' slopes.
ALSO_FOR_AVX2 static void improve_voltages(void *context, const double *x, double *g) {
  const problem *p = context;
  const plant_model *model = p->model;
  plant_work *work = p->work;
  averaged_work *averaged = work->averaged;
  const double *shift = x + model->bank_count;
  double *new_shift = g + model->bank_count;

  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    winding_voltages volts = {x[motor->part.bank], shift[k], averaged->motors[k].emf};
    if (p->mode->motors[k].cut) {
      work->motors[k] = (motor_flow){0};
      memset(&averaged->supply[MOST_PULSES * k], 0, MOST_PULSES * sizeof(supply_pulse));
    } else if (motor->current_state == PLANT_NONE) {
      winding_solve(&motor->part.bridge, &p->mode->motors[k].pulses, &averaged->motors[k].winding,
                    volts, &work->motors[k], &averaged->supply[MOST_PULSES * k]);
    } else {
      solve_slow_winding(p, k, volts);
    }
  }
  ripple_solve(model, p->mode, averaged->supply, averaged->ripple, new_shift);

  for (size_t k = 0; k < model->bank_count; k++) {
    work->banks[k].load = 0;
    work->banks[k].conductance = 0;
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    size_t bank = model->motors[k].part.bank;
    double slope = supply_slope(&work->motors[k]);
    work->banks[bank].load += work->motors[k].supply + slope * (new_shift[k] - shift[k] - x[bank]);
    work->banks[bank].conductance += slope;
  }
  supply_solve(model, p->y, work);
  for (size_t k = 0; k < model->bank_count; k++) {
    g[k] = work->banks[k].voltage;
  }
}

// What a winding's slope says that the last small change of voltage does to its current.
static double last_change(const plant_model *model, const plant_work *work, size_t motor) {
  const double *x = work->averaged->voltages.x;
  const double *g = work->averaged->voltages.g;
  size_t bank = model->motors[motor].part.bank;
  size_t shift = model->bank_count + motor;
  return work->motors[motor].per_volt * (g[bank] - x[bank] + g[shift] - x[shift]);
}

// In a near short circuit, a voltage within tolerance can still mean a very wrong current.
static bool currents_are_rough(const plant_model *model, const plant_work *work) {
  for (size_t k = 0; k < model->motor_count; k++) {
    if (square(last_change(model, work, k)) >
        square(ROUGH_SHARE) * (work->motors[k].square + square(ROUGH_AMPS))) {
      return true;
    }
  }
  return false;
}

static void finish_windings(const plant_model *model, const double *y, plant_work *work) {
  for (size_t k = 0; k < model->motor_count; k++) {
    motor_flow *flow = &work->motors[k];
    double change = last_change(model, work, k);
    flow->current += change;
    flow->square = larger(flow->square + flow->square_slope * change, 0);
    flow->shift = work->averaged->voltages.g[model->bank_count + k];
    const plant_motor *motor = &model->motors[k];
    if (motor->current_state != PLANT_NONE) {
      flow->across =
          (flow->current - y[motor->current_state]) * motor->part.inductance / motor->tie_time;
    }
  }
}

// Forgets the last solution, which is otherwise the next one's start.
static void start_cold(const plant_model *model, plant_work *work) {
  iteration *voltages = &work->averaged->voltages;
  memset(voltages->x, 0, voltages->size * sizeof(double));
  voltages->uses = 0;
  for (size_t k = 0; k < model->bank_count; k++) {
    voltages->x[k] = work->batteries[model->banks[k].part.battery].open_voltage;
  }
  for (size_t k = 0; k < model->motor_count; k++) {
    work->averaged->motors[k].across = 0;
  }
}

static void prepare(const plant_model *model, const plant_mode *mode, const double *y,
                    plant_work *work) {
  averaged_work *averaged = work->averaged;
  memset(averaged->windings, 0, model->bank_count * sizeof(double));
  for (size_t k = 0; k < model->motor_count; k++) {
    const plant_motor *motor = &model->motors[k];
    const bridge_pulses *pulses = &mode->motors[k].pulses;
    motor_work *own = &averaged->motors[k];
    own->emf = motor->part.ke * motor_speed(model, motor, y);
    winding_prepare(&motor->part.bridge, pulses, motor_ohms(model, work, k),
                    motor->period_per_henry, &own->winding);
    if (!mode->motors[k].cut) {
      double chopping = pulses->width > 0 ? smaller(4 * (1 - pulses->width), 1) : 0;
      averaged->windings[motor->part.bank] +=
          chopping * (motor->current_state == PLANT_NONE
                          ? own->winding.on_conductance
                          : motor->tie_time / motor->part.inductance);
    }
  }
  ripple_prepare(model, mode, work, averaged->windings, averaged->ripple);
}

ALSO_FOR_AVX2 static bool solve(const plant_model *model, const plant_mode *mode, const double *y,
                                plant_work *work) {
  averaged_work *averaged = work->averaged;
  prepare(model, mode, y, work);
  double volts = 1;
  for (size_t k = 0; k < model->battery_count; k++) {
    volts = larger(volts, model->batteries[k].part.voltage);
  }
  double tolerance = volts * larger(work->tolerance, LEAST_TOLERANCE);
  iteration *voltages = &averaged->voltages;
  problem p = {model, mode, y, work};
  bool found = iteration_solve(voltages, improve_voltages, &p, tolerance);
  if (!found) {
    start_cold(model, work);
    found = iteration_creep(voltages, improve_voltages, &p, volts / 4, tolerance);
  }
  for (int pass = 0; found && pass < MOST_REFINEMENTS && currents_are_rough(model, work); pass++) {
    tolerance /= 30;
    iteration_solve(voltages, improve_voltages, &p, tolerance); // rounding may stop it short
  }
  finish_windings(model, y, work);
  averaged->has_squares = false;
  if (!voltages->uses) {
    memcpy(voltages->x, voltages->g, voltages->size * sizeof(double));
  }
  return found;
}

ALSO_FOR_AVX2 static void add_ripple(const plant_model *model, const plant_mode *mode,
                                     plant_work *work) {
  if (!work->averaged->has_squares) {
    ripple_add_squares(model, mode, work->averaged->ripple, work);
    work->averaged->has_squares = true;
  }
}

static motor_slopes slopes(const plant_model *model, const plant_mode *mode, const plant_work *work,
                           size_t index) {
  (void)mode;
  const plant_motor *motor = &model->motors[index];
  const motor_flow *flow = &work->motors[index];
  motor_slopes found = {flow->per_volt, flow->per_emf,
                        -flow->per_emf * motor->part.inductance / motor->tie_time, flow->coupling,
                        0};
  if (motor->current_state != PLANT_NONE) {
    // The resistance in series with the winding that would cost it as much as its bus's sag does.
    double ohms = larger(-flow->shift * flow->supply, 0) / (flow->square + square(LEAST_AMPS));
    found.ripple_decay = ohms / motor->part.inductance;
  }
  return found;
}

static motor_stiffness stiffness(const plant_model *model, const plant_mode *mode,
                                 const plant_work *work, size_t index) {
  motor_stiffness found = {.conductance = -work->motors[index].per_emf};
  if (model->motors[index].current_state != PLANT_NONE) {
    motor_slopes row = slopes(model, mode, work, index);
    found.decay = (1 - row.per_state) / model->motors[index].tie_time + row.ripple_decay;
  }
  return found;
}

// A settled capacitor jumps with its bus. This adds the square of the current that would have moved
// its charge to the integral in `y`, and clears each `jump`.
static void count_jumps(const plant_model *model, plant_work *work, double *y) {
  for (size_t k = 0; k < model->bank_count; k++) {
    const plant_bank *bank = &model->banks[k];
    double capacitance = bank->part.capacitance;
    if (capacitance > 0 && bank->voltage_state == PLANT_NONE) {
      // The charge moves through the capacitor's own lag and, unless the cells jumped, the
      // windings'.
      const size_t battery = bank->part.battery;
      const double lag = (bank->part.esr + work_ohms(work, bank->fuse)) * capacitance +
                         battery_ohms(model, work, battery) * model->batteries[battery].capacitance;
      const double cells = work->batteries[battery].jump;
      y[bank_sum(model, k, SUM_CAPACITOR_SQUARE)] +=
          square(capacitance) / 2 *
          (square(cells) / lag + square(work->banks[k].jump - cells) / (bank->step_time + lag));
    }
    work->banks[k].jump = 0;
  }
  for (size_t k = 0; k < model->battery_count; k++) {
    work->batteries[k].jump = 0;
  }
}

const pwm_type averaged_pwm = {.settled_time = 1e-3,
                               .links_per_motor = 1,
                               .in_model = {ripple_layout_create, ripple_layout_free},
                               .in_mode = {ripple_shapes_create, ripple_shapes_free},
                               .in_work = {create_work, free_work},
                               .set_duty = set_duty,
                               .settle = settle,
                               .begin_segment = count_jumps,
                               .solve = solve,
                               .add_ripple = add_ripple,
                               .slopes = slopes,
                               .stiffness = stiffness};
