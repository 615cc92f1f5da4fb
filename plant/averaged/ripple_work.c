#include "plant/averaged/ripple_work.h"

#include <math.h>
#include <stdlib.h>

// A starved bus, as behind a tripped fuse with no capacitor, cannot carry the pulses that the
// windings' solution has for a flat one. Only so much of their ripple is passed on to it.
#define MOST_RIPPLE 0.5 // RMS voltage over the battery's: beyond that the bridges' diodes conduct
#define MOST_GAIN 6.0   // the supply's impedance over the windings'

ripple_work *ripple_work_create(const plant_model *model, plant_allocator *allocate) {
  const ripple_layout *layout = model->ripple;
  ripple_work *ripple = allocate(1, sizeof *ripple);
  *ripple = (ripple_work){
      .epoch = 1,
      .groups = allocate(layout->group_count, sizeof(group_work)),
      .solved = allocate(model->motor_count, sizeof(supply_pulse)),
      .shift = allocate(model->motor_count, sizeof(double)),
      .squares = allocate(layout->group_count * model->bank_count, sizeof(tap_squares)),
      .carriers = allocate(layout->carrier_count, sizeof(carrier_work)),
      .taps = allocate(layout->tap_count, sizeof(tap_work)),
      .cells = allocate(layout->cell_count, sizeof(cell_work)),
      .terminals = allocate(layout->group_count, sizeof(spectrum)),
      .charge = allocate(MOST_PULSES * model->motor_count, sizeof(double))};
  return ripple;
}

void ripple_work_free(ripple_work *ripple) {
  free(ripple->groups);
  free(ripple->solved);
  free(ripple->shift);
  free(ripple->squares);
  free(ripple->carriers);
  free(ripple->taps);
  free(ripple->cells);
  free(ripple->terminals);
  free(ripple->charge);
  free(ripple);
}

static void prepare_strain(const spectrum *source, double most_volts, tap_work *tap) {
  double most = 0;
  float per_volt = (float)(1 / most_volts);
  for (size_t k = 0; k < BANDS; k++) {
    band feed = band_times(tap->divider.at[k], source->at[k]);
    feed.re += tap->fuse;
    band impedance = band_scaled(band_times(tap->divider.at[k], feed), per_volt);
    tap->strain[k] = band_dot(impedance, impedance);
    for (size_t lane = 0; lane < LANES; lane++) {
      most = larger(most, tap->strain[k][lane]);
    }
  }
  tap->most_ohms = sqrt(most) * most_volts;
}

static void prepare_carrier(const plant_model *model, const plant_work *work, size_t index,
                            ripple_work *ripple) {
  const ripple_carrier *carrier = &model->ripple->carriers[index];
  const battery_part *battery = &model->batteries[carrier->battery].part;
  carrier_work *own = &ripple->carriers[index];
  *own = (carrier_work){.resistance = battery_ohms(model, work, carrier->battery),
                        .voltage = battery->voltage,
                        .known = true};
  spectrum shunt = {0};
  for (size_t t = carrier->taps.first; t < carrier->taps.end; t++) {
    const ripple_tap *tap = &model->ripple->taps[t];
    tap_work *out = &ripple->taps[t];
    out->fuse = (float)work_ohms(work, model->banks[tap->bank].fuse);
    for (size_t k = 0; k < BANDS; k++) {
      out->divider.at[k] = band_divider(band_scaled(tap->capacitor.at[k], out->fuse));
      shunt.at[k] = band_plus(shunt.at[k], band_times(tap->capacitor.at[k], out->divider.at[k]));
    }
  }
  for (size_t k = 0; k < BANDS; k++) {
    band series = {(lanes){0} + (float)own->resistance,
                   band_orders(k) * (float)(carrier->omega * battery->inductance)};
    own->source.at[k] = band_times(series, band_divider(band_times(series, shunt.at[k])));
  }
  for (size_t t = carrier->taps.first; t < carrier->taps.end; t++) {
    prepare_strain(&own->source, MOST_RIPPLE * larger(battery->voltage, 1), &ripple->taps[t]);
  }
}

// Fuses warm slowly, so the impedances stand until they have changed by the tolerance.
static bool is_stale(const plant_model *model, const plant_work *work, size_t index,
                     const ripple_work *ripple) {
  const ripple_carrier *carrier = &model->ripple->carriers[index];
  const battery_part *battery = &model->batteries[carrier->battery].part;
  const carrier_work *own = &ripple->carriers[index];
  double feed = battery_ohms(model, work, carrier->battery);
  bool stale = !own->known || !(fabs(own->resistance - feed) <= work->tolerance * feed) ||
               own->voltage != battery->voltage;
  for (size_t t = carrier->taps.first; t < carrier->taps.end; t++) {
    double fuse = work_ohms(work, model->banks[model->ripple->taps[t].bank].fuse);
    stale |= !(fabs(fuse - ripple->taps[t].fuse) <= work->tolerance * (fuse + feed / 2));
  }
  return stale;
}

void ripple_prepare(const plant_model *model, const plant_mode *mode, const plant_work *work,
                    const double *windings, ripple_work *ripple) {
  const ripple_layout *layout = model->ripple;
  size_t last = PLANT_NONE;
  for (size_t k = 0; k < mode->ripple->chopping_count; k++) {
    const size_t c = layout->groups[mode->ripple->chopping[k]].carrier; // they come in order
    if (c != last && is_stale(model, work, c, ripple)) {
      prepare_carrier(model, work, c, ripple);
      ripple->epoch++;
    }
    last = c;
  }
  for (size_t t = 0; t < layout->tap_count; t++) {
    double gain = ripple->taps[t].most_ohms * windings[layout->taps[t].bank];
    ripple->epoch += gain > MOST_GAIN || ripple->taps[t].passed != 1;
    ripple->taps[t].passed = gain > MOST_GAIN ? MOST_GAIN / gain : 1;
  }
  ripple->epoch += ripple->revision != work->revision;
  ripple->revision = work->revision;
  ripple->passes = 0;
  ripple->tolerance = work->ripple_tolerance;
}
