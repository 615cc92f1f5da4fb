#include "sim/api/verify.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/api/json.h"
#include "sim/base/memory.h"

// A figure holds if it is within a share of itself, or within a least difference.
#define SHARE 0.03
#define LEAST_DIFFERENCE 1e-6 // in the user's own unit, which may well be seconds
#define LEAST_WORK 1e-3       // J
#define LEAST_MARGIN 1.5      // K, and SHARE is then of the fuse's rise

#define TIGHTER 10.0 // the accuracy of a repeat, over the run's and over the usual
#define MOST_ACCURACY 1e4

// A script that steers by its sensors amplifies any small difference. To see by how much, the
// batteries' voltage is nudged by a few multiples of NUDGE. A figure may then differ by SCATTERS
// times the range that it takes.
#define NUDGE 0.002
#define SCATTERS 1.5
enum { NUDGES = 4 }; // each way

typedef struct {
  char name[SOURCE_SIZE + 32];
  double value;           // NAN for none
  double allowed;         // difference
  double lowest, highest; // over the nudged runs
  bool may_lack;          // one of those had none
} figure;

typedef struct {
  figure *items;
  size_t count;
} figure_list;

static void add_figure(figure_list *list, const char *prefix, const char *name, double value,
                       double allowed) {
  figure *added = &list->items[list->count++];
  *added = (figure){.value = value, .allowed = allowed, .lowest = INFINITY, .highest = -INFINITY};
  snprintf(added->name, sizeof added->name, "%s%s", prefix, name);
}

static double allowed_for(double value) {
  return fmax(SHARE * fabs(value), LEAST_DIFFERENCE);
}

static figure_list figures_of(const session *job) {
  const run_result *result = &job->result;
  figure_list list = {allocate(3 + result->fuse_count + result->metric_count, sizeof(figure)), 0};
  add_figure(&list, "", "the number of trips", (double)result->trips, 0);
  add_figure(&list, "", "the number of brown-outs", (double)result->brownouts, 0);
  const double least_score = result->score == result->energy.work ? LEAST_WORK : 0;
  add_figure(&list, "", "the score", result->score, fmax(allowed_for(result->score), least_score));
  for (const fuse_result *fuse = result->fuses; fuse < result->fuses + result->fuse_count; fuse++) {
    const double rise = fuse->peak_temperature - loaded_run(job->loaded)->actual.ambient;
    add_figure(&list, "the margin of ", fuse->source, fuse->margin,
               fmax(SHARE * rise, LEAST_MARGIN));
  }
  for (const metric *own = result->metrics; own < result->metrics + result->metric_count; own++) {
    add_figure(&list, "the metric ", own->name, own->value, allowed_for(own->value));
  }
  return list;
}

// Gives no figures, and says why in `error`, if the run does not complete.
static figure_list repeat(const session *first, const text_list *changes, fault *error) {
  run_request request = *first->request;
  request.sources = loaded_sources(first->loaded);
  request.disk_fallback = request.quiet = true;
  request.assignments = (text_list){0};
  text_list_add_all(&request.assignments, &first->request->assignments);
  text_list_add_all(&request.assignments, changes);
  session job = {.request = &request, .watcher = first->watcher};
  figure_list figures = session_run(&job, error) ? figures_of(&job) : (figure_list){0};
  session_close(&job);
  text_list_free(&request.assignments);
  return figures;
}

static double tighter_accuracy(const scenario *spec) {
  return fmin(TIGHTER * fmax(spec->accuracy, 1), MOST_ACCURACY);
}

// The nudged runs are accurate ones, or a sloppy solver's scatter would excuse its own error.
static void measure_scatter(const session *job, figure_list *figures) {
  const scenario *spec = &loaded_run(job->loaded)->nominal;
  for (int nudge = -NUDGES; nudge <= NUDGES && !interrupt_requested(); nudge++) {
    text_list changes = {0};
    text_list_add(&changes, "solver=fast");
    text_list_add(&changes, "accuracy=%g", tighter_accuracy(spec));
    for (const battery_spec *battery = spec->batteries;
         battery < spec->batteries + spec->battery_count; battery++) {
      text_list_add(&changes, "batteries.%s.voltage=%.17g", battery->name,
                    battery->part.voltage * (1 + NUDGE * nudge));
    }
    figure_list nudged = repeat(job, &changes, &(fault){0});
    for (size_t k = 0; k < figures->count && nudged.count == figures->count; k++) {
      figure *own = &figures->items[k];
      own->lowest = fmin(own->lowest, nudged.items[k].value);
      own->highest = fmax(own->highest, nudged.items[k].value);
      own->may_lack |= isnan(nudged.items[k].value) != 0;
    }
    free(nudged.items);
    text_list_free(&changes);
  }
}

static bool differs(const figure *own, double other) {
  return isnan(own->value) != isnan(other) || fabs(other - own->value) > own->allowed;
}

static bool is_within_scatter(const figure *own, double other) {
  if (isnan(own->value) || isnan(other)) {
    return own->may_lack && own->lowest <= own->highest;
  }
  return fabs(other - own->value) <= own->allowed + SCATTERS * (own->highest - own->lowest);
}

typedef struct {
  char text[32];
} value_text;

static value_text text_of(double value) {
  value_text written;
  snprintf(written.text, sizeof written.text, isnan(value) ? "none" : "%.4g", value);
  return written;
}

typedef struct {
  const session *job;
  figure_list figures;
  bool has_scatter;
  verification *found;
} verifier;

// Takes `changes`.
static void try_way(verifier *v, const char *way, text_list changes) {
  fault error = {0};
  text_list_add(&v->found->ways, "%s", way);
  figure_list others = repeat(v->job, &changes, &error);
  if (others.count != v->figures.count) {
    text_list_add(&v->found->differences, "With %s, the run fails: %s", way, error.message);
  }
  for (size_t k = 0; k < others.count && others.count == v->figures.count; k++) {
    const figure *own = &v->figures.items[k];
    const double other = others.items[k].value;
    if (!differs(own, other)) {
      continue;
    }
    if (!v->has_scatter) {
      measure_scatter(v->job, &v->figures);
      v->has_scatter = true;
    }
    text_list_add(is_within_scatter(own, other) ? &v->found->sensitive : &v->found->differences,
                  "With %s, %s is %s, not %s.", way, own->name, text_of(other).text,
                  text_of(own->value).text);
  }
  free(others.items);
  text_list_free(&changes);
}

bool verify_run(const session *job, verification *found, fault *error) {
  const scenario *spec = &loaded_run(job->loaded)->actual;
  verifier v = {job, figures_of(job), false, found};
  const bool fast = spec->solver == SOLVER_FAST;
  text_list other = {0}, tighter = {0};
  text_list_add(&other, "solver=%s", fast ? "cvode" : "fast");
  try_way(&v, fast ? "CVODE" : "the fast solver", other);
  text_list_add(&tighter, "accuracy=%g", tighter_accuracy(spec));
  try_way(&v, "a tighter tolerance", tighter);
  if (spec->pwm == PWM_AVERAGED) {
    text_list switched = {0};
    text_list_add(&switched, "pwm=switched");
    text_list_add(&switched, "solver=fast");
    text_list_add(&switched, "accuracy=%g", fmax(spec->accuracy, 1));
    try_way(&v, "switched PWM", switched);
  }
  free(v.figures.items);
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
