// What a user should know before trusting a calibration.
#include <string.h>

#include "sim/study/calibration/calibrate.h"

static const double MUCH_WORSE = 3;    // times another log's error in the same signal
static const double NEGLIGIBLE = 0.03; // of the range

static const log_fit *fit_of(const misfit_column *column) {
  return &column->errors.fit;
}

// The fit weighs each column by its own scatter, so a log that disagrees loses its say.
static void warn_if_outvoted(study *subject, const misfit *best, const misfit_column *column) {
  const log_fit *own = fit_of(column), *closest = own;
  size_t closest_scenario = column->scenario;
  for (const misfit_column *other = best->columns; other < best->columns + best->count; other++) {
    if (strcmp(fit_of(other)->signal, own->signal) == 0 &&
        fit_of(other)->fitted_rms < closest->fitted_rms) {
      closest = fit_of(other);
      closest_scenario = other->scenario;
    }
  }
  if (own->fitted_rms > MUCH_WORSE * closest->fitted_rms && log_fit_share(own) > NEGLIGIBLE) {
    warnings_add(&subject->warnings,
                 "%s is off by %.3g %s RMS in %s, but by only %.3g in %s, so the first log counts "
                 "for little in the fit. If the robot changed between them, calibrate each alone",
                 own->signal, own->fitted_rms, own->units,
                 subject->scenarios[column->scenario].log_name, closest->fitted_rms,
                 subject->scenarios[closest_scenario].log_name);
  }
}

void calibration_warn(study *subject, const calibration *result) {
  const misfit *best = &result->after;
  for (const misfit_column *column = best->columns; column < best->columns + best->count;
       column++) {
    log_fit_warn_if_poor(fit_of(column), subject->scenarios[column->scenario].log_name,
                         &subject->warnings);
    warn_if_outvoted(subject, best, column);
  }
  if (result->leans_on_undetermined) {
    warnings_add(&subject->warnings,
                 "the errors shown rest on values that the log could not determine, and the "
                 "calibration file leaves those out. Measure one of them, put it in the scenario, "
                 "and calibrate the rest");
  }
  if (result->avoided.status) {
    warnings_add(&subject->warnings, "part of the ranges could not be tried: %.400s",
                 result->avoided.message);
  }
}
