// Feeds a fixed stream of inputs to the limiter, under a header of the first release, and prints a
// checksum of its commands for each strategy and observer. Every encoder keeps counting.
#include <stdio.h>

#include "robot_config.inc"

static uint32_t state = 1;

static int32_t below(uint32_t bound) {
  state = state * 1664525U + 1013904223U;
  return (int32_t)((state >> 8) % bound);
}

static uint32_t play(const ptc_config *config) {
  ptc_limiter limiter;
  ptc_motor motors[ROBOT_MOTORS];
  ptc_bank banks[ROBOT_BANKS];
  int16_t request[ROBOT_MOTORS] = {0};
  int16_t command[ROBOT_MOTORS];
  uint32_t count[ROBOT_MOTORS] = {0};
  int32_t speed[ROBOT_MOTORS] = {0};
  uint16_t battery_mv[ROBOT_BANKS] = {7000, 7100, 7600};
  uint32_t sum = 0;
  ptc_limiter_init(&limiter, config, motors, banks);
  for (uint32_t time_us = 0; time_us < 300000000; time_us += 18000 + (uint32_t)below(4000)) {
    for (int m = 0; m < ROBOT_MOTORS; m++) {
      if (below(60) == 0) {
        request[m] = (int16_t)(below(3) ? below(20001) - 10000 : 0);
        speed[m] = below(21) - 10;
      }
      count[m] += (uint32_t)(speed[m] ? speed[m] : 1);
    }
    ptc_inputs inputs = {time_us, request, count, battery_mv};
    ptc_limiter_tick(&limiter, &inputs, command);
    for (int m = 0; m < ROBOT_MOTORS; m++) {
      sum = sum * 31U + (uint16_t)command[m];
    }
  }
  return sum;
}

int main(void) {
  for (int k = 0; k < 24; k++) {
    ptc_config config = robot_config;
    config.strategy = (ptc_strategy)(k % 3);
    config.observer = (ptc_observer)(k / 3 % 2);
    config.forecast = (ptc_forecast)(k / 6 % 2);
    config.taper = k < 12;
    config.slew = k < 12 ? config.slew : 0;
    printf("%08x\n", (unsigned)play(&config));
  }
}
