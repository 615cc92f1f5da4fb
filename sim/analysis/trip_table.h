// Measured times to trip, from a CSV file.
#ifndef SIM_ANALYSIS_TRIP_TABLE_H
#define SIM_ANALYSIS_TRIP_TABLE_H

#include "sim/tables/csv.h"

enum { TRIP_TABLE_MOST_POINTS = 500 };

typedef struct {
  double current; // A
  double time;    // s
} trip_point;

// In order of rising current, with at least three different currents.
typedef struct {
  size_t count;
  trip_point points[TRIP_TABLE_MOST_POINTS];
} trip_table;

bool trip_table_from(const csv_table *csv, trip_table *table, fault *error);

#endif
