// Two batches take turns. A thread is started for each and joined before the next, so the only
// sharing to think about is that `writing`, `table` and `file` are the thread's while it runs.
#include "sim/store/background_table.h"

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

struct background_table {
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
  background_table *self = context;
  store_lock();
  store_silence();
  if (!self->table) {
    self->table = table_open(self->file, self->columns, self->count, self->expected_rows);
    table_index_by_first(self->table);
  }
  table_append_rows(self->table, self->writing.cells, self->writing.rows);
  H5Eclear2(H5E_DEFAULT); // a thread that ends would leak the messages of a failed write
  store_unlock();
  return NULL;
}

static void await_batch(background_table *self) {
  if (self->running) {
    pthread_join(self->thread, NULL);
  }
  self->running = false;
}

static void start_batch(background_table *self) {
  batch full = self->filling;
  self->filling = (batch){.cells = self->writing.cells};
  self->writing = full;
  self->running = self->may_overlap && pthread_create(&self->thread, NULL, write_batch, self) == 0;
  if (!self->running) {
    write_batch(self);
  }
}

background_table *background_table_open(store *file, const table_column *columns, size_t count,
                                        size_t expected_rows) {
  size_t batch_rows = BATCH_CELLS / count + 1;
  background_table *self = allocate(1, sizeof *self);
  *self = (background_table){.file = file,
                             .columns = allocate(count, sizeof *columns),
                             .count = count,
                             .expected_rows = expected_rows,
                             .batch_rows = batch_rows,
                             .filling.cells = allocate(batch_rows * count, sizeof(table_cell)),
                             .writing.cells = allocate(batch_rows * count, sizeof(table_cell))};
  for (size_t k = 0; k < count; k++) {
    self->columns[k] = (table_column){.path = format_text("%s", columns[k].path),
                                      .units = format_text("%s", columns[k].units),
                                      .meaning = format_text("%s", columns[k].meaning)};
  }
  store_lock();
  self->may_overlap = store_count() == 1; // a store that is being read does not take the lock
  store_unlock();
  start_batch(self);
  return self;
}

bool background_table_append(background_table *self, double first, const double *values,
                             fault *error) {
  _Static_assert(sizeof(table_cell) == sizeof(double), "rows are copied whole");
  table_cell *row = self->filling.cells + self->filling.rows * self->count;
  row[0].number = first;
  memcpy(row + 1, values, (self->count - 1) * sizeof *values);
  if (++self->filling.rows < self->batch_rows) {
    return true;
  }
  await_batch(self);
  bool ok = store_ok(self->file, error);
  start_batch(self);
  return ok;
}

void background_table_close(background_table *self) {
  await_batch(self);
  start_batch(self);
  await_batch(self);
  store_lock();
  table_close(self->table);
  store_unlock();
  for (size_t k = 0; k < self->count; k++) {
    free((char *)self->columns[k].path);
    free((char *)self->columns[k].units);
    free((char *)self->columns[k].meaning);
  }
  free(self->columns);
  free(self->filling.cells);
  free(self->writing.cells);
  free(self);
}
