#include "lua/reader/assignment.h"

#include <math.h>
#include <string.h>

#include "sim/base/number.h"

// Copies the text from `start` to `end` without blanks around it. False if it does not fit.
static bool copy_trimmed(const char *start, const char *end, char *out, size_t room) {
  while (start < end && strchr(" \t", *start)) {
    start++;
  }
  while (start < end && strchr(" \t", end[-1])) {
    end--;
  }
  size_t length = (size_t)(end - start);
  if (length >= room) {
    return false;
  }
  memcpy(out, start, length);
  out[length] = 0;
  return true;
}

// A part's name may hold "=", and so may a value, so the path runs through "NAME." as long as it
// can: a part's name is the second of a path, and is always followed by a field.
static const char *find_equals(const char *text) {
  const char *equals = strchr(text, '=');
  const char *first_dot = strchr(text, '.');
  if (!equals || !first_dot || equals < first_dot || strncmp(text, "params.", 7) == 0) {
    return equals;
  }
  const char *second_dot = strchr(first_dot + 1, '.');
  const char *later = second_dot ? strchr(second_dot, '=') : NULL;
  return later ? later : equals;
}

bool assignment_parse(const char *text, assignment *parsed, fault *error) {
  *parsed = (assignment){.text = text};
  const char *equals = find_equals(text);
  path_text path;
  if (!equals) {
    return bad_input(error, "\"%.200s\" must be PATH=VALUE, such as controller.engage=3", text);
  }
  if (!copy_trimmed(text, equals, path.text, sizeof path.text) ||
      !copy_trimmed(equals + 1, text + strlen(text), parsed->value, sizeof parsed->value)) {
    return bad_input(error, "the assignment %.40s... is too long", text);
  }
  char *value = parsed->value;
  size_t length = strlen(value);
  parsed->quoted = length >= 2 && strchr("\"'", value[0]) && value[length - 1] == value[0];
  if (parsed->quoted) {
    memmove(value, value + 1, length - 2);
    value[length - 2] = 0;
  }
  return path_split(path.text, &parsed->storage, &parsed->path, error) ||
         assignment_blame(parsed, error);
}

bool assignment_is(const assignment *change, const char *word) {
  return !change->quoted && strcmp(change->value, word) == 0;
}

bool assignment_number(const assignment *change, double *number) {
  bool negative = change->value[0] == '-';
  const char *size = change->value + negative;
  if (strcmp(size, "inf") == 0 || strcmp(size, "math.huge") == 0) {
    *number = negative ? -INFINITY : INFINITY;
    return true;
  }
  return number_parse(change->value, number);
}

path_value assignment_value(const assignment *change, const field *entry) {
  double number = 0;
  if (entry->type == FIELD_FLAG &&
      (assignment_is(change, "true") || assignment_is(change, "false"))) {
    return (path_value){.number = assignment_is(change, "true")};
  }
  if ((entry->type == FIELD_NUMBER || entry->type == FIELD_FLAG) &&
      assignment_number(change, &number)) {
    return (path_value){.number = number};
  }
  return (path_value){.text = change->value};
}

bool assignment_blame(const assignment *change, fault *error) {
  fault_prefix(error, "setting %.200s", change->text);
  return false;
}
