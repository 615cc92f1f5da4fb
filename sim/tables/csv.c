#include "sim/tables/csv.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"

// A tie goes to the earlier. The comma is late, as it also splits "1,7;2,5" into two numbers.
#define SEPARATORS "\t;|, "
#define NO_ROW SIZE_MAX

enum { SAMPLE_BYTES = 1 << 16 }; // read with each separator, to choose one

typedef struct {
  size_t filled,
      numbers; // counted only until there are two numbers; flags and clock times are such
} row_census;

static row_census census_of(const cell_grid *grid, size_t row) {
  row_census census = {0};
  for (size_t column = 0; column < grid->rows[row].width && census.numbers < 2; column++) {
    const char *cell = grid_cell(grid, row, column);
    census.filled += cell[0] != 0;
    double value = 0;
    census.numbers +=
        cell_read(cell).is_number || cell_flag(cell, &value) || cell_clock(cell, &value);
  }
  return census;
}

// The separator under which most rows hold two numbers.
static char choose_separator(const char *text, size_t size) {
  char best = ',';
  size_t most = 0;
  for (const char *separator = SEPARATORS; *separator; separator++) {
    cell_grid grid;
    fault ignored; // the sample may end inside quotes
    grid_split(text, size < SAMPLE_BYTES ? size : SAMPLE_BYTES, *separator, &grid, &ignored);
    size_t rows = 0;
    for (size_t row = 0; row < grid.row_count; row++) {
      rows += census_of(&grid, row).numbers >= 2;
    }
    grid_free(&grid);
    if (rows > most) {
      most = rows;
      best = *separator;
    }
  }
  return best;
}

// Which of a grid's rows are what.
typedef struct {
  size_t header, units; // NO_ROW if absent
  size_t body;          // the first row after them and any title
} grid_layout;

static bool is_heading(const cell_grid *grid, size_t row) {
  row_census census = census_of(grid, row);
  return census.numbers == 0 && census.filled >= 2;
}

static char *lower_case(const char *text, size_t length) {
  char *copy = format_text("%.*s", (int)length, text);
  for (char *letter = copy; *letter; letter++) {
    *letter = (char)tolower((unsigned char)*letter);
  }
  return copy;
}

static bool names_a_quantity(const char *heading) {
  char *word = lower_case(heading, strlen(heading));
  bool names = strstr(word, "time") || strstr(word, "stamp") || strstr(word, "current") ||
               strcmp(word, "t") == 0;
  free(word);
  return names;
}

// Of the row below a header. Either every unit is known, or one is that of a likely heading.
static bool is_row_of_units(const cell_grid *grid, size_t row) {
  bool all_known = true;
  bool one_fits = false;
  for (size_t column = 0; column < grid->rows[row].width; column++) {
    const char *cell = grid_cell(grid, row, column);
    bool known = cell[0] && (strchr("([-", cell[0]) || cell_is_unit(cell));
    all_known &= known || !cell[0];
    one_fits |= known && names_a_quantity(grid_cell(grid, row - 1, column));
  }
  return all_known || (one_fits && grid->rows[row].width <= grid->rows[row - 1].width);
}

static bool find_layout(const cell_grid *grid, grid_layout *layout, fault *error) {
  *layout = (grid_layout){.header = NO_ROW, .units = NO_ROW};
  size_t row = 0;
  for (; row < grid->row_count && census_of(grid, row).numbers < 2; row++) {
    if (layout->header != NO_ROW && layout->header == row - 1 && is_row_of_units(grid, row)) {
      layout->units = row;
      layout->body = row + 1;
    } else if (is_heading(grid, row)) {
      *layout = (grid_layout){.header = row, .units = NO_ROW, .body = row + 1};
    }
  }
  if (row == grid->row_count) {
    return bad_input(error, "found no row with two numbers, separated by a comma, a semicolon or "
                            "a tab");
  }
  // With no header, a title ends at the first row that starts with a number, even a damaged row.
  while (layout->header == NO_ROW && layout->body < row &&
         !cell_read(grid_cell(grid, layout->body, 0)).is_number) {
    layout->body++;
  }
  return true;
}

static bool rows_match(const cell_grid *grid, size_t row, size_t other) {
  if (other == NO_ROW || grid->rows[row].width != grid->rows[other].width) {
    return false;
  }
  for (size_t column = 0; column < grid->rows[row].width; column++) {
    if (strcmp(grid_cell(grid, row, column), grid_cell(grid, other, column)) != 0) {
      return false;
    }
  }
  return true;
}

// A lone cell that starts with a digit is a damaged row, which must be reported and not skipped.
static bool is_data(const cell_grid *grid, const grid_layout *layout, size_t row) {
  row_census census = census_of(grid, row);
  bool is_note = census.filled == 1 && census.numbers == 0 &&
                 !isdigit((unsigned char)grid_cell(grid, row, 0)[0]);
  return !is_note && !rows_match(grid, row, layout->header) &&
         !rows_match(grid, row, layout->units);
}

// The unit of "Current (mA)", "time [s]", "current_a", "I/A" or "timeMs".
static char *unit_of_heading(const char *heading) {
  const char *bracket = strpbrk(heading, "([");
  if (bracket) {
    bracket += 1 + strspn(bracket + 1, " ");
    return lower_case(bracket, strcspn(bracket, ")] ,"));
  }
  const char *word = heading + strlen(heading);
  while (word > heading && !strchr(" _/,.-", word[-1]) &&
         !(isupper((unsigned char)*word) && islower((unsigned char)word[-1]) && strlen(word) > 1)) {
    word--;
  }
  // The "S" of "time_mS" starts no word, and the "A" of "motorA" is no unit.
  return lower_case(word, cell_is_unit(word) ? strlen(word) : 0);
}

static csv_column read_column(const cell_grid *grid, const grid_layout *layout, size_t column) {
  const char *heading = layout->header == NO_ROW ? "" : grid_cell(grid, layout->header, column);
  const char *unit = layout->units == NO_ROW ? "" : grid_cell(grid, layout->units, column);
  size_t length = strcspn(heading, "([");
  while (length > 0 && heading[length - 1] == ' ') {
    length--;
  }
  return (csv_column){.name = format_text("%.*s", (int)length, heading),
                      .unit = unit_of_heading(unit[0] ? unit : heading)};
}

// An unquoted decimal comma between commas shows as a number in a column that should not exist.
static bool check_width(const cell_grid *grid, size_t row, size_t width, fault *error) {
  for (size_t column = width; column < grid->rows[row].width; column++) {
    if (cell_read(grid_cell(grid, row, column)).is_number) {
      return bad_input(error,
                       "line %zu has %zu cells where %zu are expected; if its numbers have "
                       "decimal commas, separate the cells with semicolons",
                       grid->rows[row].line, grid->rows[row].width, width);
    }
  }
  return true;
}

// Moves the data rows' cells from the grid into the table.
static bool take_cells(cell_grid *grid, const grid_layout *layout, csv_table *table, fault *error) {
  table->has_header = layout->header != NO_ROW;
  size_t width = grid->rows[table->has_header ? layout->header : layout->body].width;
  width = width < 2 ? 2 : width;
  size_t most_rows = grid->row_count - layout->body;
  if (width > CSV_MOST_COLUMNS || most_rows > CSV_MOST_CELLS / width) {
    return bad_input(error, "a table may have at most %d columns and %d cells", CSV_MOST_COLUMNS,
                     CSV_MOST_CELLS);
  }
  table->column_count = width;
  table->columns = allocate(width, sizeof *table->columns);
  for (size_t column = 0; column < width; column++) {
    table->columns[column] = read_column(grid, layout, column);
  }
  table->lines = allocate(most_rows, sizeof *table->lines);
  table->cells = allocate(most_rows * width, sizeof *table->cells);
  for (size_t row = layout->body; row < grid->row_count; row++) {
    if (!is_data(grid, layout, row)) {
      continue;
    }
    if (!check_width(grid, row, width, error)) {
      return false;
    }
    for (size_t column = 0; column < width && column < grid->rows[row].width; column++) {
      char **cell = &grid->cells[grid->rows[row].first + column];
      table->cells[table->row_count * width + column] = *cell;
      *cell = NULL;
    }
    table->lines[table->row_count++] = grid->rows[row].line;
  }
  return true;
}

const char *csv_cell(const csv_table *table, size_t row, size_t column) {
  const char *cell = table->cells[row * table->column_count + column];
  return cell ? cell : "";
}

// What the table's other numbers show about a mark, as in "1.200" or "1,200".
typedef struct {
  bool decimal, grouping;
} mark_use;

typedef struct {
  mark_use point, comma;
} mark_evidence;

static mark_use *use_of(mark_evidence *marks, char mark) {
  return mark == '.' ? &marks->point : &marks->comma;
}

// In a small unit, "900" or "0" beside "1.200" and no sure fraction is a column of whole numbers.
static void weigh_column(const csv_table *table, const cell_reading *readings, size_t column,
                         mark_evidence *marks) {
  const char *unit = table->columns[column].unit;
  double scale = csv_unit_scale(unit, "s") + csv_unit_scale(unit, "A") + csv_unit_scale(unit, "V");
  bool bare = false, large = false, round = true, fractions = false;
  char mark = 0;
  for (size_t row = 0; row < table->row_count; row++) {
    const cell_reading *reading = &readings[row * table->column_count + column];
    if (!reading->is_number) {
      continue;
    }
    if (reading->grouping && strchr(".,", reading->grouping)) {
      use_of(marks, reading->grouping)->grouping = true;
    }
    if (reading->ambiguous) {
      mark = reading->mark;
      round &= fmod(nearbyint(reading->value * 1000), 10) == 0;
    } else if (reading->mark) {
      use_of(marks, reading->mark)->decimal = fractions = true;
    } else {
      bare = true;
      large |= fabs(reading->value) >= 100;
    }
  }
  if (mark && scale > 0 && scale < 1 && !fractions && (large || (bare && round))) {
    use_of(marks, mark)->grouping = true;
  }
}

// 1, 1000, or NAN if the table does not say.
static double ambiguous_factor(mark_evidence *marks, char mark, char separator, const char *unit) {
  const mark_use *own = use_of(marks, mark);
  const mark_use *other = use_of(marks, mark == '.' ? ',' : '.');
  if (own->grouping || other->grouping) {
    return !own->grouping ? 1 : own->decimal || other->grouping ? NAN : 1000;
  }
  if (other->decimal) {
    return NAN;
  }
  bool small_unit = unit[0] == 'm' && strcmp(unit, "min") != 0 && cell_is_unit(unit);
  bool usual = mark == '.' ? separator != ';' || !small_unit : separator == ';';
  return own->decimal || usual ? 1 : NAN;
}

// Cells such as "1.7 A" give their column its unit, or must repeat the header's.
static bool unit_fits(csv_column *column, const char *unit) {
  if (unit[0] && !column->unit[0]) {
    free(column->unit);
    column->unit = lower_case(unit, strlen(unit));
  }
  return !unit[0] || strcasecmp(unit, column->unit) == 0;
}

static void read_numbers(csv_table *table, char separator) {
  const size_t count = table->row_count * table->column_count;
  cell_reading *readings = allocate(count, sizeof *readings);
  for (size_t k = 0; k < count; k++) {
    readings[k] = cell_read(table->cells[k] ? table->cells[k] : "");
    readings[k].is_number = readings[k].is_number &&
                            unit_fits(&table->columns[k % table->column_count], readings[k].unit);
  }
  mark_evidence marks = {0};
  for (size_t column = 0; column < table->column_count; column++) {
    weigh_column(table, readings, column, &marks);
  }
  table->values = allocate(count, sizeof *table->values);
  for (size_t k = 0; k < count; k++) {
    const char *unit = table->columns[k % table->column_count].unit;
    double factor =
        readings[k].ambiguous ? ambiguous_factor(&marks, readings[k].mark, separator, unit) : 1;
    double value = factor > 1 ? nearbyint(readings[k].value * factor) : readings[k].value * factor;
    table->values[k] = readings[k].is_number ? value : NAN;
  }
  free(readings);
}

// Takes over `text`, which is NULL if it could not be read.
static bool parse_text(const char *name, char *text, size_t size, csv_table *table, fault *error) {
  *table = (csv_table){0};
  if (!text) {
    return false;
  }
  char separator = choose_separator(text, size);
  cell_grid grid;
  grid_layout layout;
  bool ok = grid_split(text, size, separator, &grid, error) && find_layout(&grid, &layout, error) &&
            take_cells(&grid, &layout, table, error);
  grid_free(&grid);
  free(text);
  if (!ok) {
    fault_prefix(error, "%s", name);
    csv_table_free(table);
    return false;
  }
  table->file = format_text("%s", name);
  read_numbers(table, separator);
  return true;
}

bool csv_table_read(const char *path, csv_table *table, fault *error) {
  size_t size = 0;
  char *text = text_read(path, &size, error);
  return parse_text(path, text, size, table, error);
}

bool csv_table_parse(const char *name, const void *bytes, size_t count, csv_table *table,
                     fault *error) {
  size_t size = 0;
  char *text = text_decode(name, bytes, count, &size, error);
  return parse_text(name, text, size, table, error);
}

void csv_table_free(csv_table *table) {
  for (size_t k = 0; k < table->row_count * table->column_count; k++) {
    free(table->cells[k]);
  }
  for (size_t k = 0; k < table->column_count; k++) {
    free(table->columns[k].name);
    free(table->columns[k].unit);
  }
  free(table->file);
  free(table->columns);
  free(table->lines);
  free(table->values);
  free(table->cells);
  *table = (csv_table){0};
}

bool csv_table_number(const csv_table *table, size_t row, size_t column, double *value,
                      fault *error) {
  *value = table->values[row * table->column_count + column];
  if (!isnan(*value)) {
    return true;
  }
  const char *cell = csv_cell(table, row, column);
  cell_reading reading = cell_read(cell);
  char shown[48];
  snprintf(shown, sizeof shown, "%s", cell);
  text_tidy(shown);
  if (!cell[0]) {
    fault_set(error, STATUS_BAD_INPUT, "the cell is empty");
  } else if (!reading.is_number) {
    fault_set(error, STATUS_BAD_INPUT, "\"%s\" is not a number", shown);
  } else if (reading.unit[0] && strcasecmp(reading.unit, table->columns[column].unit) != 0) {
    fault_set(error, STATUS_BAD_INPUT, "\"%s\" is not in the unit of the rest of its column",
              shown);
  } else {
    fault_set(error, STATUS_BAD_INPUT,
              "\"%s\" could be %g or %g; write numbers with no mark between thousands", shown,
              reading.value, reading.value * 1000);
  }
  fault_prefix(error, "%s: line %zu, column %zu", table->file, table->lines[row], column + 1);
  return false;
}
