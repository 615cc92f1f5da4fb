// A table of numbers, indexed by its first column, that a second thread writes while the caller
// goes on computing. The file gets the same bytes as it would from table.h alone.
#ifndef SIM_STORE_BACKGROUND_TABLE_H
#define SIM_STORE_BACKGROUND_TABLE_H

#include "sim/store/table.h"

typedef struct background_table background_table;

// As table_open, but every column needs its units and meaning. Until the close, leave `file` alone
// and open no other store. If another is open already, the writing is done in the caller's thread.
background_table *background_table_open(store *file, const table_column *columns, size_t count,
                                        size_t expected_rows);

// `values` are those after the first column. A failure is reported one batch of rows late.
bool background_table_append(background_table *self, double first, const double *values,
                             fault *error);

void background_table_close(background_table *self);

#endif
