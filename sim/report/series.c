#include "sim/report/series.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "sim/base/memory.h"

size_t series_bucket(size_t samples, size_t most_points) {
  size_t buckets = most_points < 2 ? 1 : most_points / 2;
  return samples <= most_points ? 1 : (samples + buckets - 1) / buckets;
}

size_t series_thin(double *values, size_t count, size_t bucket) {
  size_t kept = 0;
  for (size_t first = 0; first < count; first += bucket) {
    size_t end = count - first < bucket ? count : first + bucket;
    size_t low = first;
    size_t high = first;
    for (size_t k = first + 1; k < end; k++) {
      low = values[k] < values[low] || isnan(values[low]) ? k : low;
      high = values[k] > values[high] || isnan(values[high]) ? k : high;
    }
    double later = values[low < high ? high : low];
    values[kept++] = values[low < high ? low : high];
    if (end - first > 1) {
      values[kept++] = later;
    }
  }
  return kept;
}

static uint32_t top_24_bits(double value) {
  float single = fabs(value) > FLT_MAX ? (float)copysign(INFINITY, value) : (float)value;
  uint32_t bits;
  memcpy(&bits, &single, sizeof bits);
  return isnan(value) ? 0x7FC000 : (bits + 0x80) >> 8;
}

char *series_encode(const double *values, size_t count) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  char *text = allocate(4 * count + 1, 1);
  for (size_t k = 0; k < count; k++) {
    uint32_t bits = top_24_bits(values[k]);
    for (size_t digit = 0; digit < 4; digit++) {
      text[4 * k + digit] = digits[(bits >> (18 - 6 * digit)) & 63];
    }
  }
  return text;
}
