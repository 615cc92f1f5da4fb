// "Did you mean": picks the known name nearest to a misspelt one.
#ifndef SIM_BASE_SUGGEST_H
#define SIM_BASE_SUGGEST_H

#include <stddef.h>

// Start with `suggestion hint = {.word = misspelt}`, offer every known name, then print `text`.
typedef struct {
  const char *word;
  size_t distance; // edits from `word` to the best name so far
  char text[192];  // `; did you mean "NAME"?`, or empty while nothing is near
} suggestion;

void suggestion_offer(suggestion *hint, const char *name);

#endif
