#include "ptc_rest.h"

#define STALL_US 330000           // of standing still, after which it counts as stalled
#define PUSH_US 2000000           // the longest push
#define MOVING_V (PTC_ONE / 2)    // of back-EMF
#define SLIPPING_V (PTC_ONE / 64) // backward, which ends a rest

// A small request means to hold, and not to move. So does a middling one with which the motor has
// stood still before any limit: a cooler fuse would not get it moving.
#define SMALL_REQUEST (PTC_FULL_COMMAND / 3)
#define MIDDLING_REQUEST (PTC_FULL_COMMAND / 2)

// Returns whether it has stalled under its limit while it is meant to move.
static bool watch_for_stall(const ptc_config *config, ptc_rest *rest, const ptc_effort *effort,
                            const ptc_interval *interval) {
  const int32_t size = ptc_abs(effort->request);
  const ptc_fixed along_v = rest->direction * effort->emf_v;
  const bool moving = along_v > MOVING_V + effort->noise_v;
  const bool still = !moving && along_v >= -SLIPPING_V - effort->noise_v;
  rest->needs_grip |= config->pushes && (effort->modelled || (rest->resting && !still && !moving));
  rest->moving = moving;
  if (moving) {
    rest->rests_left = config->retries;
  }
  rest->still_us = still ? ptc_timer_after(rest->still_us, interval, STALL_US) : 0;
  const bool stalled = rest->still_us == STALL_US;
  rest->holding =
      still && size <= MIDDLING_REQUEST && (rest->holding || (stalled && !effort->limited));
  return stalled && effort->limited && !rest->holding && size > SMALL_REQUEST;
}

static void try_again(const ptc_config *config, ptc_rest *rest) {
  rest->resting = false;
  rest->pushing = config->pushes;
  rest->has_pushed = true;
  rest->still_us = rest->pushing_us = 0;
}

static void begin_rest(const ptc_config *config, ptc_rest *rest) {
  rest->resting = true;
  if (config->retries != PTC_ENDLESS_RETRIES) {
    rest->rests_left--;
  }
}

void ptc_rest_update(const ptc_config *config, ptc_rest *rest, const ptc_effort *effort,
                     const ptc_interval *interval) {
  const int8_t direction = (int8_t)ptc_clamp(effort->request, -1, 1);
  if (direction != rest->direction) {
    rest->direction = direction;
    rest->still_us = 0;
    rest->holding = rest->has_pushed = rest->pushing = rest->needs_grip = false;
  }
  const bool stalled = watch_for_stall(config, rest, effort, interval);
  rest->pushing_us = ptc_timer_after(rest->pushing_us, interval, PUSH_US);
  rest->pushing &= rest->pushing_us < PUSH_US && rest->still_us < STALL_US;
  rest->has_pushed &= !effort->retry;

  if (!stalled) {
    rest->resting = false;
  } else if (rest->resting) {
    if (effort->retry) {
      try_again(config, rest);
    }
  } else if (rest->rests_left != 0 && config->pushes && !rest->has_pushed) {
    try_again(config, rest);
  } else if (rest->rests_left != 0) {
    begin_rest(config, rest);
  }
}
