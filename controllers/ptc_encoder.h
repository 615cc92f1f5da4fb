// A motor's back-EMF as its encoder gives it, and whether that can be believed.
#ifndef PTC_ENCODER_H
#define PTC_ENCODER_H

#include "ptc_config.h"
#include "ptc_interval.h"

typedef struct {
  uint32_t count;     // the last reading
  ptc_fixed emf_v;    // smoothed over `window_s`, for judging whether and which way it turns
  ptc_fixed prompt_v; // for the current: the same, unless noise makes that window long
  ptc_fixed trend_v, behind_v; // the state of the filter that then gives `prompt_v`
  ptc_fixed expected_v;        // the gain by the next reading, if the load is free to move
  ptc_fixed freedom;           // the share of such gains that the count has lately borne out
  ptc_fixed last_seen_v;       // `emf_v` when the count last changed
  ptc_fixed contrary_v;        // by which it has seemed to speed up against its drive
  uint32_t silent_us[2];       // driven forward, and backward, since the count last changed
  bool moved;                  // the count changed at this tick
  bool skipped;                // the last reading was not believed
  bool broken;                 // there is none, it reads nonsense, or it is silent both ways
  bool quiet; // the count stands still under drive, or has jumped: a stall or a fault

  // Worked out once.
  bool wary; // it may be quiet or reversed; otherwise it is believed until it is broken
  ptc_fixed window_s;
  ptc_fixed noise_v; // the most that the noise of the counts adds to `emf_v`
} ptc_encoder;

// What the bridge did during the interval that has just ended.
typedef struct {
  const ptc_interval *interval;
  ptc_fixed supply_v;
  ptc_fixed duty;  // signed
  ptc_fixed share; // of the duty that was wanted
} ptc_applied;

PTC_BEGIN_DECLARATIONS

void ptc_encoder_init(const ptc_config *config, const ptc_motor_config *part, ptc_encoder *encoder);
void ptc_encoder_read(const ptc_motor_config *part, ptc_encoder *encoder,
                      const ptc_applied *applied, uint32_t count);

// Tells the filter of a noisy count how much back-EMF the motor should gain by the next reading.
void ptc_encoder_expect(ptc_encoder *encoder, ptc_fixed gain_v);

// Whether the count may run backward.
bool ptc_encoder_seems_reversed(const ptc_encoder *encoder);

// Whether it shows the speed at all.
static inline bool ptc_encoder_sees(const ptc_encoder *encoder) {
  return !encoder->broken && !encoder->quiet;
}

PTC_END_DECLARATIONS

#endif
