// Parallel 1-D datasets, written a row at a time in constant memory.
#ifndef SIM_STORE_TABLE_H
#define SIM_STORE_TABLE_H

#include "sim/store/store.h"

typedef enum { COLUMN_NUMBER, COLUMN_WHOLE, COLUMN_TEXT } column_type;

typedef struct {
  const char *path;
  column_type type;
  size_t text_size;    // COLUMN_TEXT: bytes with the terminator; longer text is cut
  const char *units;   // or NULL
  const char *meaning; // the `long_name` attribute, or NULL
} table_column;

typedef union {
  double number;
  uint64_t whole;
  const char *text;
} table_cell;

typedef struct store_table store_table;

// `expected_rows` only sizes the chunks: the table may end up shorter or longer. `columns` need not
// outlast the call. Failures are the store's: see store_ok.
store_table *table_open(store *file, const table_column *columns, size_t count,
                        size_t expected_rows);

// Makes the first column, which must lie in the root, the coordinate of all the others.
void table_index_by_first(store_table *table);

void table_append(store_table *table, const table_cell *row);
void table_append_rows(store_table *table, const table_cell *rows, size_t count);

// Call before the store is committed or discarded.
void table_close(store_table *table);

#endif
