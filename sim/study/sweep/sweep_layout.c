#include "sim/study/sweep/sweep_layout.h"

#include <string.h>

#include "sim/base/memory.h"

#define FIGURE(name, units, meaning)                                                               \
  { "runs/" name, COLUMN_NUMBER, 0, units, meaning }

const table_column FIGURE_COLUMNS[FIGURE_COUNT] = {
    [FIGURE_TRIPS] = FIGURE("trips", "1", "fuse trips"),
    [FIGURE_FIRST_TRIP_TIME] = FIGURE("first_trip_time", "s", "time of the first trip"),
    [FIGURE_WORK] = FIGURE("work", "J", "work delivered to the loads"),
    [FIGURE_SCORE] = FIGURE("score", NULL, "the scenario's score, or the work"),
    [FIGURE_MARGIN] = FIGURE("margin", "K", "least distance of a fuse below its trip temperature"),
    [FIGURE_TIME_LIMITED] = FIGURE("time_limited", "s", "time for which anything was limited"),
    [FIGURE_LOWEST_VOLTAGE] = FIGURE("lowest_voltage", "V", "lowest voltage on any bus"),
    [FIGURE_UNMET_EXPECTATIONS] = FIGURE("unmet_expectations", "1", "expectations that failed"),
    [FIGURE_BROWNOUTS] = FIGURE("brownouts", "1", "brown-outs"),
    [FIGURE_VOLTAGE_RIPPLE] =
        FIGURE("voltage_peak_to_peak", "V", "most on any bus, while recorded"),
    [FIGURE_CAPACITOR_CURRENT] =
        FIGURE("recorded_capacitor_current_rms", "A", "most in any capacitor"),
};

char *layout_parameter(const char *group, const char *dotted_path) {
  char *path = format_text("%s/%s", group, dotted_path);
  for (char *dot = path; (dot = strchr(dot, '.'));) {
    *dot = '/';
  }
  return path;
}

char *layout_scenario(size_t index) {
  return format_text("scenarios/s%zu", index);
}
