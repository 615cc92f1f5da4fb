// One fuse by itself: its times to trip, and the part that a table of such times describes.
#include <math.h>
#include <stdlib.h>

#include "lua/load.h"
#include "sim/analysis/bench.h"
#include "sim/api/tools.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/text.h"
#include "sim/model/schema.h"

#define POOR_FIT 0.25 // a larger error than this suggests a mistake in the table

bool trip_curve_find(trip_curve *trips, fault *error) {
  fuse_part fuse;
  if (!fuse_load(trips->part, &fuse, error)) {
    return false;
  }
  if (isnan(trips->start)) {
    trips->start = isnan(fuse.temperature) ? trips->ambient : fuse.temperature;
  }
  trips->hold_current = bench_hold_current(&fuse, trips->ambient);
  bool ok = true;
  for (size_t k = 0; ok && k < trips->count; k++) {
    const fuse_bench bench = {&fuse, trips->currents[k], trips->ambient};
    ok = bench_time_to_trip(&bench, trips->start, &trips->times[k], error);
  }
  return ok;
}

static bool firmware_takes(const char *name, double value) {
  const field *entry = schema_find(&fuse_belief_schema, NULL, name);
  return value >= entry->low && value <= entry->high;
}

// A belief that the firmware cannot hold would stop the whole part from loading.
static void write_belief(FILE *out, const fuse_constants *belief) {
  bool usable = firmware_takes("hold_current", belief->hold_current) &&
                firmware_takes("time_constant", belief->time_constant);
  fputs(usable ? "  -- These trip no later than any point of the table.\n  "
               : "  -- These are outside the range of the built-in firmware.\n  -- ",
        out);
  fprintf(out,
          "firmware = { hold_current = %g, time_constant = %g, preset = { hold_current = %g, "
          "time_constant = %g } },\n",
          belief->hold_current, belief->time_constant, belief->hold_current, belief->time_constant);
}

void fit_job_write_part(FILE *out, const fit_job *job) {
  const fuse_part *fuse = &job->fit.fuse;
  char *name = format_text("%s", path_base(job->file));
  text_tidy(name);
  fprintf(out, "-- A fuse fitted by ptcsim to %s, at %g C: %zu points, all within %.1f %%.\n", name,
          job->ambient, job->table.count, ceil(1000 * job->fit.max_error) / 10);
  free(name);
  fputs("return {\n  model = \"polymer\",\n", out);
  fprintf(out, "  r0 = %g, -- ohm; %s\n", fuse->r0,
          isnan(job->r0) ? "an assumption: fit again with --r0" : "as given");
  fprintf(out, "  heat_capacity = %g, -- J/K; fitted\n", fuse->heat_capacity);
  fprintf(out, "  coupling = %g, -- W/K; fitted\n", fuse->coupling);
  fprintf(out, "  coating_capacity = %g, -- J/K; fitted\n", fuse->coating_capacity);
  fprintf(out, "  dissipation = %g, -- W/K; fitted\n", fuse->dissipation);
  write_belief(out, &job->fit.firmware);
  fputs("  -- The rest are assumptions, as in the library's fuses.\n", out);
  fprintf(out, "  resistance_ratio = %g, trip_temperature = %g,\n", fuse->resistance_ratio,
          fuse->trip_temperature);
  fprintf(out, "  knee_decades = %g, knee_width = %g, post_trip = %g,\n", fuse->knee_decades,
          fuse->knee_width, fuse->post_trip);
  fprintf(out,
          "  tolerances = { hold_factor = { relative = { %g, 0.1 } }, "
          "time_factor = { factor = 1.4 } },\n}\n",
          -FIT_HOLD_SPREAD);
}

bool fit_job_run(fit_job *job, const char *output, warning_list *warnings, fault *error) {
  csv_table csv;
  bool ok = csv_table_read(job->file, &csv, error) && trip_table_from(&csv, &job->table, error);
  csv_table_free(&csv);
  if (!ok || !fit_fuse(&job->table, job->ambient, job->r0, &job->fit, error)) {
    return false;
  }
  job->hold_current = bench_hold_current(&job->fit.fuse, job->ambient);
  if (output) {
    const text_list inputs = {(const char *[]){job->file}, 1};
    outfile file;
    if (!outfile_open(&file, output, &inputs, error)) {
      return false;
    }
    fit_job_write_part(file.stream, job);
    ok = outfile_commit(&file, error);
  }
  if (ok && job->fit.max_error > POOR_FIT) {
    warnings_add(warnings, "it fits only within %.0f %%; look for a wrong row or unit",
                 100 * job->fit.max_error);
  }
  return ok;
}
