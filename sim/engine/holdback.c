#include "sim/engine/holdback.h"

#include <stdlib.h>

#include "plant/electrical/fuse.h"
#include "sim/base/memory.h"
#include "sim/control/believed_motor.h"

// How much a fuse may have taken of the I^2 t that trips it. Any belief costs something, so it is
// blamed only for a colder fuse than a missing encoder is. Both are assumptions.
#define COOL 0.4
#define COLD 0.25
#define SLICES 16 // of a rise in temperature

#define LEAST_HELD 1.0 // s that are worth a warning
#define OVERSTATED 1.5 // believed over true heating, from which the estimate is to blame

void holdback_note(holdback *motors, const world *w, const control *computer, double seconds) {
  const control_belief *beliefs = control_motors(computer);
  for (size_t k = 0; k < w->model.motor_count; k++) {
    motors[k].held[0] += beliefs[k].binding == PTC_BOUND_BY_MOTOR ? seconds : 0;
    motors[k].held[1] += beliefs[k].binding == PTC_BOUND_BY_BANK ? seconds : 0;
    motors[k].believed_square += square(beliefs[k].current) * seconds;
    motors[k].encoder_failed |= w->spec.motors[k].encoder.fault != ENCODER_SOUND;
  }
}

typedef struct {
  const holdback *motors;
  const world *world;
  const prepared_run *run;
  run_result *result;
} review;

// The I^2 t that warms a fuse between two temperatures with no loss, over its heat capacity.
static double i2t_between(const fuse_part *part, double from, double to) {
  const double slice = (to - from) / SLICES;
  double sum = 0;
  for (int k = 0; k < SLICES; k++) {
    sum += slice / fuse_resistance(part, from + (k + 0.5) * slice, false).value;
  }
  return sum;
}

static bool stayed_below(const review *all, size_t fuse, double share) {
  if (fuse == PLANT_NONE) {
    return false;
  }
  const plant_model *model = &all->world->model;
  const fuse_part *part = &model->fuses[fuse].part;
  return i2t_between(part, model->ambient, all->result->fuses[fuse].peak_temperature) <
         share * i2t_between(part, model->ambient, part->trip_temperature);
}

// A new string, or NULL if a sound encoder or a true stall bears out the limiter's estimate.
static char *blindness_of(const review *all, size_t motor) {
  const world *w = all->world;
  const motor_spec *spec = &w->spec.motors[motor];
  const believed_motor believed = believe_motor(all->run, motor);
  double square = world_integral(w, w->y, motor_sum(&w->model, motor, SUM_SQUARE));
  if (all->motors[motor].believed_square <= OVERSTATED * square) {
    return NULL;
  }
  if (believed.counts_a_turn != 0) {
    return all->motors[believed.encoder].encoder_failed
               ? format_text("the encoder of motors.%s failed, so the limiter took the motor to be "
                             "stalled. A second encoder on that shaft would stand in for it "
                             "(motors.NAME.encoder)",
                             w->spec.motors[believed.encoder].name)
               : NULL;
  }
  if (spec->firmware.free_run > 0) {
    return format_text("motors.%s has no encoder, and turned more freely than the limiter expects "
                       "of its load. Give it an encoder%s",
                       spec->name,
                       isinf(spec->firmware.free_run)
                           ? ""
                           : ", or lengthen firmware.free_run if its travel takes longer");
  }
  return format_text(
      "motors.%s has no encoder, so the limiter takes it to be stalled. Give it one, or set "
      "motors.%s.firmware.free_run, which cannot see a jam in mid-travel",
      spec->name, spec->name);
}

static const char *weak_belief(belief_kind belief) {
  return belief == BELIEF_TOLERANCES
             ? "the limiter allows for the weakest fuse within the "
               "tolerances. A stall test can narrow them, as docs/calibration.md shows"
             : "the limiter allows for a much weaker fuse than this one. "
               "controller.belief = \"tolerances\" is bolder";
}

// Motors with a cause of their own get a warning each. The rest share one about the belief.
static void review_motors(const review *all) {
  char *names = NULL;
  for (size_t k = 0; k < all->world->model.motor_count; k++) {
    const size_t fuse = all->world->model.motors[k].fuse;
    if (all->motors[k].held[0] < LEAST_HELD || !stayed_below(all, fuse, COOL)) {
      continue;
    }
    const char *name = all->world->spec.motors[k].name;
    char *cause = blindness_of(all, k);
    if (cause) {
      warnings_add(&all->result->warnings,
                   "motors.%s was held back though its fuse stayed cool: %s", name, cause);
    } else if (stayed_below(all, fuse, COLD)) {
      names = motor_list_add(names, name);
    }
    free(cause);
  }
  if (names) {
    warnings_add(&all->result->warnings,
                 "motors were held back though their fuses stayed cool (%s): %s", names,
                 weak_belief(all->run->nominal.controller.belief));
  }
  free(names);
}

// Names the bank's first motor that was held back, and its first whose current was overstated.
static void review_bank(const review *all, size_t bank) {
  const scenario *spec = &all->world->spec;
  const char *held = NULL;
  char *cause = NULL;
  for (size_t k = 0; k < spec->motor_count; k++) {
    if (spec->motors[k].part.bank == bank) {
      held = !held && all->motors[k].held[1] >= LEAST_HELD ? spec->motors[k].name : held;
      cause = cause ? cause : blindness_of(all, k);
    }
  }
  if (held && stayed_below(all, all->world->model.banks[bank].fuse, cause ? COOL : COLD)) {
    warnings_add(
        &all->result->warnings,
        "motors.%s was held back, with the rest of banks.%s, though that fuse stayed cool: %s",
        held, spec->banks[bank].name,
        cause ? cause : weak_belief(all->run->nominal.controller.belief));
  }
  free(cause);
}

void holdback_warn(const holdback *motors, const world *w, const prepared_run *run,
                   run_result *result) {
  const review all = {motors, w, run, result};
  if (!controller_is_built_in(run->nominal.controller.kind)) {
    return;
  }
  review_motors(&all);
  for (size_t k = 0; k < w->model.bank_count; k++) {
    review_bank(&all, k);
  }
}
