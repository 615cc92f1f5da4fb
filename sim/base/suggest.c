#include "sim/base/suggest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = 160 }; // longer words get no suggestion

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

// Insertions, deletions, replacements and swaps of neighbours, ignoring case.
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
  size_t rows[3][LONGEST + 1] = {{0}};
  for (size_t j = 0; j <= b_length; j++) {
    rows[0][j] = j;
  }
  for (size_t i = 1; i <= a_length; i++) {
    size_t *row = rows[i % 3];
    const size_t *above = rows[(i + 2) % 3];
    row[0] = i;
    for (size_t j = 1; j <= b_length; j++) {
      size_t differs = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
      row[j] = least(above[j - 1] + differs, least(above[j], row[j - 1]) + 1);
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
      }
    }
  }
  return rows[a_length % 3][b_length];
}

void suggestion_offer(suggestion *hint, const char *name) {
  size_t word_length = strlen(hint->word);
  size_t name_length = strlen(name);
  if (word_length > LONGEST || name_length > LONGEST) {
    return;
  }
  size_t distance = edit_distance(hint->word, word_length, name, name_length);
  if (distance <= least(1 + word_length / 4, 4) && (!hint->text[0] || distance < hint->distance)) {
    hint->distance = distance;
    snprintf(hint->text, sizeof hint->text, "; did you mean \"%s\"?", name);
  }
}
