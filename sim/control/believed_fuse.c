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

// C at which the limiter counts a fuse as tripped. A curved fuse runs away before its trip, and the
// library's stays at its trip with only 90 % of its hold current. A third of the way back to the
// runaway it takes 96 %, and there is still room for hot air.
static double guarded_temperature(const fuse_part *part) {
  return part->trip_temperature -
         (part->trip_temperature - fuse_runaway_temperature(part, RATED)) / 3;
}

// The steady current at that temperature, over the largest.
static double held_share(const fuse_part *part) {
  double most = fuse_hold_current(part, RATED);
  return most > 0 ? fuse_steady_current(part, guarded_temperature(part), RATED) / most : 1;
}

// The firmware knows only straight lines. The one that heats the fuse joins the ends of the curve,
// and so lies above it: more heat capacity makes the two bear the same I^2 t. The one that gives
// the current has the curve's mean instead, as too high a resistance would hide some of a bank's
// current.
static void straighten(believed_fuse *fuse) {
  const double ratio = 1 + fuse->growth;
  const double line_conductance = log1p(fuse->growth) / fuse->growth; // means, over that at 25 C
  const double curve_conductance = (1 + 1 / ratio) / 2;
  fuse->time_constant *= curve_conductance / line_conductance;
  fuse->coating_time *= curve_conductance / line_conductance;
  fuse->growth = 2 * (ratio * line_conductance - 1);
}

// The fuse that is at once the lowest in every thermal constant, and the highest in resistance. It
// counts as tripped at `trip` C.
static believed_fuse weakest(const fuse_part *lowest, const fuse_part *highest, double trip) {
  double hot = fmax(ohms(lowest, trip), ohms(highest, trip));
  double cold = fmin(ohms(lowest, RATED), ohms(highest, RATED));
  double growth = cold > 0 ? fmin(ohms(lowest, trip) / ohms(lowest, RATED),
                                  ohms(highest, trip) / ohms(highest, RATED))
                           : 1;
  fuse_thermal thermal = fuse_thermal_of(lowest);
  double hold = fuse_steady_current(lowest, trip, RATED) * sqrt(ohms(lowest, trip) / hot);
  believed_fuse fuse = {.hold_current = hold,
                        .time_constant = (trip - RATED) /
                                         (thermal.per_core * square(fmax(hold, LEAST_HOLD)) * hot),
                        .trip_temperature = trip,
                        .resistance = cold,
                        .growth = growth - 1,
                        .warming = fmax(1 - 1 / growth, 0)};
  if (thermal.nodes == 2 && thermal.outer > 0) {
    fuse.coupling = thermal.inner / thermal.outer;
    fuse.coating_time = 1 / (thermal.per_coating * (thermal.inner + thermal.outer));
  }
  if (lowest->curved && fuse.growth > 0) {
    straighten(&fuse);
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

// A^2 s that trip it from 25 C, at a current too high for it to lose any heat.
static double bearing(const believed_fuse *fuse) {
  double slower = fuse->warming > 0 ? -log1p(-fuse->warming) / fuse->warming : 1;
  return square(fuse->hold_current) * fuse->time_constant * slower;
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
      article ? weakest(range->nominal, range->nominal, range->nominal->trip_temperature)
              : weakest(&lowest, &highest, guarded_temperature(&lowest));
  believed_fuse fuse = real;

  bool own_hold = is_own(given->hold_current, preset->hold_current);
  if (own_hold || (article && !isnan(given->hold_current))) {
    set_hold(&fuse, given->hold_current);
  } else if (controller->belief == BELIEF_RATED) {
    fuse.unrated = isnan(preset->hold_current);
    set_hold(&fuse, fmin(preset->hold_current * held_share(&lowest), real.hold_current));
  }

  // A time constant in the article's terms is that of one node with a constant resistance.
  bool own_time = is_own(given->time_constant, preset->time_constant) ||
                  is_own(given->trip_time, preset->trip_time) ||
                  is_own(given->trip_current, preset->trip_current) ||
                  (!article && !isnan(controller->tau_factor));
  double time = article_time(controller, given, fmax(fuse.hold_current, LEAST_HOLD));
  bool timed = (own_time || article) && !isnan(time);
  fuse.time_constant = timed ? time : fuse.time_constant;
  if (timed || controller->observer != OBSERVER_COATED) {
    fuse.warming = fuse.coupling = fuse.coating_time = 0;
  }
  fuse.own = own_hold || (own_time && timed);
  fuse.bold = fuse.own && !article &&
              (fuse.hold_current > ROUNDING * real.hold_current ||
               bearing(&fuse) > ROUNDING * bearing(&real));
  return fuse;
}
