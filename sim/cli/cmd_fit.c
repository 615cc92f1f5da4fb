#include <math.h>

#include "sim/api/tools.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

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
  // A stated slope would give the part another law, so that key is null.
  json_t *part = json_pack(
      "{ss sf sf sf sf sf sn sf sf sf sf sf}", "model", "polymer", "r0", fuse->r0, "heat_capacity",
      fuse->heat_capacity, "coupling", fuse->coupling, "coating_capacity", fuse->coating_capacity,
      "dissipation", fuse->dissipation, "slope", "resistance_ratio", fuse->resistance_ratio,
      "trip_temperature", fuse->trip_temperature, "knee_decades", fuse->knee_decades, "knee_width",
      fuse->knee_width, "post_trip", fuse->post_trip);
  json_print(json_pack("{so sf sf so s{sf sf} so}", "max_error", json_finite(fit->max_error),
                       "ambient", job->ambient, "hold_current", job->hold_current, "part", part,
                       "firmware", "hold_current", fit->firmware.hold_current, "time_constant",
                       fit->firmware.time_constant, "residuals", residuals));
}

static void print_text(const fit_job *job) {
  puts("Current (A)  Table (s)  Fit (s)    Error");
  for (size_t k = 0; k < job->table.count; k++) {
    printf("%11g  %9g  %7.4g  %+5.1f %%\n", job->table.points[k].current, job->table.points[k].time,
           job->fit.times[k], 100 * job->fit.errors[k]);
  }
  printf("\nThe worst error is %.1f %%. The fitted fuse holds up to %.4g A at %g °C.\n\n",
         100 * job->fit.max_error, job->hold_current, job->ambient);
  fit_job_write_part(stdout, job);
}

static bool run(const cli_arguments *arguments, fault *error) {
  fit_job job = {.file = arguments->operands.items[0], .ambient = 25, .r0 = NAN};
  warning_list warnings = {0};
  bool ok = cli_number(arguments, "ambient", -40, 85, &job.ambient, error) &&
            cli_number(arguments, "r0", 1e-5, 1e4, &job.r0, error) &&
            fit_job_run(&job, cli_text(arguments, "output"), &warnings, error);
  if (ok) {
    (cli_flag(arguments, "json") ? print_json : print_text)(&job);
  }
  warnings_print(job.file, &warnings);
  warnings_free(&warnings);
  return ok;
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
