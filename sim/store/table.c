#include "sim/store/table.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/store/internal.h"

// Rows wait in one chunk per column, and each full chunk goes straight to the file.
enum { BUFFER_BYTES = 2 << 20, LEAST_CHUNK_ROWS = 64, MOST_CHUNK_ROWS = 8192 };
enum { CACHED_ROWS = 128 }; // turned into columns at once

typedef struct {
  char *path;
  hid_t dataset;
  bool is_text;
  size_t size; // bytes in a cell
  char *chunk;
} open_column;

struct store_table {
  store *file;
  size_t chunk_rows, rows_written, rows_waiting;
  size_t count;
  open_column columns[];
};

static size_t cell_size(const table_column *column) {
  return column->type == COLUMN_TEXT ? column->text_size : sizeof(double);
}

// A chunk takes its full size in the file, so the expected rows are spread evenly over the fewest.
static size_t choose_chunk_rows(const table_column *columns, size_t count, size_t expected_rows) {
  size_t row_size = 1;
  for (size_t k = 0; k < count; k++) {
    row_size += cell_size(&columns[k]);
  }
  size_t most = BUFFER_BYTES / row_size;
  most = most < LEAST_CHUNK_ROWS ? LEAST_CHUNK_ROWS : most;
  most = most > MOST_CHUNK_ROWS ? MOST_CHUNK_ROWS : most;
  size_t chunks = expected_rows / most + 1;
  return expected_rows / chunks + 1;
}

static open_column column_open(store *file, const table_column *column, size_t chunk_rows) {
  size_t size = cell_size(column);
  hid_t type = column->type == COLUMN_TEXT    ? store_text_type(size)
               : column->type == COLUMN_WHOLE ? H5Tcopy(H5T_NATIVE_UINT64)
                                              : H5Tcopy(H5T_NATIVE_DOUBLE);
  hid_t space = H5Screate_simple(1, &(hsize_t){0}, &(hsize_t){H5S_UNLIMITED});
  hid_t dataset = store_new_dataset(file, column->path, type, space, chunk_rows);
  H5Sclose(space);
  H5Tclose(type);
  if (column->units) {
    store_label_text(file, column->path, "units", column->units);
  }
  if (column->meaning) {
    store_label_text(file, column->path, "long_name", column->meaning);
  }
  return (open_column){format_text("%s", column->path), dataset, column->type == COLUMN_TEXT, size,
                       allocate(chunk_rows, size)};
}

store_table *table_open(store *file, const table_column *columns, size_t count,
                        size_t expected_rows) {
  store_table *table = allocate(1, sizeof *table + count * sizeof(open_column));
  table->file = file;
  table->chunk_rows = choose_chunk_rows(columns, count, expected_rows);
  table->count = count;
  for (size_t k = 0; k < count; k++) {
    table->columns[k] = column_open(file, &columns[k], table->chunk_rows);
  }
  return table;
}

// xarray finds a coordinate only in the group that it opens, so each group gets a link to it.
static void link_beside(store *file, const char *coordinate, const char *path) {
  char *target = format_text("/%s", coordinate);
  char *link = format_text("%.*s%s", (int)(path_base(path) - path), path, coordinate);
  if (!file->failed && H5Lexists(file->id, link, H5P_DEFAULT) <= 0) {
    store_wrote(file, H5Lcreate_soft(target, file->id, link, H5P_DEFAULT, H5P_DEFAULT));
  }
  free(link);
  free(target);
}

// The attributes of an HDF5 dimension scale. H5DSattach_scale would also keep a list of
// back-references, which readers do not need and which overflows at a few thousand columns.
void table_index_by_first(store_table *table) {
  store *file = table->file;
  const char *coordinate = table->columns[0].path;
  store_mark_coordinate(file, coordinate);
  hobj_ref_t reference = 0;
  store_wrote(file, H5Rcreate(&reference, file->id, coordinate, H5R_OBJECT, H5I_INVALID_HID));
  hid_t list_type = H5Tvlen_create(H5T_STD_REF_OBJ);
  for (size_t k = 1; k < table->count; k++) {
    const char *path = table->columns[k].path;
    store_label(file, path, "DIMENSION_LIST", list_type, 1, &(hvl_t){1, &reference});
    link_beside(file, coordinate, path);
  }
  H5Tclose(list_type);
}

static void write_chunks(store_table *table) {
  hsize_t offset = table->rows_written;
  hsize_t length = offset + table->rows_waiting;
  size_t unused = table->chunk_rows - table->rows_waiting;
  for (size_t k = 0; k < table->count && !table->file->failed; k++) {
    const open_column *column = &table->columns[k];
    memset(column->chunk + table->rows_waiting * column->size, 0, unused * column->size);
    if (store_wrote(table->file, H5Dset_extent(column->dataset, &length))) {
      store_wrote(table->file, H5Dwrite_chunk(column->dataset, H5P_DEFAULT, 0, &offset,
                                              table->chunk_rows * column->size, column->chunk));
    }
  }
  table->rows_written += table->rows_waiting;
  table->rows_waiting = 0;
}

// A column at a time, which is far quicker than a row at a time.
static void fill_chunks(store_table *table, const table_cell *rows, size_t count) {
  size_t width = table->count;
  for (size_t k = 0; k < width; k++) {
    const open_column column = table->columns[k];
    char *cells = column.chunk + table->rows_waiting * column.size;
    for (size_t row = 0; row < count && column.is_text; row++) {
      strncpy(cells + row * column.size, rows[row * width + k].text, column.size - 1);
    }
    for (size_t row = 0; row < count && !column.is_text; row++) {
      memcpy(cells + row * sizeof(double), &rows[row * width + k], sizeof(double));
    }
  }
  table->rows_waiting += count;
}

void table_append_rows(store_table *table, const table_cell *rows, size_t count) {
  while (count > 0) {
    size_t room = table->chunk_rows - table->rows_waiting;
    size_t taken = count < room ? count : room;
    taken = taken < CACHED_ROWS ? taken : CACHED_ROWS;
    fill_chunks(table, rows, taken);
    rows += taken * table->count;
    count -= taken;
    if (table->rows_waiting == table->chunk_rows) {
      write_chunks(table);
      store_wrote(table->file, outfile_hasten(&table->file->output) ? 0 : -1);
    }
  }
}

void table_append(store_table *table, const table_cell *row) {
  table_append_rows(table, row, 1);
}

void table_close(store_table *table) {
  if (table->rows_waiting) {
    write_chunks(table);
  }
  for (size_t k = 0; k < table->count; k++) {
    store_wrote(table->file, H5Dclose(table->columns[k].dataset));
    free(table->columns[k].chunk);
    free(table->columns[k].path);
  }
  free(table);
}
