// Numbers to and from text. The program never calls setlocale, so a decimal point is always ".".
#ifndef SIM_BASE_NUMBER_H
#define SIM_BASE_NUMBER_H

#include <stdbool.h>

// True if the whole of `text`, blanks aside, is one finite decimal number.
bool number_parse(const char *text, double *value);

typedef struct {
  char text[32];
} number_text;

// Text that reads back as exactly `value`, with no needless digits.
number_text number_format(double value);

#endif
