#include "sim/cli/text_table.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"

static void append(text_table *table, char *cell) {
  table->cells = reallocate(table->cells, table->count + 1, sizeof(char *));
  table->cells[table->count++] = cell;
}

void text_table_add(text_table *table, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  append(table, format_text_from(format, arguments));
  va_end(arguments);
}

void text_table_number(text_table *table, double value, int digits) {
  append(table, isnan(value) ? format_text("-") : format_text("%.*g", digits, value));
}

void text_table_end_row(text_table *table) {
  append(table, NULL);
}

void text_table_add_row(text_table *table, ...) {
  va_list cells;
  va_start(cells, table);
  for (const char *cell; (cell = va_arg(cells, const char *));) {
    text_table_add(table, "%s", cell);
  }
  va_end(cells);
  text_table_end_row(table);
}

int text_columns(const char *text) {
  int columns = 0;
  for (; *text; text++) {
    columns += (*text & 0xC0) != 0x80;
  }
  return columns;
}

void text_table_print(text_table *table, size_t left) {
  int *widths = allocate(table->count, sizeof *widths);
  size_t headed = 0;
  while (headed < table->count && table->cells[headed]) {
    headed++;
  }
  for (size_t k = 0, column = 0; k < table->count; column = table->cells[k++] ? column + 1 : 0) {
    int width = table->cells[k] ? text_columns(table->cells[k]) : 0;
    widths[column] = width > widths[column] ? width : widths[column];
  }
  int owed = 0; // spaces, which are printed only before more text
  for (size_t k = 0, column = 0; k < table->count; column = table->cells[k++] ? column + 1 : 0) {
    const char *cell = table->cells[k];
    if (!cell) {
      putchar('\n');
      owed = 0;
      continue;
    }
    int spare = widths[column] - text_columns(cell);
    bool to_left = column < left || column >= headed;
    owed += to_left ? 0 : spare;
    if (cell[0]) {
      printf("%*s%s", owed, "", cell);
      owed = 0;
    }
    owed += 2 + (to_left ? spare : 0);
  }
  for (size_t k = 0; k < table->count; k++) {
    free(table->cells[k]);
  }
  free(table->cells);
  free(widths);
}
