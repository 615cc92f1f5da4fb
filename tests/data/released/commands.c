// Feeds five minutes of fixed inputs to the limiter, under the header of an earlier release. For
// each strategy and observer, it prints a row with the mean size of each motor's command. It fails
// if a command exceeds its request or opposes it.
//
// With the argument "driven", each count follows its request under a random load, which is
// sometimes a stall. With "random", the counts have nothing to do with the requests.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef HEADER
#define HEADER "robot_config.inc" // written by 0.1
#endif
#include HEADER

typedef struct {
  int32_t load_percent; // of the free speed that is lost
  int32_t speed;
  int64_t position;
} shaft;

static uint32_t state = 1;

static int32_t below(uint32_t bound) {
  state = state * 1664525U + 1013904223U;
  return (int32_t)((state >> 8) % bound);
}

static int16_t random_request(void) {
  return (int16_t)(below(3) ? below(20001) - 10000 : 0);
}

static uint32_t move_at_random(shaft *own, int16_t *request) {
  if (below(60) == 0) {
    *request = random_request();
    own->speed = below(21) - 10;
  }
  own->position += own->speed ? own->speed : 1;
  return (uint32_t)own->position;
}

static uint32_t move_as_driven(shaft *own, int16_t *request) {
  const int lag_ticks = 8, position_per_count = 700;
  if (below(60) == 0) {
    *request = random_request();
    own->load_percent = below(4) ? below(60) : 100;
  }
  own->speed += (*request * (100 - own->load_percent) / 100 - own->speed) / lag_ticks;
  own->position += own->speed;
  return (uint32_t)(own->position / position_per_count);
}

static void play(const ptc_config *config, bool driven) {
  ptc_limiter limiter;
  ptc_motor motors[ROBOT_MOTORS];
  ptc_bank banks[ROBOT_BANKS];
  int16_t request[ROBOT_MOTORS] = {0};
  int16_t command[ROBOT_MOTORS];
  uint32_t count[ROBOT_MOTORS];
  shaft shafts[ROBOT_MOTORS] = {{0}};
  uint16_t battery_mv[ROBOT_BANKS] = {7000, 7100, 7600};
  double sum[ROBOT_MOTORS] = {0};
  int ticks = 0;
  ptc_limiter_init(&limiter, config, motors, banks);
  for (uint32_t time_us = 0; time_us < 300000000; time_us += 18000 + (uint32_t)below(4000)) {
    for (int m = 0; m < ROBOT_MOTORS; m++) {
      count[m] = (driven ? move_as_driven : move_at_random)(&shafts[m], &request[m]);
    }
    ptc_inputs inputs = {time_us, request, count, battery_mv};
    ptc_limiter_tick(&limiter, &inputs, command);
    for (int m = 0; m < ROBOT_MOTORS; m++) {
      if (abs(command[m]) > abs(request[m]) || command[m] * request[m] < 0) {
        exit(EXIT_FAILURE);
      }
      sum[m] += abs(command[m]);
    }
    ticks++;
  }
  for (int m = 0; m < ROBOT_MOTORS; m++) {
    printf("%.1f%c", sum[m] / ticks, m + 1 < ROBOT_MOTORS ? ' ' : '\n');
  }
}

int main(int argc, char **argv) {
  for (int k = 0; k < 24; k++) {
    ptc_config config = robot_config;
    config.strategy = (ptc_strategy)(k % 3);
    config.observer = k / 3 % 2 ? PTC_LINEAR_R : config.observer;
    config.forecast = (ptc_forecast)(k / 6 % 2);
    config.taper = k < 12;
    config.slew = k < 12 ? config.slew : 0;
    play(&config, argc > 1 && strcmp(argv[1], "driven") == 0);
  }
}
