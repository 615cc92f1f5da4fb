// How far a value strays from one real part to the next.
#ifndef SIM_MODEL_SPREAD_H
#define SIM_MODEL_SPREAD_H

#include <stdbool.h>
#include <stdint.h>

// For x from `low` to `high`, the value is:
typedef enum {
  SPREAD_RELATIVE, // nominal (1 + x)
  SPREAD_ABSOLUTE, // nominal + x
  SPREAD_FACTOR,   // nominal x, spread evenly in the logarithm of x
  SPREAD_BETWEEN,  // x
} spread_kind;

typedef struct {
  spread_kind kind;
  bool normal; // the ends are three standard deviations out, and no draw passes them; else uniform
  double low, high;
} spread;

// The value a `fraction` of the way from one end to the other.
double spread_at(const spread *range, double nominal, double fraction);

// The draw depends only on the seed and the path, so every setting of a study meets the same parts.
double spread_draw(const spread *range, double nominal, uint64_t seed, const char *path);

#endif
