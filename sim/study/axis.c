#include "sim/study/axis.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/base/text.h"

enum { MOST_ITEMS = 4096 }; // in a list

// The fraction of a step by which rounding may leave the last value short of the end.
static const double STEP_SLACK = 1e-6;

// Decimal digits of the largest value that a step must reach, for the values to stay distinct.
enum { KEPT_DIGITS = 13 };

static char *trimmed(const char *text, size_t length) {
  for (; length && strchr(" \t", *text); length--) {
    text++;
  }
  while (length && strchr(" \t", text[length - 1])) {
    length--;
  }
  return format_text("%.*s", (int)length, text);
}

static size_t count_items(const char *text, char separator) {
  size_t count = 1;
  for (; *text; text++) {
    count += *text == separator;
  }
  return count;
}

// Cuts the next item off `*text`.
static char *take_item(const char **text, const char *separator) {
  size_t length = strcspn(*text, separator);
  char *item = trimmed(*text, length);
  *text += length + ((*text)[length] != '\0');
  return item;
}

// The path also names a dataset, so it may hold no slash and no empty name.
static bool check_path(const char *path, fault *error) {
  size_t length = strlen(path);
  if (!length || path[0] == '.' || path[length - 1] == '.' || strstr(path, "..") ||
      strchr(path, '/') || length > MOST_WORD_BYTES || !text_is_utf8(path, length)) {
    return bad_input(error, "expected a dotted path, such as controller.engage, before the =");
  }
  return true;
}

static double magnitude(const axis *varied) {
  return fmax(fabs(varied->from), fabs(varied->to));
}

static bool count_steps(axis *varied, fault *error) {
  double steps = (varied->to - varied->from) / varied->step + STEP_SLACK;
  if (varied->step == 0 || !(steps >= 0)) {
    return bad_input(error, "a step of %g does not lead from %g to %g; the form is FROM:TO:STEP",
                     varied->step, varied->from, varied->to);
  }
  if (steps >= MOST_RUNS) {
    return bad_input(error, "that is %.3g values, and the limit is %d", steps + 1, MOST_RUNS);
  }
  varied->count = (size_t)steps + 1;
  if (varied->count > 1 && fabs(varied->step) < magnitude(varied) * pow(10, 1 - KEPT_DIGITS)) {
    return bad_input(error, "a step of %g is lost in the rounding of %g", varied->step,
                     magnitude(varied));
  }
  return true;
}

// The power of ten that cuts `span` into 100 to 1000 steps.
static double round_step(double span) {
  char text[32];
  snprintf(text, sizeof text, "1e%d", (int)floor(log10(span) + STEP_SLACK) - 2);
  return strtod(text, NULL);
}

static bool parse_steps(const char *text, axis_use use, axis *varied, fault *error) {
  const char *form =
      use == AXIS_GRID ? "FROM:TO:STEP or A,B,C" : "LOW:HIGH, LOW:HIGH:STEP or A,B,C";
  size_t count = count_items(text, ':');
  if (count != 3 && (count != 2 || use == AXIS_GRID)) {
    return bad_input(error, "expected %s after the =", form);
  }
  double *fields[] = {&varied->from, &varied->to, &varied->step};
  for (size_t k = 0; k < count; k++) {
    char *item = take_item(&text, ":");
    bool ok = number_parse(item, fields[k]) ||
              bad_input(error, "\"%s\" is not a number%s", item,
                        strchr(item, ',') ? "; write decimals with a point" : "");
    free(item);
    if (!ok) {
      return false;
    }
  }
  double span = varied->to - varied->from;
  if (!isfinite(span)) {
    return bad_input(error, "the range is too wide");
  }
  if (use == AXIS_RANGE && span <= 0) {
    return bad_input(error, "LOW must be below HIGH");
  }
  if (count == 2) {
    varied->step = round_step(span);
  }
  return count_steps(varied, error);
}

static void free_words(axis *varied) {
  for (size_t k = 0; varied->words && k < varied->count; k++) {
    free(varied->words[k]);
  }
  free(varied->words);
  varied->words = NULL;
}

static bool parse_list(const char *text, axis *varied, fault *error) {
  size_t count = count_items(text, ',');
  if (count > MOST_ITEMS) {
    return bad_input(error, "that is %zu items, and the limit is %d", count, MOST_ITEMS);
  }
  varied->count = count;
  varied->words = allocate(count, sizeof *varied->words);
  varied->numbers = allocate(count, sizeof *varied->numbers);
  bool numeric = true;
  for (size_t k = 0; k < count; k++) {
    const char *item = varied->words[k] = take_item(&text, ",");
    if (!item[0]) {
      return bad_input(error, "item %zu of the list is empty", k + 1);
    }
    if (strlen(item) > MOST_WORD_BYTES || !text_is_utf8(item, strlen(item))) {
      return bad_input(error, "item %zu of the list must be UTF-8 text of at most %d bytes", k + 1,
                       MOST_WORD_BYTES);
    }
    numeric = number_parse(item, &varied->numbers[k]) && numeric;
  }
  if (numeric) {
    free_words(varied);
  } else {
    free(varied->numbers);
    varied->numbers = NULL;
  }
  return true;
}

static bool parse(const char *text, axis_use use, axis *varied, fault *error) {
  const char *values = strchr(text, '=');
  if (!values) {
    return bad_input(error, "expected %s",
                     use == AXIS_GRID ? "PATH=FROM:TO:STEP or PATH=A,B,C" : "PATH=LOW:HIGH");
  }
  varied->path = trimmed(text, (size_t)(values++ - text));
  if (!check_path(varied->path, error)) {
    return false;
  }
  return strchr(values, ':') || (use == AXIS_RANGE && !strchr(values, ','))
             ? parse_steps(values, use, varied, error)
             : parse_list(values, varied, error);
}

bool axis_parse(const char *text, axis_use use, axis *out, fault *error) {
  *out = (axis){0};
  if (parse(text, use, out, error)) {
    return true;
  }
  fault_prefix(error, "--vary %.200s", text);
  text_tidy(error->message);
  axis_free(out);
  return false;
}

void axis_free(axis *varied) {
  free_words(varied);
  free(varied->numbers);
  free(varied->path);
  *varied = (axis){0};
}

static bool contains(const char *outer, const char *inner) {
  size_t length = strlen(outer);
  return strncmp(outer, inner, length) == 0 && (inner[length] == '.' || !inner[length]);
}

bool axes_check(const axis *axes, size_t count, fault *error) {
  for (size_t a = 0; a < count; a++) {
    for (size_t b = 0; b < count; b++) {
      if (a != b && contains(axes[a].path, axes[b].path)) {
        return bad_input(error, "--vary gives %s more than once", axes[b].path);
      }
    }
  }
  return true;
}

double axis_value(const axis *varied, size_t index) {
  if (varied->words) {
    return (double)index;
  }
  if (varied->numbers) {
    return varied->numbers[index];
  }
  double value = varied->from + (double)index * varied->step;
  if (index == 0 || value == 0) {
    return value;
  }
  // The sum's error is relative to the axis's largest value, so that sets which digits are real.
  int digits = KEPT_DIGITS + (int)floor(log10(fabs(value))) - (int)floor(log10(magnitude(varied)));
  if (digits < 0) {
    return 0;
  }
  char text[48];
  snprintf(text, sizeof text, "%.*e", digits, value);
  double rounded = strtod(text, NULL);
  return isfinite(rounded) ? rounded : varied->to;
}

double axis_nearest(const axis *varied, double number) {
  if (axis_is_list(varied)) {
    size_t k = 0;
    while (k + 1 < varied->count && axis_value(varied, k) != number) {
      k++;
    }
    return axis_value(varied, k);
  }
  double index = round((number - varied->from) / varied->step);
  return axis_value(varied, (size_t)fmin(fmax(index, 0), (double)(varied->count - 1)));
}

char *axis_text(const axis *varied, double value) {
  return varied->words ? format_text("%s", varied->words[(size_t)value])
                       : format_text("%s", number_format(value).text);
}

double axis_find(const axis *varied, double number, const char *word) {
  for (size_t k = 0; varied->words && k < varied->count; k++) {
    double listed = NAN;
    if (strcmp(varied->words[k], word) == 0 ||
        (number_parse(varied->words[k], &listed) && listed == number)) {
      return (double)k;
    }
  }
  return varied->words ? NAN : number;
}
