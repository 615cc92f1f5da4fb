#include "sim/report/mat_file.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/report/content.h"

enum { NUMBERS = 0, TEXT = 1, BIG_ENDIAN_TYPE = 1000, LONGEST_NAME = 64, MOST_ELEMENTS = 1 << 24 };

// Its name follows, and then its elements as doubles, by columns.
typedef struct {
  int32_t type, rows, columns, is_complex, name_size;
} mat_heading;

static int32_t native_type(void) {
  return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? BIG_ENDIAN_TYPE : 0;
}

static size_t width_of(const json_t *row) {
  return json_is_string(row)  ? json_string_length(row)
         : json_is_array(row) ? json_array_size(row)
                              : 1;
}

static double element_of(const json_t *row, size_t column) {
  if (json_is_string(row)) {
    return column < json_string_length(row) ? (unsigned char)json_string_value(row)[column] : ' ';
  }
  const json_t *element = json_is_array(row) ? json_array_get(row, column) : row;
  return json_is_number(element) ? json_number_value(element) : INFINITY;
}

static void write_variable(FILE *out, const char *name, const json_t *rows) {
  size_t width = 0;
  for (size_t row = 0; row < json_array_size(rows); row++) {
    size_t own = width_of(json_array_get(rows, row));
    width = own > width ? own : width;
  }
  const mat_heading heading = {
      native_type() + (json_is_string(json_array_get(rows, 0)) ? TEXT : NUMBERS),
      (int32_t)json_array_size(rows), (int32_t)width, 0, (int32_t)strlen(name) + 1};
  fwrite(&heading, sizeof heading, 1, out);
  fwrite(name, 1, strlen(name) + 1, out);
  for (size_t column = 0; column < width; column++) {
    for (size_t row = 0; row < json_array_size(rows); row++) {
      fwrite(&(double){element_of(json_array_get(rows, row), column)}, sizeof(double), 1, out);
    }
  }
}

bool mat_write(const char *path, json_t *variables, const text_list *inputs, fault *error) {
  outfile file;
  if (!outfile_open(&file, path, inputs, error)) {
    return false;
  }
  const char *name;
  json_t *rows;
  json_object_foreach(variables, name, rows) {
    write_variable(file.stream, name, rows);
  }
  return outfile_commit(&file, error);
}

static json_t *row_of(const mat_heading *heading, const double *elements, size_t row) {
  const size_t width = (size_t)heading->columns;
  double *numbers = allocate(width, sizeof *numbers);
  char *text = allocate(width + 1, 1);
  size_t length = 0;
  for (size_t k = 0; k < width; k++) {
    numbers[k] = elements[k * (size_t)heading->rows + row];
    text[k] = (char)(numbers[k] >= ' ' && numbers[k] < 256 ? (int)numbers[k] : ' ');
    length = text[k] == ' ' ? length : k + 1;
  }
  json_t *value = heading->type == native_type() + TEXT
                      ? content_take_text(format_text("%.*s", (int)length, text))
                      : content_numbers(numbers, width);
  free(text);
  free(numbers);
  return value;
}

static bool read_variable(FILE *in, const mat_heading *heading, json_t *variables) {
  char name[LONGEST_NAME + 1] = {0};
  if ((heading->type != native_type() + NUMBERS && heading->type != native_type() + TEXT) ||
      heading->is_complex || heading->rows < 0 || heading->columns < 0 ||
      (heading->rows + 1.0) * (heading->columns + 1.0) > MOST_ELEMENTS || heading->name_size < 1 ||
      heading->name_size > LONGEST_NAME || fread(name, (size_t)heading->name_size, 1, in) != 1) {
    return false;
  }
  const size_t count = (size_t)heading->rows * (size_t)heading->columns;
  double *elements = allocate(count, sizeof *elements);
  bool whole = fread(elements, sizeof *elements, count, in) == count;
  json_t *rows = json_array();
  for (size_t row = 0; whole && row < (size_t)heading->rows; row++) {
    json_array_append_new(rows, row_of(heading, elements, row));
  }
  free(elements);
  return json_object_set_new(variables, name, rows) == 0 && whole;
}

json_t *mat_read(const char *path) {
  FILE *in = fopen(path, "rb");
  json_t *variables = json_object();
  bool ok = in;
  for (mat_heading heading; ok && fread(&heading, sizeof heading, 1, in) == 1;) {
    ok = read_variable(in, &heading, variables);
  }
  if (in) {
    fclose(in);
  }
  if (!ok || !json_object_size(variables)) {
    json_decref(variables);
    return NULL;
  }
  return variables;
}
