// The first stage of csv.h: text split into rows of cells.
#ifndef SIM_TABLES_CSV_GRID_H
#define SIM_TABLES_CSV_GRID_H

#include <stddef.h>

#include "sim/base/fault.h"

enum { CSV_MOST_CELLS = 2000000 };

typedef struct {
  size_t line;
  size_t first; // index of its first cell
  size_t width; // cells up to the last that is not empty
} grid_row;

// Empty rows and comments are left out.
typedef struct {
  char **cells; // trimmed
  grid_row *rows;
  size_t cell_count, row_count;
} cell_grid;

// Release the grid even on failure; it then holds the rows before the fault.
bool grid_split(const char *text, size_t size, char separator, cell_grid *grid, fault *error);
void grid_free(cell_grid *grid);

// Empty beyond the row's width.
const char *grid_cell(const cell_grid *grid, size_t row, size_t column);

#endif
