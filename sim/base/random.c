#include "sim/base/random.h"

#include <math.h>

uint64_t random_bits(random_stream *stream) {
  uint64_t bits = stream->state += 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31);
}

random_stream random_open(uint64_t seed, const char *name) {
  random_stream stream = {seed};
  for (stream.state = random_bits(&stream); *name; name++) {
    stream.state = random_bits(&stream) ^ (unsigned char)*name;
  }
  return stream;
}

double random_uniform(random_stream *stream) {
  return (double)(random_bits(stream) >> 11) * 0x1p-53;
}

double random_normal(random_stream *stream) {
  double radius = sqrt(-2 * log(1 - random_uniform(stream)));
  return radius * cos(2 * M_PI * random_uniform(stream));
}
