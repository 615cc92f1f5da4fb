// Columns of text for the terminal, each as wide as its widest cell.
#ifndef SIM_CLI_TEXT_TABLE_H
#define SIM_CLI_TEXT_TABLE_H

#include <stddef.h>

// Starts as {0}.
typedef struct {
  char **cells; // NULL ends a row
  size_t count;
} text_table;

void text_table_add(text_table *table, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// `digits` significant ones, or a dash for NAN.
void text_table_number(text_table *table, double value, int digits);
void text_table_end_row(text_table *table);
void text_table_add_row(text_table *table, ...) __attribute__((sentinel)); // cells, up to a NULL

// The first `left` columns are aligned to the left, as is any that has no heading. Frees the table.
void text_table_print(text_table *table, size_t left);

// UTF-8 continuation bytes take no column.
int text_columns(const char *text);

#endif
