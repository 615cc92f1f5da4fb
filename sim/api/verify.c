#include "sim/api/verify.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/api/figures.h"
#include "sim/api/json.h"
#include "sim/base/memory.h"

#define TIGHTER 10.0 // the accuracy of a repeat, over the run's and over the usual
#define MOST_ACCURACY 1e4

// A metric near 0 may differ by this share of the most that it was earlier in the run.
#define EARLIER_SHARE 1e-3
static const double EARLIER[] = {1. / 1024, 1. / 16, 1. / 4, 1. / 2, 3. / 4}; // of the duration

// A script that steers by its sensors turns small differences into jumps. To see how large, the
// batteries' voltage is nudged by a few multiples of NUDGE. A figure may then differ by JUMPS times
// the most by which it leaves its trend. One jump may be a threshold that the run is on the wrong
// side of, so only a figure that goes up and down may differ by more than MOST_JUMP of itself.
#define NUDGE 0.002
#define JUMPS 1.5
#define MOST_JUMP 0.5
enum { NUDGES = 4 }; // each way

typedef struct {
  double jump;
  int turns; // from rising to falling, or back
} scatter;

typedef struct {
  const session *job;
  figure_list figures;
  bool has_sizes;
  scatter *scatters; // per figure; NULL until they are needed
  verification *found;
} verifier;

static const scenario *spec_of(const verifier *v) {
  return &loaded_run(v->job->loaded)->nominal;
}

// Takes `changes`. Gives no figures, and says why in `error`, if the run does not complete.
static figure_list repeat(const verifier *v, text_list changes, bool must_switch, fault *error) {
  const session *first = v->job;
  run_request request = *first->request;
  request.sources = loaded_sources(first->loaded);
  request.disk_fallback = request.quiet = true;
  request.must_switch = must_switch;
  request.assignments = (text_list){0};
  text_list_add_all(&request.assignments, &first->request->assignments);
  text_list_add_all(&request.assignments, &changes);
  session job = {.request = &request, .watcher = first->watcher};
  const figure_list figures = session_run(&job, error)
                                  ? figures_of(&loaded_run(job.loaded)->actual, &job.result)
                                  : (figure_list){0};
  session_close(&job);
  text_list_free(&request.assignments);
  text_list_free(&changes);
  return figures;
}

// NAN if the list lacks that figure.
static double value_in(const figure_list *list, const summary_figure *own) {
  for (size_t k = 0; k < list->count; k++) {
    if (strcmp(list->items[k].name, own->name) == 0) {
      return list->items[k].value;
    }
  }
  return NAN;
}

static void measure_sizes(verifier *v) {
  for (size_t part = 0; part < COUNT_OF(EARLIER) && !interrupt_requested(); part++) {
    text_list changes = {0};
    text_list_add(&changes, "duration=%.17g", EARLIER[part] * spec_of(v)->duration);
    text_list_add(&changes, "record.from=0");
    const figure_list early = repeat(v, changes, false, &(fault){0});
    for (summary_figure *own = v->figures.items; own < v->figures.items + v->figures.count; own++) {
      const double size = own->unscaled ? fabs(value_in(&early, own)) : 0;
      own->allowed = fmax(own->allowed, isfinite(size) ? EARLIER_SHARE * size : 0);
    }
    free(early.items);
  }
  v->has_sizes = true;
}

static double tighter_accuracy(const scenario *spec) {
  return fmin(TIGHTER * fmax(spec->accuracy, 1), MOST_ACCURACY);
}

// The nudged runs are accurate ones, or a sloppy solver's scatter would excuse its own error.
static figure_list repeat_nudged(const verifier *v, int nudge) {
  const scenario *spec = spec_of(v);
  text_list changes = {0};
  text_list_add(&changes, "solver=fast");
  text_list_add(&changes, "accuracy=%g", tighter_accuracy(spec));
  for (const battery_spec *battery = spec->batteries;
       battery < spec->batteries + spec->battery_count; battery++) {
    text_list_add(&changes, "batteries.%s.voltage=%.17g", battery->name,
                  battery->part.voltage * (1 + NUDGE * nudge));
  }
  return repeat(v, changes, false, &(fault){0});
}

static scatter scatter_of(const summary_figure *own, const figure_list *runs, size_t count) {
  scatter found = {0};
  double heading = 0;
  for (size_t k = 1; k < count; k++) {
    const double change = value_in(&runs[k], own) - value_in(&runs[k - 1], own);
    if (fabs(change) > own->allowed) {
      found.turns += change * heading < 0;
      heading = change;
    }
    if (k + 1 < count) {
      const double next = value_in(&runs[k + 1], own) - value_in(&runs[k], own);
      found.jump = fmax(found.jump, fabs(next - change));
    }
  }
  return found;
}

static void measure_scatter(verifier *v) {
  figure_list nudged[2 * NUDGES + 1] = {0};
  for (int nudge = -NUDGES; nudge <= NUDGES && !interrupt_requested(); nudge++) {
    nudged[nudge + NUDGES] = repeat_nudged(v, nudge);
  }
  v->scatters = allocate(v->figures.count, sizeof *v->scatters);
  for (size_t k = 0; k < v->figures.count; k++) {
    v->scatters[k] = scatter_of(&v->figures.items[k], nudged, COUNT_OF(nudged));
  }
  for (size_t k = 0; k < COUNT_OF(nudged); k++) {
    free(nudged[k].items);
  }
}

static bool differs(verifier *v, const summary_figure *own, double other) {
  if (own->unscaled && !v->has_sizes && fabs(other - own->value) > own->allowed) {
    measure_sizes(v);
  }
  return isnan(own->value) != isnan(other) || fabs(other - own->value) > own->allowed;
}

static bool is_sensitive(verifier *v, size_t index, double other) {
  const summary_figure *own = &v->figures.items[index];
  const double excess = fabs(other - own->value) - own->allowed;
  if (!v->scatters) {
    measure_scatter(v);
  }
  const scatter *seen = &v->scatters[index];
  return excess <= JUMPS * seen->jump &&
         (seen->turns > 0 || excess <= MOST_JUMP * fmax(fabs(own->value), fabs(other)));
}

typedef struct {
  char text[32];
} value_text;

static value_text text_of(double value) {
  value_text written;
  snprintf(written.text, sizeof written.text, isnan(value) ? "none" : "%.4g", value);
  return written;
}

// Takes `changes`.
static void try_way(verifier *v, const char *way, text_list changes, bool must_switch) {
  fault error = {0};
  text_list_add(&v->found->ways, "%s", way);
  const figure_list others = repeat(v, changes, must_switch, &error);
  if (!others.count) {
    text_list_add(&v->found->differences, "With %s, the run fails: %s", way, error.message);
  }
  for (size_t k = 0; others.count && k < v->figures.count; k++) {
    const summary_figure *own = &v->figures.items[k];
    const double other = value_in(&others, own);
    if (differs(v, own, other)) {
      text_list_add(is_sensitive(v, k, other) ? &v->found->sensitive : &v->found->differences,
                    "With %s, %s is %s, not %s.", way, own->name, text_of(other).text,
                    text_of(own->value).text);
    }
  }
  free(others.items);
}

bool verify_run(const session *job, verification *found, fault *error) {
  const scenario *spec = &loaded_run(job->loaded)->actual;
  verifier v = {job, figures_of(spec, &job->result), .found = found};
  const bool fast = strcmp(job->result.solver, solver_names[SOLVER_FAST]) == 0;
  text_list other = {0}, tighter = {0};
  text_list_add(&other, "solver=%s", solver_names[fast ? SOLVER_CVODE : SOLVER_FAST]);
  try_way(&v, fast ? "CVODE" : "the fast solver", other, false);
  text_list_add(&tighter, "accuracy=%g", tighter_accuracy(spec));
  try_way(&v, "a tighter tolerance", tighter, false);
  if (job->result.averaged_time > 0) {
    text_list switched = {0};
    text_list_add(&switched, "pwm=auto"); // under which the signals are still means
    text_list_add(&switched, "solver=fast");
    text_list_add(&switched, "accuracy=%g", fmax(spec->accuracy, 1));
    try_way(&v, "switched PWM", switched, true);
  }
  free(v.figures.items);
  free(v.scatters);
  return !interrupt_requested() ||
         failure(error, "%s: interrupted while it was being verified", job->request->file);
}

void verification_free(verification *found) {
  text_list_free(&found->ways);
  text_list_free(&found->differences);
  text_list_free(&found->sensitive);
}

json_t *verification_json(const verification *found) {
  return json_pack("{sb so}", "agrees", found->differences.count == 0, "differences",
                   texts_json(&found->differences));
}
