#include "sim/model/spread.h"

#include <math.h>

#include "sim/base/random.h"

#define SIGMAS 3.0 // from the middle of a normal spread to either end

// From 0 to 1.
static double draw_fraction(random_stream *stream, bool normal) {
  if (!normal) {
    return random_uniform(stream);
  }
  double deviation = random_normal(stream);
  while (fabs(deviation) > SIGMAS) {
    deviation = random_normal(stream);
  }
  return 0.5 + deviation / (2 * SIGMAS);
}

double spread_at(const spread *range, double nominal, double fraction) {
  double x = range->low + (range->high - range->low) * fraction;
  if (range->kind == SPREAD_BETWEEN) {
    return x;
  }
  if (isinf(nominal)) {
    return nominal; // a missing wall stays missing
  }
  if (range->kind == SPREAD_FACTOR) {
    return nominal * range->low * pow(range->high / range->low, fraction);
  }
  return range->kind == SPREAD_RELATIVE ? nominal * (1 + x) : nominal + x;
}

double spread_draw(const spread *range, double nominal, uint64_t seed, const char *path) {
  random_stream stream = random_open(seed, path);
  return spread_at(range, nominal, draw_fraction(&stream, range->normal));
}
