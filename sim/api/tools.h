// What a user can ask for besides runs, studies and reports.
#ifndef SIM_API_TOOLS_H
#define SIM_API_TOOLS_H

#include <jansson.h>
#include <stdio.h>

#include "sim/analysis/fit.h"
#include "sim/base/text_list.h"
#include "sim/base/warnings.h"

// firmware_header.c. Writes the limiter's settings as C: those of a scenario, or of the winner of a
// sweep or a tuning. `output` is NULL for standard output.
bool firmware_header_write(const char *file, const text_list *assignments, const char *output,
                           warning_list *warnings, fault *error);

// fuse_tools.c. One fuse by itself, at constant currents.
enum { MOST_CURRENTS = 1000 };

typedef struct {
  const char *part;      // a fuse of the library, or a part's file
  double ambient, start; // C; a start of NAN becomes the part's own, or else the ambient
  size_t count;
  double currents[MOST_CURRENTS]; // A

  double hold_current;         // A
  double times[MOST_CURRENTS]; // s to the trip; INFINITY where it holds
} trip_curve;

bool trip_curve_find(trip_curve *trips, fault *error);

typedef struct {
  const char *file; // a table of times to trip
  double ambient;   // C
  double r0;        // ohm; NAN if it is not known

  trip_table table;
  fuse_fit fit;
  double hold_current; // A, of the fitted fuse
} fit_job;

// `output` is the part's file to write, or NULL.
bool fit_job_run(fit_job *job, const char *output, warning_list *warnings, fault *error);
void fit_job_write_part(FILE *out, const fit_job *job);

// catalogue.c. A list of the named parts of the library, or of all if none is named. Returns NULL
// on failure.
json_t *catalogue_describe(const text_list *names, fault *error);

// starter.c. Neither overwrites a file of the user's.
#define EDITOR_FOLDER ".ptcsim"
#define EDITOR_SETTINGS ".luarc.json"
bool starter_write(const char *path, fault *error);
bool starter_set_up_editor(const char *folder, bool *kept_settings, fault *error);

#endif
