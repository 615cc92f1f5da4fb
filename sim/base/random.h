// Seeded random numbers (SplitMix64). A stream is named by what it is for, so that one consumer's
// draws never depend on how many another has taken.
#ifndef SIM_BASE_RANDOM_H
#define SIM_BASE_RANDOM_H

#include <stdint.h>

typedef struct {
  uint64_t state;
} random_stream;

random_stream random_open(uint64_t seed, const char *name);
uint64_t random_bits(random_stream *stream);
double random_uniform(random_stream *stream); // in [0, 1)
double random_normal(random_stream *stream);  // mean 0, standard deviation 1

#endif
