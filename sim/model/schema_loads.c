// The fields of loads. A name appears twice where its unit or range depends on the kind.
#include <math.h>

#include "sim/model/part_fields.h"

#define METRES "the unit is metres, so 50 mm is 0.05 and 2 inches are 0.0508"

#define LOAD(...) PART_NUMBER(load_spec, __VA_ARGS__)
#define STOPPED (KIND(LOAD_INERTIA) | KIND(LOAD_ARM))
#define TURNING (STOPPED | KIND(LOAD_FLYWHEEL))
#define WHEELED (KIND(LOAD_DRIVETRAIN) | HOLONOMIC)
#define LINEAR (KIND(LOAD_LIFT) | WHEELED)
#define ON_PATH (KIND(LOAD_LIFT) | KIND(LOAD_DRIVETRAIN))
#define LIKE_DEGREES .most_usual = 20, .hint = "the unit is radians, so 90° is 1.571"
#define FARTHEST 1e9
#define WALL(member, ...)                                                                          \
  LOAD(member, "m", __VA_ARGS__),                                                                  \
      .kinds = WHEELED, .or_initial = true,                                                        \
      .hint = "the unit is metres, and the robot starts between its walls at 0, 0"

#define AS_NAME(kind, name, type) name,
static const char *const load_kinds[] = {LOAD_KINDS(AS_NAME) NULL};

static const field load_fields[] = {
    {PART_MEMBER(load_spec, kind, FIELD_CHOICE), .choices = load_kinds, .required = true,
     .help = "A `speed` load is a dynamometer. A lift and the three drives move in metres"},
    {LOAD(position, "rad", 0, -FARTHEST, FARTHEST), .kinds = TURNING | KIND(LOAD_SPEED),
     .live = true, .help = "Starting angle. An arm is level at 0, and rises as it grows"},
    {LOAD(position, "m", 0, -FARTHEST, FARTHEST), .kinds = LINEAR, .live = true,
     .help = "Starting position"},
    {LOAD(speed, "rad/s", 0, -1e6, 1e6), .kinds = TURNING | KIND(LOAD_SPEED), .live = true,
     .help = "Starting speed. A `speed` load keeps it, so 0 is a stall"},
    {LOAD(speed, "m/s", 0, -1e3, 1e3), .kinds = LINEAR, .live = true, .help = "Starting speed"},
    {LOAD(inertia, "kg·m²", 0, 0, 1e9), .kinds = TURNING | LINEAR, .live = true,
     .help = "Inertia of the shaft or drum, or of each side or corner of a drive"},
    {LOAD(viscous, "N·m·s/rad", 0, 0, 1e9), .kinds = TURNING, .live = true,
     .help = "Friction that grows with speed"},
    {LOAD(viscous, "N·s/m", 0, 0, 1e9), .kinds = LINEAR, .live = true,
     .help = "Friction that grows with speed"},
    {LOAD(friction, "N·m", 0, 0, 1e9), .kinds = TURNING, .live = true, .help = "Constant friction"},
    {LOAD(friction, "N", 0, 0, 1e9), .kinds = LINEAR, .live = true,
     .help = "Constant friction. For a drive, that of rolling"},
    {LOAD(static_friction, "N·m", NAN, 0, 1e9), .kinds = TURNING, STATIC_FRICTION},
    {LOAD(static_friction, "N", NAN, 0, 1e9), .kinds = LINEAR, STATIC_FRICTION},
    {LOAD(torque, "N·m", 0, -1e9, 1e9), .kinds = TURNING, .live = true,
     .help = "Constant, against positive speed"},
    {LOAD(force, "N", 0, -1e9, 1e9), .kinds = LINEAR, .live = true,
     .help = "Constant, against positive speed"},
    {LOAD(stiffness, "N·m/rad", 0, 0, 1e9), .kinds = TURNING, .live = true,
     .help = "Stiffness of a spring"},
    {LOAD(stiffness, "N/m", 0, 0, 1e9), .kinds = LINEAR, .live = true,
     .help = "Stiffness of a spring"},
    {LOAD(rest_position, "rad", 0, -FARTHEST, FARTHEST), .kinds = TURNING, LIKE_DEGREES,
     .live = true, .help = "Where the spring is slack"},
    {LOAD(rest_position, "m", 0, -FARTHEST, FARTHEST), .kinds = LINEAR, .live = true,
     .help = "Where the spring is slack"},
    {LOAD(drag, "N·m·s²/rad²", 0, 0, 1e6), .kinds = KIND(LOAD_FLYWHEEL), .live = true,
     .help = "Air drag: torque per speed squared"},
    {LOAD(mass, "kg", 0, 0, 1e5), .kinds = KIND(LOAD_ARM), .live = true,
     .help = "The mass, taken to lie at `length`"},
    {LOAD(mass, "kg", 0, 1e-6, 1e5), .kinds = LINEAR, .required = true, .live = true,
     .help = "The mass of all that moves"},
    {LOAD(length, "m", 0, 0, 20), .kinds = KIND(LOAD_ARM), .most_usual = 3, .live = true,
     .hint = METRES, .help = "Distance from the pivot to the mass"},
    {LOAD(radius, "m", 0, 1e-5, 10), .kinds = LINEAR, .most_usual = 0.5, .required = true,
     .hint = METRES, .help = "Radius of the drum or the wheels"},
    {LOAD(min_position, "rad", -INFINITY, -FARTHEST, FARTHEST), .kinds = STOPPED, LIKE_DEGREES,
     .or_initial = true, .live = true, .help = "The lower end stop"},
    {LOAD(min_position, "m", -INFINITY, -FARTHEST, FARTHEST), .kinds = ON_PATH, .or_initial = true,
     .live = true, .help = "The lower end stop, or a wall behind on the path"},
    {LOAD(max_position, "rad", INFINITY, -FARTHEST, FARTHEST), .kinds = STOPPED, LIKE_DEGREES,
     .or_initial = true, .live = true, .help = "The upper end stop"},
    {LOAD(max_position, "m", INFINITY, -FARTHEST, FARTHEST), .kinds = ON_PATH, .or_initial = true,
     .live = true, .help = "The upper end stop, or a wall ahead on the path"},
    {LOAD(track, "m", 0, 1e-4, 10), .kinds = WHEELED, .most_usual = 3, .required = true,
     .hint = METRES, .help = "Distance between the two sides"},
    {LOAD(wheelbase, "m", 0, 1e-4, 10), .or_zero = true, .kinds = HOLONOMIC, .most_usual = 3,
     .hint = METRES, .otherwise = "`track`",
     .help = "Distance between the front and the back wheels"},
    {LOAD(traction, "", 1, 0, 10), .kinds = WHEELED, .live = true,
     .help = "Friction coefficient between the wheels and the floor"},
    {LOAD(slip_speed, "m/s", 0.1, 1e-4, 100), .kinds = WHEELED,
     .help = "The wheel slip that gives 71 % of the traction"},
    {LOAD(scrub, "N·m", 0, 0, 1e9), .kinds = WHEELED, .live = true,
     .help = "Coulomb friction against turning"},
    {LOAD(body_friction, "N", 0, 0, 1e9), .kinds = WHEELED, .live = true,
     .help = "Friction on the body, as from pushing an opponent"},
    {LOAD(yaw_inertia, "kg·m²", 0, 1e-12, 1e9), .or_zero = true, .kinds = WHEELED, .live = true,
     .otherwise = "`mass` `track`²/6", .help = "The body's inertia in turning"},
    {WALL(min_x, -INFINITY, -FARTHEST, 0), .help = "How far back its centre can go before a wall"},
    {WALL(max_x, INFINITY, 0, FARTHEST), .help = "The wall ahead of its start"},
    {WALL(min_y, -INFINITY, -FARTHEST, 0), .help = "The wall to the right of its start"},
    {WALL(max_y, INFINITY, 0, FARTHEST), .help = "The wall to the left of its start"},
    {OWN_TOLERANCES},
    {0}};

static double turning_inertia(const load_spec *load, const scenario *model) {
  double inertia = load->part.inertia + load->part.mass * load->part.length * load->part.length;
  for (size_t k = 0; k < model->motor_count; k++) {
    const motor_part *motor = &model->motors[k].part;
    if (&model->loads[motor->load] == load && !motor->shaft.present) {
      inertia += motor->inertia * motor->gear * motor->gear;
    }
  }
  return inertia;
}

static bool check_load(void *record, const scenario *model, fault *error) {
  load_part *load = &((load_spec *)record)->part;
  if ((KIND(load->kind) & TURNING) && turning_inertia(record, model) < LEAST_INERTIA) {
    return bad_input(
        error, "inertia must be at least %g kg·m², counting that of its motors that have no shaft",
        LEAST_INERTIA);
  }
  if (!(KIND(load->kind) & (STOPPED | ON_PATH))) {
    load->min_position = -INFINITY;
    load->max_position = INFINITY;
  }
  bool walled = isfinite(load->min_x) || isfinite(load->max_x) || isfinite(load->min_y) ||
                isfinite(load->max_y);
  if ((KIND(load->kind) & WHEELED) && walled &&
      (isfinite(load->min_position) || isfinite(load->max_position))) {
    return bad_input(error,
                     "min_position and max_position stand across the path, and cannot go with "
                     "the field's walls; use min_x, max_x, min_y and max_y alone");
  }
  if (load->min_position > load->max_position) {
    return conflict(error, "min_position is %g, above the max_position of %g", load->min_position,
                    load->max_position);
  }
  // During a run the position is NAN unless the script has just set it, and then passes.
  if (load->position < load->min_position || load->position > load->max_position) {
    return conflict(error, "position is %g, outside the end stops at %g and %g", load->position,
                    load->min_position, load->max_position);
  }
  return true;
}

const schema load_schema = {.name = "load",
                            .help = "`loads.NAME`: a mechanism.",
                            .fields = load_fields,
                            .strict = true,
                            .check = check_load};
