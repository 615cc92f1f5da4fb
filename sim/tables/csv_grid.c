#include "sim/tables/csv_grid.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/tables/csv_cell.h"

#define NO_BREAK_SPACE "\xC2\xA0"

enum { PARSER_BLOCK = 1 << 20 };

typedef struct {
  cell_grid *grid;
  char separator;
  size_t cell_capacity, row_capacity;
  size_t line;        // that the parser has reached
  grid_row row;       // being filled
  bool past_comments; // a row that is no comment has been seen
  bool overflowed;    // the rest of the text is ignored
} splitter;

static char *trimmed_copy(const char *text, size_t size) {
  char *copy = allocate(size + 1, 1);
  size_t length = 0;
  for (size_t k = 0; k < size; k++) {
    bool no_break = k + 1 < size && memcmp(text + k, NO_BREAK_SPACE, 2) == 0;
    bool blank = no_break || (unsigned char)text[k] <= ' ';
    if (!blank || length > 0) {
      copy[length++] = (char)(blank ? ' ' : text[k]);
    }
    k += no_break;
  }
  while (length > 0 && copy[length - 1] == ' ') {
    copy[--length] = 0;
  }
  return copy;
}

static void on_cell(void *bytes, size_t size, void *context) {
  splitter *state = context;
  cell_grid *grid = state->grid;
  state->overflowed |= grid->cell_count == CSV_MOST_CELLS;
  if (state->overflowed || (size == 0 && state->separator == ' ')) {
    return;
  }
  for (size_t k = 0; k < size; k++) {
    state->line += ((const char *)bytes)[k] == '\n';
  }
  if (grid->cell_count == state->cell_capacity) {
    state->cell_capacity = 2 * state->cell_capacity + 64;
    grid->cells = reallocate(grid->cells, state->cell_capacity, sizeof *grid->cells);
  }
  char *cell = trimmed_copy(bytes, size);
  grid->cells[grid->cell_count++] = cell;
  if (cell[0]) {
    state->row.width = grid->cell_count - state->row.first;
  }
}

// "#N/A" and "#####" are a spreadsheet's errors, which must not make their row vanish.
static bool starts_comment(const char *cell, size_t width) {
  bool is_error = strpbrk(cell, "!?") || strcmp(cell, "#N/A") == 0 || strncmp(cell, "###", 3) == 0;
  return cell[0] == '#' && !(is_error && width > 1 && !strchr(cell, ' '));
}

// A comment at the top that has no numbers may be the header, as NumPy writes one.
static bool keeps_row(splitter *state) {
  grid_row *row = &state->row;
  char **cells = state->grid->cells + row->first;
  if (!starts_comment(cells[0], row->width)) {
    state->past_comments = true;
    return true;
  }
  for (size_t column = 0; column < row->width; column++) {
    if (state->past_comments || cell_read(cells[column]).is_number) {
      return false;
    }
  }
  size_t marks = strspn(cells[0], "# ");
  if (cells[0][marks]) {
    memmove(cells[0], cells[0] + marks, strlen(cells[0] + marks) + 1);
  } else if (state->separator == ' ') {
    row->first++;
    row->width--;
  }
  return row->width > 0;
}

static void on_row_end(int terminator, void *context) {
  (void)terminator;
  splitter *state = context;
  cell_grid *grid = state->grid;
  if (state->row.width > 0 && keeps_row(state)) {
    if (grid->row_count == state->row_capacity) {
      state->row_capacity = 2 * state->row_capacity + 64;
      grid->rows = reallocate(grid->rows, state->row_capacity, sizeof *grid->rows);
    }
    grid->rows[grid->row_count++] = state->row;
  }
  state->row = (grid_row){.line = ++state->line, .first = grid->cell_count};
}

bool grid_split(const char *text, size_t size, char separator, cell_grid *grid, fault *error) {
  *grid = (cell_grid){0};
  splitter state = {.grid = grid, .separator = separator, .line = 1, .row = {.line = 1}};
  struct csv_parser parser;
  csv_init(&parser, CSV_REPALL_NL);
  csv_set_delim(&parser, (unsigned char)separator);
  csv_set_blk_size(&parser, PARSER_BLOCK);
  bool parsed = csv_parse(&parser, text, size, on_cell, on_row_end, &state) == size;
  // A quote inside a cell, as in 4" wheels, is harmless. One left open would swallow rows.
  csv_set_opts(&parser, CSV_STRICT | CSV_STRICT_FINI);
  bool closed = csv_fini(&parser, on_cell, on_row_end, &state) == 0;
  csv_free(&parser);
  if (!parsed || state.overflowed) {
    return bad_input(error, "a table may have at most %d cells", CSV_MOST_CELLS);
  }
  return closed || bad_input(error, "line %zu: a quote is never closed", state.row.line);
}

void grid_free(cell_grid *grid) {
  for (size_t k = 0; k < grid->cell_count; k++) {
    free(grid->cells[k]);
  }
  free(grid->cells);
  free(grid->rows);
}

const char *grid_cell(const cell_grid *grid, size_t row, size_t column) {
  return column < grid->rows[row].width ? grid->cells[grid->rows[row].first + column] : "";
}
