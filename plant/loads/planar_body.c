#include "plant/loads/planar_body.h"

#include <math.h>

#define LEAST_WHEEL_SHARE 1e-3 // of the robot's mass, felt at a wheel when it spins

// The grip alone would let a body glide ever more slowly between stopped wheels. So this share of
// the rolling friction acts on the body, and brings it exactly to rest.
#define BODY_SHARE 1e-3

#define CREEP_SPEED 1e-3 // m/s at which a sliding body meets 71 % of its `body_friction`

enum { MOST_TERMS = 4 }; // axes that one contact joins

bool planar_has_walls(const load_part *part) {
  return isfinite(part->min_x) || isfinite(part->max_x) || isfinite(part->min_y) ||
         isfinite(part->max_y);
}

load_shape planar_shape(size_t wheels, bool slides) {
  return (load_shape){.axes = PLANAR_FIRST_WHEEL + wheels + slides,
                      .odometers = slides ? 1 : 2,
                      .slopes = (size_t)MOST_CONTACTS * MOST_TERMS * (MOST_TERMS + 1) + 16};
}

static bool slides(const plant_load *load) {
  return load->end_state == load->odometer + 1;
}

static size_t wheel_count(const plant_load *load) {
  return load->axis_count - PLANAR_FIRST_WHEEL - slides(load);
}

static size_t y_axis(const plant_load *load) {
  return load->axis_count - 1;
}

void planar_describe(plant_load *load, size_t wheels, plant_axis *axes) {
  const load_part *part = &load->part;
  const double share = load->rolls ? 0 : BODY_SHARE;
  double rolling = part->friction / (double)wheels; // N, as felt in driving straight
  double stiction = extra_friction(part->friction, part->static_friction);
  for (size_t k = 0; k < wheels; k++) {
    const floor_contact *wheel = &load->contacts[k];
    plant_axis *axis = &axes[PLANAR_FIRST_WHEEL + k];
    axis->inertia = larger(part->inertia, LEAST_WHEEL_SHARE * part->mass * square(part->radius));
    axis->friction = (1 - share) * rolling * wheel->rim / wheel->ahead;
    axis->grips = true;
    axis->stiction = stiction / (double)wheels * wheel->rim / wheel->ahead;
    axes[PLANAR_YAW].friction += share * rolling * fabs(wheel->turn) / wheel->ahead;
  }
  axes[PLANAR_YAW].inertia = planar_yaw_inertia(part);
  axes[PLANAR_YAW].friction += part->scrub;

  plant_axis *travel = &axes[PLANAR_TRAVEL];
  load_describe_axis(part, part->mass, travel);
  travel->friction = share * part->friction;
  travel->stiction = 0;
  travel->parked_friction = load->rolls ? 0 : (1 - share) * part->friction + stiction;
  if (!slides(load)) {
    travel->friction += part->body_friction;
    return;
  }
  // Forces along the heading, or along the motion, are no longer those of one axis.
  travel->constant = travel->stiffness = 0;
  travel->parked_friction += load->rolls ? 0 : part->body_friction;
  plant_axis *across = &axes[y_axis(load)];
  across->inertia = travel->inertia;
  across->viscous = travel->viscous;
  across->friction = travel->friction;
  across->parked_friction = travel->parked_friction;
  if (!load->rolls) {
    travel->low = part->min_x;
    travel->high = part->max_x;
    across->low = part->min_y;
    across->high = part->max_y;
  }
  axes[PLANAR_YAW].position_matters = true;
}

static double speed_of(const load_view *view, size_t axis) {
  return view->y[load_state(view, axis) + 1];
}

static phasor facing(const load_view *view) {
  return quick_turn(planar_heading(view) / (2 * MATHS_PI));
}

// Of a sliding body: forward, and to its left.
static phasor velocity(const load_view *view, phasor ahead) {
  return phasor_times((phasor){speed_of(view, PLANAR_TRAVEL), speed_of(view, y_axis(view->load))},
                      (phasor){ahead.re, -ahead.im});
}

double planar_distance(const load_view *view) {
  return view->y[slides(view->load) ? view->load->odometer : load_state(view, PLANAR_TRAVEL)];
}

double planar_speed(const load_view *view) {
  return slides(view->load) ? velocity(view, facing(view)).re : speed_of(view, PLANAR_TRAVEL);
}

double planar_side_speed(const load_view *view) {
  return slides(view->load) ? velocity(view, facing(view)).im : 0;
}

double planar_heading(const load_view *view) {
  return view->y[load_state(view, PLANAR_YAW)];
}

double planar_x(const load_view *view) {
  return view->y[slides(view->load) ? load_state(view, PLANAR_TRAVEL) : view->load->odometer];
}

double planar_y(const load_view *view) {
  const plant_load *load = view->load;
  return view->y[slides(load) ? load_state(view, y_axis(load)) : load->odometer + 1];
}

void planar_place(const load_view *view, double position, double speed, double *y) {
  const plant_load *load = view->load;
  if (!isnan(position)) {
    y[slides(load) ? load->odometer : load_state(view, PLANAR_TRAVEL)] = position;
  }
  if (isnan(speed)) {
    return;
  }
  y[load_state(view, PLANAR_TRAVEL) + 1] = slides(load) ? speed * facing(view).re : speed;
  if (slides(load)) {
    y[load_state(view, y_axis(load)) + 1] = speed * facing(view).im;
  }
  y[load_state(view, PLANAR_YAW) + 1] = 0;
  for (size_t k = 0; k < wheel_count(load); k++) {
    y[load_state(view, PLANAR_FIRST_WHEEL + k) + 1] =
        speed * load->contacts[k].ahead / load->contacts[k].rim;
  }
}

// One contact at one instant. A sliding body's x and y are the first two terms.
typedef struct {
  size_t count;
  size_t axis[MOST_TERMS];  // counted from the load's first
  double lever[MOST_TERMS]; // slip per unit of each one's speed
  double force;             // N that resist the slip
  double slope;             // N per m/s of slip
} grip;

// `ahead` matters only to a sliding body. Every contact of any other body is a wheel.
static inline grip grip_of(const load_view *view, size_t index, phasor ahead) {
  const plant_load *load = view->load;
  const floor_contact *contact = &load->contacts[index];
  const size_t wheel = PLANAR_FIRST_WHEEL + index;
  grip g = {3,
            {PLANAR_TRAVEL, PLANAR_YAW, wheel},
            .lever = {-contact->ahead, -contact->turn, contact->rim}};
  if (slides(load)) {
    phasor along = phasor_times((phasor){contact->ahead, contact->left}, ahead);
    g = (grip){contact->rim > 0 ? 4 : 3,
               {PLANAR_TRAVEL, y_axis(load), PLANAR_YAW, wheel},
               .lever = {-along.re, -along.im, -contact->turn, contact->rim}};
  }
  double slip = 0;
  for (size_t k = 0; k < g.count; k++) {
    slip += g.lever[k] * speed_of(view, g.axis[k]);
  }
  double per_speed = 1 / sqrt(square(slip) + square(contact->slip_speed));
  g.force = contact->limit * slip * per_speed;
  g.slope = contact->limit * square(contact->slip_speed * per_speed) * per_speed;
  return g;
}

static phasor facing_if_sliding(const load_view *view) {
  return slides(view->load) ? facing(view) : (phasor){1, 0};
}

// N against a sliding body's heading.
static double opposing_force(const load_view *view) {
  const load_part *part = &view->load->part;
  return part->force + part->stiffness * (planar_distance(view) - part->rest_position);
}

// One over a sliding body's speed, kept finite.
static double slowness(const load_view *view) {
  return 1 / sqrt(square(speed_of(view, PLANAR_TRAVEL)) +
                  square(speed_of(view, y_axis(view->load))) + square(CREEP_SPEED));
}

void planar_forces(const load_view *view, axis_force *forces) {
  const plant_load *load = view->load;
  axis_force *own = forces + load->axis;
  phasor ahead = facing_if_sliding(view);
  for (size_t index = 0; index < load->contact_count; index++) {
    grip g = grip_of(view, index, ahead);
    for (size_t k = 0; k < g.count; k++) {
      own[g.axis[k]].drive -= g.lever[k] * g.force;
    }
  }
  if (slides(load)) {
    double drag = load->part.body_friction * slowness(view);
    own[PLANAR_TRAVEL].drive -=
        opposing_force(view) * ahead.re + drag * speed_of(view, PLANAR_TRAVEL);
    own[y_axis(load)].drive -=
        opposing_force(view) * ahead.im + drag * speed_of(view, y_axis(load));
  }
}

void planar_odometers(const load_view *view, double *rate) {
  double *own = rate + view->load->odometer;
  double speed = planar_speed(view);
  own[0] = speed;
  if (!slides(view->load)) {
    phasor ahead = facing(view);
    own[0] = speed * ahead.re;
    own[1] = speed * ahead.im;
  }
}

static void grip_slopes(const load_view *view, grip g, const double *mobility,
                        jacobian_writer *out) {
  // Turning a sliding body turns the first two levers.
  const double turned[MOST_TERMS] = {-g.lever[1], g.lever[0]};
  double slip_per_radian =
      turned[0] * speed_of(view, g.axis[0]) + turned[1] * speed_of(view, g.axis[1]);
  for (size_t i = 0; i < g.count; i++) {
    size_t row = load_state(view, g.axis[i]) + 1;
    double per_slip = -g.lever[i] * g.slope * mobility[g.axis[i]];
    for (size_t j = 0; j < g.count; j++) {
      jacobian_put(out, row, load_state(view, g.axis[j]) + 1, per_slip * g.lever[j]);
    }
    if (slides(view->load)) {
      jacobian_put(out, row, load_state(view, PLANAR_YAW),
                   per_slip * slip_per_radian - turned[i] * g.force * mobility[g.axis[i]]);
    }
  }
}

static void sliding_slopes(const load_view *view, phasor ahead, const double *mobility,
                           jacobian_writer *out) {
  const plant_load *load = view->load;
  const size_t axes[] = {PLANAR_TRAVEL, y_axis(load)};
  const double along[] = {ahead.re, ahead.im};
  const double across[] = {-ahead.im, ahead.re};
  size_t heading = load_state(view, PLANAR_YAW);
  double per_speed = slowness(view);
  for (size_t i = 0; i < 2; i++) {
    size_t row = load_state(view, axes[i]) + 1;
    double per_force = -mobility[axes[i]];
    jacobian_put(out, row, heading, per_force * opposing_force(view) * across[i]);
    jacobian_put(out, row, load->odometer, per_force * load->part.stiffness * along[i]);
    for (size_t j = 0; j < 2; j++) {
      double aligned = speed_of(view, axes[i]) * speed_of(view, axes[j]) * square(per_speed);
      jacobian_put(out, row, load_state(view, axes[j]) + 1,
                   per_force * load->part.body_friction * per_speed * ((i == j) - aligned));
    }
    jacobian_put(out, load->odometer, row, along[i]);
  }
  jacobian_put(out, load->odometer, heading, velocity(view, ahead).im);
}

void planar_slopes(const load_view *view, const double *mobility, jacobian_writer *out) {
  const plant_load *load = view->load;
  phasor ahead = facing(view);
  for (size_t index = 0; index < load->contact_count; index++) {
    grip_slopes(view, grip_of(view, index, ahead), mobility + load->axis, out);
  }
  if (slides(load)) {
    sliding_slopes(view, ahead, mobility + load->axis, out);
    return;
  }
  size_t speed = load_state(view, PLANAR_TRAVEL) + 1;
  jacobian_put(out, load->odometer, speed, ahead.re);
  jacobian_put(out, load->odometer + 1, speed, ahead.im);
  jacobian_put(out, load->odometer, load_state(view, PLANAR_YAW), -view->y[speed] * ahead.im);
  jacobian_put(out, load->odometer + 1, load_state(view, PLANAR_YAW), view->y[speed] * ahead.re);
}

void planar_damping(const load_view *view, double *damping) {
  const plant_load *load = view->load;
  double *own = damping + load->axis;
  phasor ahead = facing_if_sliding(view);
  for (size_t index = 0; index < load->contact_count; index++) {
    grip g = grip_of(view, index, ahead);
    for (size_t k = 0; k < g.count; k++) {
      own[g.axis[k]] += 2 * g.slope * square(g.lever[k]);
    }
  }
  if (slides(load)) {
    double more =
        load->part.body_friction * slowness(view) + sqrt(load->part.stiffness * load->part.mass);
    own[PLANAR_TRAVEL] += more;
    own[y_axis(load)] += more;
  }
}

static bool has_own_frame(const plant_load *load) {
  return load->contact_count && slides(load) && load->rolls;
}

static void turn_pair(const load_view *view, phasor by, double *vector) {
  double *along = vector + load_state(view, PLANAR_TRAVEL) + 1;
  double *across = vector + load_state(view, y_axis(view->load)) + 1;
  const phasor turned = phasor_times((phasor){*along, *across}, by);
  *along = turned.re;
  *across = turned.im;
}

void planar_turn_speeds(const plant_model *model, int direction, double *y) {
  for (const plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    const load_view view = {model, load, y};
    if (has_own_frame(load)) {
      turn_pair(&view, (phasor){facing(&view).re, direction * facing(&view).im}, y);
    }
  }
}

void planar_turn_rates(const plant_model *model, const double *y, double *rate) {
  for (const plant_load *load = model->loads; load < model->loads + model->load_count; load++) {
    const load_view view = {model, load, y};
    if (has_own_frame(load)) {
      const phasor ahead = facing(&view);
      const phasor own = velocity(&view, ahead);
      turn_pair(&view, (phasor){ahead.re, -ahead.im}, rate);
      rate[load_state(&view, PLANAR_TRAVEL) + 1] += speed_of(&view, PLANAR_YAW) * own.im;
      rate[load_state(&view, y_axis(load)) + 1] -= speed_of(&view, PLANAR_YAW) * own.re;
    }
  }
}

const char *planar_state_name(const plant_model *model, const plant_load *load, size_t state) {
  static const char *const sides[][2] = {{"left_angle", "left_spin"},
                                         {"right_angle", "right_spin"}};
  static const char *const corners[][2] = {{"front_left_angle", "front_left_spin"},
                                           {"front_right_angle", "front_right_spin"},
                                           {"back_left_angle", "back_left_spin"},
                                           {"back_right_angle", "back_right_spin"}};
  const size_t place = state - model->axes[load->axis].state;
  const size_t axis = place / 2;
  const bool is_rate = place % 2;
  if (state >= load->odometer) {
    return slides(load) ? "position" : state == load->odometer ? "x" : "y";
  }
  if (is_rate && has_own_frame(load) && (axis == PLANAR_TRAVEL || axis == y_axis(load))) {
    return axis == PLANAR_TRAVEL ? "speed" : "side_speed";
  }
  if (axis == PLANAR_TRAVEL) {
    return slides(load) ? (is_rate ? "x_speed" : "x") : (is_rate ? "speed" : "position");
  }
  if (axis == PLANAR_YAW) {
    return is_rate ? "turn_rate" : "heading";
  }
  if (slides(load) && axis == y_axis(load)) {
    return is_rate ? "y_speed" : "y";
  }
  const size_t wheel = axis - PLANAR_FIRST_WHEEL;
  return wheel_count(load) == 2 ? sides[wheel][is_rate] : corners[wheel][is_rate];
}
