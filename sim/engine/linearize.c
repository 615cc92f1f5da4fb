#include "sim/engine/linearize.h"

#include <math.h>
#include <stdlib.h>

#include "plant/build.h"
#include "plant/loads/planar_body.h"
#include "sim/base/memory.h"
#include "sim/engine/kinks.h"
#include "sim/engine/state_names.h"
#include "sim/engine/step_check.h"

// A wheel's grip is stiff and curved. Its slopes must be very exact, since they cancel in the
// slow motion of the whole robot.
static const double MECHANICAL_STEP = 2e-5;
enum { REFINEMENTS = 3 }; // of the bus voltages, so that such a step stands out from their error
static const double KINK = 0.2;       // by which the slopes on the two sides may differ
static const double ROUNDING = 1e-9;  // of the largest change in a row: any smaller one is none
static const double TIE_SHARE = 1e-4; // see plant_motor.tie_time

// While the slopes are taken, the model has one more input and one more output for each bridge that
// is at a limit: its duty, and how much of the limit it uses.
typedef struct {
  engine *e;
  linear_plant *plant;
  size_t input_count, output_count; // without those
  signal_source *outputs;
  input_step *steps; // per input
  size_t rows;       // rates, and then outputs
  double *at[3];     // below, at and above the operating point
  double *spans;     // per column: from the change below to the one above
  interval span;     // of no length
} probe;

// From a cold start each time, so that what a change does not touch stays the same to the bit.
static void respond(probe *p, double *rows) {
  world *w = &p->e->world;
  plant_work work = plant_work_create(&w->model, 0, allocate);
  for (int pass = 0; pass < REFINEMENTS; pass++) {
    w->mode.revision++;
    plant_rates(&w->model, &w->mode, &work, w->y, p->span.rate);
  }
  memcpy(rows, p->span.rate, w->model.state_count * sizeof *rows);
  planar_turn_rates(&w->model, w->y, rows);
  rows += w->model.state_count;
  signal_view view = {w, p->e->computer, w->now, w->y, &work, &p->span};
  signals_read(&view, p->outputs, p->output_count, rows);
  rows += p->output_count;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    if (w->model.motors[k].pinned) {
      *rows++ = plant_limit_use(&w->model, &work, k);
    }
  }
  plant_work_free(&work);
}

// From the responses to the changes `down`, which is negative, and `up`. Either may be 0. Returns
// whether there is a kink.
static bool take_slopes(probe *p, size_t column, double down, double up) {
  double most = 0;
  double bend = 0;
  for (size_t row = 0; row < p->rows; row++) {
    double below = down < 0 ? p->at[1][row] - p->at[0][row] : 0;
    double above = up > 0 ? p->at[2][row] - p->at[1][row] : 0;
    *state_space_at(&p->plant->model, row, column) = up > down ? (below + above) / (up - down) : 0;
    most = larger(most, larger(fabs(below), fabs(above)));
    bend = larger(bend, fabs(above - below));
  }
  p->spans[column] = up - down;
  return down == -up && bend > KINK * most;
}

// Turning a body leaves rounding errors where nothing has changed, which would keep its heading
// among the states.
static void drop_rounding(probe *p) {
  const state_space *model = &p->plant->model;
  for (size_t row = 0; row < p->rows; row++) {
    double *slopes = state_space_at(model, row, 0);
    double most = 0;
    for (size_t column = 0; column < model->states; column++) {
      most = larger(most, fabs(slopes[column]) * p->spans[column]);
    }
    for (size_t column = 0; column < model->states; column++) {
      slopes[column] *= fabs(slopes[column]) * p->spans[column] > ROUNDING * most;
    }
  }
}

static void vary_state(probe *p, size_t state) {
  world *w = &p->e->world;
  const size_t count = w->model.state_count;
  const state_scale *scale = &w->model.scales[state];
  double *kept = duplicate(w->y, count, sizeof *kept);
  const double step = (state < w->model.mechanical_states ? MECHANICAL_STEP : SMALL_CHANGE) *
                      smaller(scale->scale + scale->relative * fabs(w->y[state] - scale->origin),
                              larger(scale->scale, 10));
  for (size_t side = 0; side < 3; side += 2) {
    planar_turn_speeds(&w->model, -1, w->y);
    w->y[state] += side ? step : -step;
    planar_turn_speeds(&w->model, 1, w->y);
    respond(p, p->at[side]);
    memcpy(w->y, kept, count * sizeof *kept);
  }
  free(kept);
  take_slopes(p, state, -step, step);
}

// Returns the change that it could make.
static double shift_duty(world *w, size_t motor, double change) {
  const double before = w->bridges.motors[motor].duty;
  const double duty = clamp(before + change, -1, 1);
  w->model.pwm->set_duty(&w->model, motor, true, duty, &w->mode);
  w->model.pwm->settle(&w->model, &w->mode, &w->work, w->y);
  return duty - before;
}

static void vary_duty(probe *p, size_t column, size_t motor) {
  double changes[3] = {-SMALL_CHANGE, 0, SMALL_CHANGE};
  for (size_t side = 0; side < 3; side += 2) {
    changes[side] = shift_duty(&p->e->world, motor, changes[side]);
    respond(p, p->at[side]);
  }
  shift_duty(&p->e->world, motor, 0);
  take_slopes(p, column, changes[0], changes[2]);
}

// Returns whether any duty differs from what it was.
static bool shift_commands(world *w, const char *input, double change) {
  bool moved = false;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    const motor_drive *own = &w->bridges.motors[k];
    const bridge_part *bridge = &w->model.motors[k].part.bridge;
    bool follows = own->enabled && own->arrived == own->duty &&
                   fabs(w->applied[k]) >= bridge->deadband &&
                   fabs(w->applied[k]) <= bridge->full_command;
    if (linear_input_commands(w, input, k) && follows) {
      moved |= shift_duty(w, k, change / bridge->full_command) != 0;
    }
  }
  return moved;
}

// Returns whether the input is any motor's command.
static bool vary_commands(probe *p, size_t index, bool *kinked) {
  world *w = &p->e->world;
  const char *input = p->plant->inputs[index];
  bool any = false;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    if (linear_input_commands(w, input, k)) {
      any = true;
      p->plant->delays[index] = larger(p->plant->delays[index], drive_delay(&w->bridges, k));
      kinks_of_command(w, k, &p->e->result->warnings);
    }
  }
  double changes[3] = {-SMALL_CHANGE, 0, SMALL_CHANGE};
  for (size_t side = 0; any && side < 3; side += 2) {
    changes[side] *= shift_commands(w, input, changes[side]);
    respond(p, p->at[side]);
  }
  shift_commands(w, input, 0);
  p->steps[index] =
      (input_step){true, 0, changes[2] == 0 && changes[0] != 0 ? -SMALL_CHANGE : SMALL_CHANGE};
  *kinked = any && take_slopes(p, w->model.state_count + index, changes[0], changes[2]);
  return any;
}

static bool read_field(void *context, const field_place *place, fault *error) {
  double *common = context;
  double value = place->entry->live && place->entry->type == FIELD_NUMBER
                     ? field_read(place->entry, place->record, place->model).number
                     : NAN;
  if (!isfinite(value)) {
    return bad_input(error, "it must be a motor's command, or a finite number that sim:set can "
                            "change, other than a state such as a speed");
  }
  if (!isnan(*common) && value != *common) {
    return bad_input(error, "its matches have different values; give each as an input of its own");
  }
  *common = value;
  return true;
}

static bool vary_field(probe *p, size_t index, const path_names *input, bool *kinked,
                       fault *error) {
  world *w = &p->e->world;
  const char *path = p->plant->inputs[index];
  double value = NAN;
  if (!scenario_match(&w->spec, input, read_field, &value, error)) {
    return false;
  }
  const double step = SMALL_CHANGE * (value == 0 ? 0.1 : fabs(value));
  double changes[3] = {-step, 0, step};
  for (size_t side = 0; side < 3; side += 2) {
    changes[side] *= world_set(w, path, (path_value){.number = value + changes[side]}, &(fault){0});
    respond(p, p->at[side]);
  }
  p->steps[index] = (input_step){false, value, changes[2] != 0 ? changes[2] : changes[0]};
  *kinked = take_slopes(p, w->model.state_count + index, changes[0], changes[2]);
  return world_set(w, path, (path_value){.number = value}, error);
}

static bool vary_input(probe *p, size_t index, fault *error) {
  const char *path = p->plant->inputs[index];
  path_text storage;
  path_names input;
  bool kinked = false;
  if (!path_split(path, &storage, &input, error) ||
      !(vary_commands(p, index, &kinked) || vary_field(p, index, &input, &kinked, error))) {
    fault_prefix(error, "--input %s", path);
    return false;
  }
  if (kinked) {
    warnings_add(&p->e->result->warnings,
                 "%s is at a kink: a rise and a fall act differently, and the model is their mean",
                 path);
  }
  return true;
}

static bool find_outputs(probe *p, fault *error) {
  for (size_t k = 0; k < p->output_count; k++) {
    const char *path = p->plant->outputs[k];
    const signal_source *source = signals_find(&p->e->signals, path, error);
    if (!source) {
      fault_prefix(error, "--output");
      return false;
    }
    const char *quantity = strrchr(path, '.');
    if (strncmp(path, "controller.", 11) == 0 || strstr(" .command .applied .duty", quantity)) {
      return bad_input(
          error, "--output %s is a command or an estimate, and not an output of the plant", path);
    }
    p->outputs[k] = *source;
  }
  return true;
}

// A battery's charge never settles, and would hide the steady gain of all else.
static void keep_states(probe *p) {
  const world *w = &p->e->world;
  linear_plant *plant = p->plant;
  bool *kept = allocate(w->model.state_count, sizeof *kept);
  for (size_t state = 0; state < w->model.state_count; state++) {
    const path_text name = state_name(w, state);
    kept[state] = strcmp(strrchr(name.text, '.'), ".charge") != 0;
    for (size_t k = 0; k < plant->model.outputs; k++) {
      kept[state] |= strcmp(plant->outputs[k], name.text) == 0;
    }
  }
  state_space_prune(&plant->model, kept);
  plant->states = allocate(plant->model.states, sizeof *plant->states);
  for (size_t state = 0, count = 0; state < w->model.state_count; state++) {
    if (kept[state]) {
      plant->states[count++] = state_name(w, state);
    }
  }
  free(kept);
}

// The plant ties a winding's current to its state by a large resistor, through which a little of a
// command would pass at once.
static void read_states_directly(probe *p) {
  const world *w = &p->e->world;
  const state_space *model = &p->plant->model;
  for (size_t k = 0; k < p->output_count; k++) {
    const signal_source *source = &p->outputs[k];
    if (signals_is_winding_current(source) || signals_is_winding_mean(source)) {
      const size_t state = w->model.motors[source->part].current_state;
      for (size_t column = 0; state != PLANT_NONE && column < model->states + model->inputs;
           column++) {
        *state_space_at(model, model->states + k, column) = column == state;
      }
    }
  }
}

// Returns how many there are.
static size_t pin_limited_windings(world *w) {
  size_t count = 0;
  for (size_t k = 0; k < w->model.motor_count; k++) {
    w->model.motors[k].pinned = operating_point_is_limited(w, k);
    count += w->model.motors[k].pinned;
  }
  w->model.tie_share = TIE_SHARE;
  plant_model_refresh(&w->model);
  world_settle(w);
  return count;
}

static probe open_probe(engine *e, linear_plant *plant) {
  world *w = &e->world;
  state_space *model = &plant->model;
  const size_t limited = pin_limited_windings(w);
  probe p = {e,
             plant,
             model->inputs,
             model->outputs,
             allocate(model->outputs, sizeof(signal_source)),
             allocate(model->inputs, sizeof(input_step)),
             .span = interval_create(&w->model)};
  p.span.since = w->now;
  plant->delays = allocate(model->inputs, sizeof(double));
  *model =
      (state_space){w->model.state_count, model->inputs + limited, model->outputs + limited, NULL};
  p.rows = model->states + model->outputs;
  for (size_t side = 0; side < 3; side++) {
    p.at[side] = allocate(p.rows, sizeof(double));
  }
  p.spans = allocate(model->states + model->inputs, sizeof(double));
  model->matrix = allocate(p.rows * (model->states + model->inputs), sizeof(double));
  return p;
}

static void close_probe(probe *p) {
  interval_free(&p->span);
  for (size_t side = 0; side < 3; side++) {
    free(p->at[side]);
  }
  free(p->spans);
  free(p->steps);
  free(p->outputs);
}

static bool take_all_slopes(probe *p, fault *error) {
  const world *w = &p->e->world;
  state_space *model = &p->plant->model;
  respond(p, p->at[1]);
  for (size_t state = 0; state < model->states; state++) {
    vary_state(p, state);
  }
  for (size_t k = 0; k < p->input_count; k++) {
    if (!vary_input(p, k, error)) {
      return false;
    }
  }
  for (size_t k = 0, column = model->states + p->input_count; k < w->model.motor_count; k++) {
    if (w->model.motors[k].pinned) {
      vary_duty(p, column++, k);
    }
  }
  drop_rounding(p);
  while (model->inputs > p->input_count) {
    state_space_hold_last(model);
  }
  read_states_directly(p);
  return true;
}

static bool find_model(probe *p, fault *error) {
  linear_plant *plant = p->plant;
  if (!find_outputs(p, error) || !take_all_slopes(p, error)) {
    return false;
  }
  kinks_of_axes(&p->e->world, plant, &p->e->result->warnings);
  keep_states(p);
  plant->poles = allocate(plant->model.states, sizeof *plant->poles);
  return state_space_poles(&plant->model, plant->poles) ||
         failure(error, "the model's poles could not be found");
}

static bool stop_following(void *context, const field_place *place, fault *error) {
  (void)context, (void)error;
  field_set_following(place->entry, place->record, false);
  return true;
}

// No input moves another, as ke would a kt that follows it. A bad path is reported later.
static void separate_inputs(world *w, const linear_plant *plant) {
  for (size_t k = 0; k < plant->model.inputs; k++) {
    path_text storage;
    path_names input;
    if (path_split(plant->inputs[k], &storage, &input, &(fault){0})) {
      scenario_match(&w->spec, &input, stop_following, NULL, &(fault){0});
    }
  }
}

bool engine_linearize(engine *e, linear_plant *plant, fault *error) {
  const bool switches = pwm_choice_would_switch(&e->choice, &e->world);
  separate_inputs(&e->world, plant);
  operating_point_prepare(&e->world, plant->sliding);
  kinks_of_gears(&e->world, &e->result->warnings);
  held_run origin;
  bool ok = held_run_open(&origin, e, PWM_AVERAGED, error);
  probe p = open_probe(e, plant);
  ok = ok && find_model(&p, error);
  if (ok) {
    step_check(&origin, switches, p.steps, p.outputs, plant, &e->result->warnings);
  }
  close_probe(&p);
  held_run_close(&origin);
  return ok;
}
