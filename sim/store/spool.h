// A table of numbers, indexed by its first column, that a second thread writes while the caller
// goes on computing. The file gets the same bytes as it would from table.h alone.
#ifndef SIM_STORE_SPOOL_H
#define SIM_STORE_SPOOL_H

#include "sim/store/table.h"

typedef struct table_spool table_spool;

// As table_open, but every column needs its units and meaning. Until the close, leave `file` alone
// and open no other store. If another is open already, the writing is done in the caller's thread.
table_spool *spool_open(store *file, const table_column *columns, size_t count,
                        size_t expected_rows);

// `values` are those after the first column. A failure is reported one batch of rows late.
bool spool_append(table_spool *spool, double first, const double *values, fault *error);

void spool_close(table_spool *spool);

#endif
