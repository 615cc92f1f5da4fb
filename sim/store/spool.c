// Two batches take turns. A thread is started for each and joined before the next, so the only
// sharing to think about is that `writing`, `table` and `file` are the thread's while it runs.
#include "sim/store/spool.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/store/internal.h"

enum { BATCH_CELLS = 1 << 18 };

typedef struct {
  table_cell *cells;
  size_t rows;
} batch;

struct table_spool {
  store *file;
  table_column *columns;
  size_t count, expected_rows, batch_rows;
  store_table *table;
  batch filling, writing;
  pthread_t thread;
  bool may_overlap, running;
};

// The first call, with no rows, makes the datasets.
static void *write_batch(void *context) {
  table_spool *spool = context;
  store_silence();
  if (!spool->table) {
    spool->table = table_open(spool->file, spool->columns, spool->count, spool->expected_rows);
    table_index_by_first(spool->table);
  }
  table_append_rows(spool->table, spool->writing.cells, spool->writing.rows);
  H5Eclear2(H5E_DEFAULT); // a thread that ends would leak the messages of a failed write
  return NULL;
}

static void await_batch(table_spool *spool) {
  if (spool->running) {
    pthread_join(spool->thread, NULL);
  }
  spool->running = false;
}

static void start_batch(table_spool *spool) {
  batch full = spool->filling;
  spool->filling = (batch){.cells = spool->writing.cells};
  spool->writing = full;
  spool->running =
      spool->may_overlap && pthread_create(&spool->thread, NULL, write_batch, spool) == 0;
  if (!spool->running) {
    write_batch(spool);
  }
}

table_spool *spool_open(store *file, const table_column *columns, size_t count,
                        size_t expected_rows) {
  size_t batch_rows = BATCH_CELLS / count + 1;
  table_spool *spool = allocate(1, sizeof *spool);
  *spool = (table_spool){.file = file,
                         .columns = allocate(count, sizeof *columns),
                         .count = count,
                         .expected_rows = expected_rows,
                         .batch_rows = batch_rows,
                         .filling.cells = allocate(batch_rows * count, sizeof(table_cell)),
                         .writing.cells = allocate(batch_rows * count, sizeof(table_cell))};
  for (size_t k = 0; k < count; k++) {
    spool->columns[k] = (table_column){.path = format_text("%s", columns[k].path),
                                       .units = format_text("%s", columns[k].units),
                                       .meaning = format_text("%s", columns[k].meaning)};
  }
  spool->may_overlap = store_count() == 1; // HDF5 is only ever called from one thread at a time
  start_batch(spool);
  return spool;
}

bool spool_append(table_spool *spool, double first, const double *values, fault *error) {
  _Static_assert(sizeof(table_cell) == sizeof(double), "rows are copied whole");
  table_cell *row = spool->filling.cells + spool->filling.rows * spool->count;
  row[0].number = first;
  memcpy(row + 1, values, (spool->count - 1) * sizeof *values);
  if (++spool->filling.rows < spool->batch_rows) {
    return true;
  }
  await_batch(spool);
  bool ok = store_ok(spool->file, error);
  start_batch(spool);
  return ok;
}

void spool_close(table_spool *spool) {
  await_batch(spool);
  start_batch(spool);
  await_batch(spool);
  table_close(spool->table);
  for (size_t k = 0; k < spool->count; k++) {
    free((char *)spool->columns[k].path);
    free((char *)spool->columns[k].units);
    free((char *)spool->columns[k].meaning);
  }
  free(spool->columns);
  free(spool->filling.cells);
  free(spool->writing.cells);
  free(spool);
}
