// Tables of numbers, as spreadsheets and people save them.
//
// Cells may be separated by commas, semicolons, tabs, bars or spaces, and numbers may have a
// decimal comma. Titles, notes, comments, empty rows and repeated headers are skipped. A table has
// at least two columns of numbers; other columns may hold anything.
#ifndef SIM_TABLES_CSV_H
#define SIM_TABLES_CSV_H

#include <stddef.h>

#include "sim/tables/csv_cell.h"
#include "sim/tables/csv_grid.h"

enum { CSV_MOST_COLUMNS = 256 };

typedef struct {
  char *name; // from the header, less a unit in brackets; empty if there is no header
  char *unit; // in lower case, from the header, a row of units or the cells; empty if none
} csv_column;

typedef struct {
  char *file; // for messages
  bool has_header;
  size_t column_count, row_count;
  csv_column *columns;
  size_t *lines;  // each row's line in the file
  double *values; // row after row, in the column's unit; NAN where a cell is not a number
  char **cells;   // row after row, as written; NULL where a row is short
} csv_table;

// On success, release the table with csv_table_free. `bytes` is in any encoding that text.h reads.
bool csv_table_read(const char *path, csv_table *table, fault *error);
bool csv_table_parse(const char *name, const void *bytes, size_t count, csv_table *table,
                     fault *error);
void csv_table_free(csv_table *table);

// As written; empty beyond a short row's end.
const char *csv_cell(const csv_table *table, size_t row, size_t column);

// A cell that must be a number. The fault names its line and says what is wrong with it.
bool csv_table_number(const csv_table *table, size_t row, size_t column, double *value,
                      fault *error);

#endif
