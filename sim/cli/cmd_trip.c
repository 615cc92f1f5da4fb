#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/api/tools.h"
#include "sim/base/memory.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

#define MOST_AMPERES 1e4

static bool add_current(const char *text, size_t length, trip_curve *trips, fault *error) {
  if (trips->count == MOST_CURRENTS) {
    return bad_input(error, "--current takes at most %d values", MOST_CURRENTS);
  }
  char *word = format_text("%.*s", (int)length, text);
  double *current = &trips->currents[trips->count++];
  bool ok =
      (number_parse(word, current) && fabs(*current) <= MOST_AMPERES) ||
      bad_input(error, "--current takes numbers up to %g A with commas between them, not \"%s\"",
                MOST_AMPERES, word);
  free(word);
  return ok;
}

static bool read_currents(text_list lists, trip_curve *trips, fault *error) {
  for (size_t k = 0; k < lists.count; k++) {
    const char *next = lists.items[k];
    do {
      size_t length = strcspn(next, ",");
      if (!add_current(next, length, trips, error)) {
        return false;
      }
      next += length;
    } while (*next++);
  }
  return true;
}

static void print_json(const trip_curve *trips) {
  json_t *currents = json_array();
  json_t *times = json_array();
  for (size_t k = 0; k < trips->count; k++) {
    json_array_append_new(currents, json_real(trips->currents[k]));
    json_array_append_new(times, json_finite(trips->times[k]));
  }
  json_print(json_pack("{sf sf sf so so}", "ambient", trips->ambient, "start", trips->start,
                       "hold_current", trips->hold_current, "current", currents, "time_to_trip",
                       times));
}

static void print_text(const trip_curve *trips) {
  printf("%s holds up to %.4g A in air at %g °C. Starting at %g °C:\n\n", trips->part,
         trips->hold_current, trips->ambient, trips->start);
  puts("Current (A)  Time to trip (s)");
  for (size_t k = 0; k < trips->count; k++) {
    if (isfinite(trips->times[k])) {
      printf("%11g  %16.4g\n", trips->currents[k], trips->times[k]);
    } else {
      printf("%11g  %16s\n", trips->currents[k], "holds");
    }
  }
}

static bool run(const cli_arguments *arguments, fault *error) {
  trip_curve trips = {.part = arguments->operands.items[0], .ambient = 25, .start = NAN};
  bool ok = cli_require(arguments, "current", error) &&
            read_currents(cli_all(arguments, "current"), &trips, error) &&
            cli_number(arguments, "ambient", -100, 250, &trips.ambient, error) &&
            cli_number(arguments, "start", -100, 250, &trips.start, error) &&
            trip_curve_find(&trips, error);
  if (ok) {
    (cli_flag(arguments, "json") ? print_json : print_text)(&trips);
  }
  return ok;
}

const cli_command cmd_trip = {
    .name = "trip",
    .rank = 81,
    .summary = "Time a fuse's trip at constant currents",
    .operands = "PART|PART.lua",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){{"current", 0, "A[,A...]", "the currents to try; required"},
                             {"ambient", 0, "C", "air temperature (25); many datasheets use 23"},
                             {"start", 0, "C", "the fuse's temperature at the start (ambient)"},
                             {"json", 0, NULL, "print one JSON object"},
                             {0}},
    .details = "PART is a fuse that `ptcsim parts` lists. PART.lua returns a `ptc` table, as\n"
               "`ptcsim fit` writes one.",
    .examples = "ptcsim trip hr30_090 --current 1.5,2,3,4.5\n"
                "ptcsim trip my_fuse.lua --current 4 --ambient 40 --start 70",
    .run = run,
};
