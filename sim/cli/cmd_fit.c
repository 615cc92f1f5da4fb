#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/analysis/bench.h"
#include "sim/analysis/fit.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/cli/json.h"
#include "sim/model/schema.h"

#define POOR_FIT 0.25 // a larger error than this suggests a mistake in the table

typedef struct {
  const char *file;
  double ambient; // C
  double r0;      // ohm; NAN if not given
  trip_table table;
  fuse_fit fit;
} fit_job;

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

static void write_part(FILE *out, const fit_job *job) {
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
  fprintf(out, "  slope = %g, trip_temperature = %g,\n", fuse->slope, fuse->trip_temperature);
  fprintf(out, "  knee_decades = %g, knee_width = %g, post_trip = %g,\n", fuse->knee_decades,
          fuse->knee_width, fuse->post_trip);
  fprintf(out,
          "  tolerances = { hold_factor = { relative = { %g, 0.1 } }, "
          "time_factor = { factor = 1.4 } },\n}\n",
          -FIT_HOLD_SPREAD);
}

static bool save_part(const char *path, const fit_job *job, fault *error) {
  const text_list inputs = {(const char *[]){job->file}, 1};
  outfile file;
  if (!outfile_open(&file, path, &inputs, error)) {
    return false;
  }
  write_part(file.stream, job);
  return outfile_commit(&file, error);
}

static void print_json(const fit_job *job) {
  const fuse_fit *fit = &job->fit;
  const fuse_part *fuse = &fit->fuse;
  json_t *residuals = json_array();
  for (size_t k = 0; k < job->table.count; k++) {
    const trip_point *point = &job->table.points[k];
    json_array_append_new(residuals,
                          json_pack("{sf sf so so}", "current", point->current, "measured",
                                    point->time, "fitted", json_finite(fit->times[k]), "error",
                                    json_finite(fit->errors[k])));
  }
  json_t *part =
      json_pack("{ss sf sf sf sf sf sf sf sf sf sf}", "model", "polymer", "r0", fuse->r0,
                "heat_capacity", fuse->heat_capacity, "coupling", fuse->coupling,
                "coating_capacity", fuse->coating_capacity, "dissipation", fuse->dissipation,
                "slope", fuse->slope, "trip_temperature", fuse->trip_temperature, "knee_decades",
                fuse->knee_decades, "knee_width", fuse->knee_width, "post_trip", fuse->post_trip);
  json_print(json_pack("{so sf sf so s{sf sf} so}", "max_error", json_finite(fit->max_error),
                       "ambient", job->ambient, "hold_current",
                       bench_hold_current(fuse, job->ambient), "part", part, "firmware",
                       "hold_current", fit->firmware.hold_current, "time_constant",
                       fit->firmware.time_constant, "residuals", residuals));
}

static void print_text(const fit_job *job) {
  puts("Current (A)  Table (s)  Fit (s)    Error");
  for (size_t k = 0; k < job->table.count; k++) {
    printf("%11g  %9g  %7.4g  %+5.1f %%\n", job->table.points[k].current, job->table.points[k].time,
           job->fit.times[k], 100 * job->fit.errors[k]);
  }
  printf("\nThe worst error is %.1f %%. The fitted fuse holds up to %.4g A at %g °C.\n\n",
         100 * job->fit.max_error, bench_hold_current(&job->fit.fuse, job->ambient), job->ambient);
  write_part(stdout, job);
}

static bool read_table(fit_job *job, fault *error) {
  csv_table csv;
  bool ok = csv_table_read(job->file, &csv, error) && trip_table_from(&csv, &job->table, error);
  csv_table_free(&csv);
  return ok;
}

static bool run(const cli_arguments *arguments, fault *error) {
  fit_job job = {.file = arguments->operands.items[0], .ambient = 25, .r0 = NAN};
  const char *output = cli_text(arguments, "output");
  if (!cli_number(arguments, "ambient", -40, 85, &job.ambient, error) ||
      !cli_number(arguments, "r0", 1e-5, 1e4, &job.r0, error) || !read_table(&job, error) ||
      !fit_fuse(&job.table, job.ambient, job.r0, &job.fit, error) ||
      (output && !save_part(output, &job, error))) {
    return false;
  }
  (cli_flag(arguments, "json") ? print_json : print_text)(&job);
  if (job.fit.max_error > POOR_FIT) {
    fprintf(stderr, "ptcsim: warning: %s fits only within %.0f %%; look for a wrong row or unit\n",
            job.file, 100 * job.fit.max_error);
  }
  return true;
}

const cli_command cmd_fit = {
    .name = "fit",
    .rank = 82,
    .summary = "Fit a fuse to a table of times to trip",
    .operands = "TABLE.csv",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){
            {"output", 'o', "PART.lua", "write the fuse, for `ptcsim trip` and for scenarios"},
            {"ambient", 0, "C", "air temperature during the measurements (25)"},
            {"r0", 0, "OHM", "the fuse's resistance at 25 °C, which times cannot reveal"},
            {"json", 0, NULL, "print one JSON object"},
            {0}},
    .details = "The table has a column of currents and a column of times, each from a cold start,\n"
               "for at least three currents. The fit minimises the worst relative error in time.",
    .examples = "ptcsim fit bench.csv --r0 0.14 --ambient 23 -o my_fuse.lua",
    .run = run,
};
