// The back-EMF to assume of a motor. In order of preference, it comes from:
//
//   1. its encoder, while that can be believed;
//   2. the encoder of a twin on the same shaft;
//   3. a model of its load, for as long as `free_run` allows;
//   4. the worst case: stalled, or still turning the old way after a reversal.
#ifndef PTC_SPEED_H
#define PTC_SPEED_H

#include "ptc_current.h"
#include "ptc_encoder.h"

typedef struct {
  uint8_t missed_moves; // of its twin's count, since its own last changed
  bool blind;           // for logging: there is no encoder, or it seems broken
  ptc_encoder encoder;
  ptc_fixed fastest_v;   // the most back-EMF that it may have while no encoder sees it
  ptc_fixed modelled_v;  // by the model of its load
  ptc_fixed turned_s[2]; // of `free_run` that it has used forward, and backward
} ptc_speed;

typedef enum { PTC_MEASURED, PTC_MAYBE_REVERSED, PTC_MODELLED, PTC_UNSEEN } ptc_speed_source;

// What is known of the speed at one tick.
typedef struct {
  ptc_speed_source source;
  ptc_fixed emf_v;    // positive forward. If it is unseen, the most that it may be
  ptc_fixed steady_v; // the same with less noise and more lag, or 0 if it is unseen
} ptc_motion;

PTC_BEGIN_DECLARATIONS

void ptc_speed_init(const ptc_config *config, const ptc_motor_config *part, ptc_speed *speed);

// `twin` is the twin's encoder, or a null pointer.
void ptc_speed_update(const ptc_motor_config *part, ptc_speed *speed, const ptc_applied *applied,
                      uint32_t count, const ptc_encoder *twin, ptc_motion *motion);

// Advances the model of the load by the interval in which the winding carried `draw`. The model
// stands in for a missing encoder, and steadies a noisy one.
void ptc_speed_follow_load(ptc_speed *speed, const ptc_motion *motion, const ptc_applied *applied,
                           const ptc_circuit *circuit, const ptc_draw *draw);

// The back-EMF that draws the most under a signed `duty`, of those that the motor may have. It is
// positive if it turns the way that it is driven.
ptc_fixed ptc_worst_emf(const ptc_motor_config *part, const ptc_motion *motion, ptc_fixed supply_v,
                        ptc_fixed duty);

PTC_END_DECLARATIONS

#endif
