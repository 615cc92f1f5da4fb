// A bank: the motors behind one fuse, and how they share the current that it allows.
#ifndef PTC_BANK_H
#define PTC_BANK_H

#include "ptc_current.h"
#include "ptc_interval.h"
#include "ptc_strategy.h"

// The supply currents of a bank's motors, added up.
typedef struct {
  ptc_wide drifting_a2; // the ripples of free-running bridges add as squares
  ptc_fixed locked_a;   // those of the others may all coincide
  ptc_fixed mean_a;
} ptc_total;

// How much of a total comes from taking every motor's resistance and back-EMF at their worst.
typedef struct {
  ptc_wide square_a2; // the sum of the squares of what each adds
  ptc_fixed sum_a;
} ptc_excess;

// Read `fuse` for logging. Change nothing.
typedef struct {
  ptc_fuse fuse;
  ptc_fixed voltage_v;       // behind the fuse
  ptc_fixed stall_safe_duty; // the most at which the fuse would bear a sudden stall
  ptc_total flow;            // during the last interval
  ptc_total demand;          // of the requests, after each motor's own limit
  ptc_excess excess;         // in `flow`
  bool ramping;              // slew limiting holds back one of its motors
  bool pushing;              // one of its motors is trying again after a stall

  ptc_fixed share;       // the allowed current over the demand; 1 when the bank lowers nothing
  uint8_t sharing_ticks; // for which `share` has been below 1, up to a few
  // Multiplies every motor's priority. It is learnt from tick to tick, so that their shares just
  // fill the budget. Then the most that it may be when sharing begins, and ever.
  ptc_fixed gain, first_gain, most_gain;
} ptc_bank;

PTC_BEGIN_DECLARATIONS

void ptc_bank_init(const ptc_config *config, int index, ptc_bank *bank);

// First in each tick: finds the voltage that its motors get, and clears its totals.
void ptc_bank_begin(const ptc_bank_config *part, ptc_bank *bank, uint16_t battery_mv);

// Each motor adds what it drew in the last interval, and what it is about to ask for.
void ptc_bank_add_flow(ptc_bank *bank, const ptc_circuit *circuit, const ptc_draw *draw);
void ptc_bank_add_demand(ptc_bank *bank, const ptc_circuit *circuit, const ptc_draw *draw);

// Once all have: the four steps for its own fuse, which end in its `share`.
void ptc_bank_tick(const ptc_config *config, const ptc_bank_config *part, ptc_bank *bank,
                   const ptc_interval *interval);

// The fraction of its supply current that a motor keeps.
ptc_fixed ptc_bank_share_for(const ptc_bank *bank, ptc_fixed priority);

PTC_END_DECLARATIONS

#endif
