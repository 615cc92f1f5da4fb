#include "sim/base/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool number_parse(const char *text, double *value) {
  char *end = NULL;
  *value = strtod(text, &end);
  return end != text && !end[strspn(end, " \t")] && isfinite(*value) && !strpbrk(text, "xX");
}

number_text number_format(double value) {
  number_text out;
  for (int digits = 15; digits <= 17; digits++) {
    snprintf(out.text, sizeof out.text, "%.*g", digits, value);
    if (strtod(out.text, NULL) == value) {
      break;
    }
  }
  return out;
}
