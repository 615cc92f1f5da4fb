#include "sim/control/believed_fuse.h"

#include <math.h>

#include "plant/electrical/fuse.h"

#define RATED 25.0      // C at which a fuse's constants are stated
#define TRIP_MULTIPLE 5 // of the hold current, at which datasheets give a time to trip
#define LEAST_HOLD 0.01 // A
#define ROUNDING 1.02   // by which a constant that was copied from a header may be out

static double ohms(const fuse_part *part, double temperature) {
  return fuse_resistance(part, temperature, false).value;
}

// The current that keeps it at its trip, over its hold current. See ptc_current_at_trip.
static double share_at_trip(const believed_fuse *fuse) {
  return fuse->curved && fuse->warming > 0.5 ? 2 * sqrt(fuse->warming * (1 - fuse->warming)) : 1;
}

// The fuse that is at once the lowest in every thermal constant, and the highest in resistance.
static believed_fuse weakest(const fuse_part *lowest, const fuse_part *highest) {
  double trip = lowest->trip_temperature;
  double hot = fmax(ohms(lowest, trip), ohms(highest, trip));
  double cold = fmin(ohms(lowest, RATED), ohms(highest, RATED));
  double growth = cold > 0 ? fmin(ohms(lowest, trip) / ohms(lowest, RATED),
                                  ohms(highest, trip) / ohms(highest, RATED))
                           : 1;
  fuse_thermal thermal = fuse_thermal_of(lowest);
  double at_trip = fuse_steady_current(lowest, trip, RATED) * sqrt(ohms(lowest, trip) / hot);
  believed_fuse fuse = {.time_constant = (trip - RATED) / (thermal.per_core *
                                                           square(fmax(at_trip, LEAST_HOLD)) * hot),
                        .trip_temperature = trip,
                        .resistance = cold,
                        .growth = growth - 1,
                        .warming = fmax(1 - 1 / growth, 0),
                        .curved = lowest->curved};
  fuse.hold_current = at_trip / share_at_trip(&fuse);
  if (thermal.nodes == 2 && thermal.outer > 0) {
    fuse.coupling = thermal.inner / thermal.outer;
    fuse.coating_time = 1 / (thermal.per_coating * (thermal.inner + thermal.outer));
  }
  return fuse;
}

// As `hold_factor` does: the heat capacities stay, so it is as quick at a high current.
static void set_hold(believed_fuse *fuse, double hold) {
  double slower = square(fmax(fuse->hold_current, LEAST_HOLD) / fmax(hold, LEAST_HOLD));
  fuse->hold_current = hold;
  fuse->time_constant *= slower;
  fuse->coating_time *= slower;
}

// One node knows no runaway, so it is safe only with the current at the trip. If it has to keep its
// hold current, it at least bears no more I^2 t.
static void make_one_node(believed_fuse *fuse, bool keeps_hold) {
  if (keeps_hold) {
    fuse->time_constant *= square(share_at_trip(fuse));
  } else {
    fuse->hold_current *= share_at_trip(fuse);
  }
  fuse->warming = fuse->coupling = fuse->coating_time = 0;
}

// A^2 s that trip it from 25 C, at a current too high for it to lose any heat.
static double bearing(const believed_fuse *fuse) {
  const double warming = fuse->warming;
  double slower = 1; // the mean conductance on the way, over that at the trip
  if (warming > 0) {
    slower = fuse->curved ? (1 - warming / 2) / (1 - warming) : -log1p(-warming) / warming;
  }
  return square(fuse->hold_current * share_at_trip(fuse)) * fuse->time_constant * slower;
}

static bool is_own(double given, double preset) {
  return !isnan(given) && given != preset;
}

// The article's time constant, or NAN if the constants give none.
static double article_time(const controller_spec *controller, const fuse_constants *given,
                           double hold) {
  if (!isnan(given->time_constant)) {
    return given->time_constant;
  }
  double factor = isnan(controller->tau_factor) ? ARTICLE_TAU_FACTOR : controller->tau_factor;
  double multiple = isnan(given->trip_current) ? TRIP_MULTIPLE : given->trip_current / hold;
  return factor * square(multiple) * given->trip_time;
}

believed_fuse believe_fuse(const controller_spec *controller, const fuse_range *range) {
  const fuse_constants *given = &range->told->given;
  const fuse_constants *preset = &range->told->preset;
  const bool article = controller->belief == BELIEF_ARTICLE;
  fuse_part lowest = *range->lowest, highest = *range->highest;
  if (lowest.slope != range->nominal->slope || highest.slope != range->nominal->slope) {
    lowest.curved = highest.curved = false; // a drawn slope counts as stated
  }
  const believed_fuse real =
      article ? weakest(range->nominal, range->nominal) : weakest(&lowest, &highest);
  believed_fuse fuse = real;

  bool own_hold = is_own(given->hold_current, preset->hold_current);
  if (own_hold || (article && !isnan(given->hold_current))) {
    set_hold(&fuse, given->hold_current);
  } else if (controller->belief == BELIEF_RATED) {
    fuse.unrated = isnan(preset->hold_current);
    set_hold(&fuse, fmin(preset->hold_current, real.hold_current));
  }

  // A time constant in the article's terms is that of one node with a constant resistance.
  bool own_time = is_own(given->time_constant, preset->time_constant) ||
                  is_own(given->trip_time, preset->trip_time) ||
                  is_own(given->trip_current, preset->trip_current) ||
                  (!article && !isnan(controller->tau_factor));
  double time = article_time(controller, given, fmax(fuse.hold_current, LEAST_HOLD));
  bool timed = (own_time || article) && !isnan(time);
  if (timed || controller->observer != OBSERVER_COATED) {
    make_one_node(&fuse, own_hold || article);
  }
  fuse.time_constant = timed ? time : fuse.time_constant;
  fuse.own = own_hold || (own_time && timed);
  fuse.bold = fuse.own && !article &&
              (fuse.hold_current > ROUNDING * real.hold_current ||
               bearing(&fuse) > ROUNDING * bearing(&real));
  return fuse;
}
