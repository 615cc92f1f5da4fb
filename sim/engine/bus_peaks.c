#include "sim/engine/bus_peaks.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/bus_swing.h"
#include "sim/engine/excerpt.h"

#define TOLERANCE 1e-3 // of the bus voltages
#define BETTER 2e-4    // of a bus's voltage: a moment must reach this much further to be kept
#define PERIODS 2.0    // for which a moment is played
#define BEATS 12.0     // within which it is sought, where pulses drift against each other
#define LAGS 5.0       // of a winding or a capacitor, for which a change is followed beyond that
#define FELT_PERIODS                                                                               \
  4.0 // in a lag, beyond which it hardly matters where in a period a change comes

// A bus has a list of moments for each of these, in each span. The estimates are rough, so the
// extremes of the mean are tried too, with one moment each. They are roughest at a sudden change,
// so a small plant also tries the changes that move them most.
typedef enum { LOWEST, HIGHEST, LOWEST_MEAN, HIGHEST_MEAN, JOLT, AIMS } aim;

// A small plant can afford to keep more.
enum { LEAST_KEPT = 3, MOST_KEPT = 12, MOTOR_MOMENTS = 24 };

typedef struct {
  snapshot start;
  sim_time until;
  double reach; // V, times -1 for a lowest voltage
} moment;

typedef struct {
  bus_span span;
  size_t bank;
  aim toward;
  moment kept[MOST_KEPT]; // the furthest first
  size_t count, room;
  range bounds; // for JOLT: V, as last estimated
} shortlist;

struct bus_peaks {
  shortlist *lists, *lists_end;
  sim_time window[2];
  sim_time length, search, lag; // as PERIODS, BEATS and LAGS give them
  sim_time blind;               // the same lag, of only those parts that are taken as settled
  sim_time playing_until;       // the latest end of any moment
  bus_swing swing;
  plant_work work;
  double *y;
};

static void choose_times(bus_peaks *peaks, const plant_model *model) {
  for (const plant_motor *motor = model->motors; motor < model->motors + model->motor_count;
       motor++) {
    const bank_part *bank = &model->banks[motor->part.bank].part;
    const plant_battery *battery = &model->batteries[bank->battery];
    const double period = 1 / motor->frequency;
    const double capacitor =
        battery->part.resistance * battery->capacitance + bank->esr * bank->capacitance;
    const double lag = smaller(larger(motor->cold_time, capacitor),
                               larger(model->pwm->settled_time, FELT_PERIODS * period));
    const bool drifts = motor->frequency != model->motors[0].frequency;
    peaks->length = time_later(peaks->length, time_from_seconds(PERIODS * period));
    peaks->search =
        time_later(peaks->search, time_from_seconds((drifts ? BEATS : PERIODS) * period));
    peaks->lag = time_later(peaks->lag, time_from_seconds(LAGS * lag));
    const double settled =
        larger(motor->cold_time <= model->pwm->settled_time ? motor->cold_time : 0,
               capacitor <= model->pwm->settled_time ? capacitor : 0);
    peaks->blind =
        time_later(peaks->blind, time_from_seconds(larger(LAGS * settled, PERIODS * period)));
  }
}

bus_peaks *bus_peaks_open(const world *w) {
  const plant_model *model = &w->model;
  const record_spec *record = &w->spec.record;
  const size_t spans = record->from > 0 || record->to < w->spec.duration ? BUS_SPANS : 1;
  const size_t count = spans * model->bank_count * AIMS;
  const double room =
      clamp((double)MOTOR_MOMENTS / (double)model->motor_count, LEAST_KEPT, MOST_KEPT);
  bus_peaks *peaks = allocate(1, sizeof *peaks);
  *peaks = (bus_peaks){.lists = allocate(count, sizeof(shortlist)),
                       .window = {time_from_seconds(record->from), time_from_seconds(record->to)},
                       .swing = bus_swing_create(model),
                       .work = plant_work_create(model, TOLERANCE, allocate),
                       .y = allocate(model->vector_room, sizeof(double))};
  peaks->lists_end = peaks->lists + count;
  for (size_t k = 0; k < count; k++) {
    shortlist *list = &peaks->lists[k];
    list->span = (bus_span)(k / AIMS / model->bank_count);
    list->bank = k / AIMS % model->bank_count;
    list->toward = (aim)(k % AIMS);
    list->room = list->toward < LOWEST_MEAN ? (size_t)room
                 : list->toward == JOLT     ? (size_t)room - LEAST_KEPT
                                            : 1;
  }
  choose_times(peaks, model);
  return peaks;
}

void bus_peaks_close(bus_peaks *peaks) {
  if (!peaks) {
    return;
  }
  for (shortlist *list = peaks->lists; list < peaks->lists_end; list++) {
    for (size_t k = 0; k < list->count; k++) {
      snapshot_free(&list->kept[k].start);
    }
  }
  bus_swing_free(&peaks->swing);
  plant_work_free(&peaks->work);
  free(peaks->lists);
  free(peaks->y);
  free(peaks);
}

static bool is_worth_keeping(const shortlist *list, double reach) {
  return list->count < list->room ||
         (list->room && reach > list->kept[list->room - 1].reach + BETTER * fabs(reach));
}

static void keep(bus_peaks *peaks, shortlist *list, moment added) {
  if (list->count == list->room) {
    snapshot_free(&list->kept[--list->count].start);
  }
  size_t place = list->count++;
  for (; place > 0 && list->kept[place - 1].reach < added.reach; place--) {
    list->kept[place] = list->kept[place - 1];
  }
  list->kept[place] = added;
  peaks->playing_until = time_later(peaks->playing_until, added.until);
}

// A moment of the last step, from `from` on. With no step, it is the change at this instant.
static void offer(bus_peaks *peaks, shortlist *list, const world *w, const integrator *step,
                  sim_time from, double reach) {
  sim_time time = step ? w->now : from;
  if (list->toward == LOWEST) {
    const bus_dip dip =
        bus_swing_dip(&peaks->swing, w, list->bank, from,
                      time_later(step ? w->now : from + peaks->search, from + peaks->length));
    reach = -dip.voltage;
    time = dip.time;
  }
  if (!is_worth_keeping(list, reach)) {
    return;
  }
  if (!step) {
    keep(peaks, list, (moment){snapshot_of_change(w), time + peaks->length, reach});
    return;
  }
  const sim_time start = time_earlier(time_later(time - peaks->length, from), w->now);
  integrator_interpolate(step, start, peaks->y);
  plant_evaluate(&w->model, &w->mode, &peaks->work, peaks->y);
  keep(peaks, list,
       (moment){snapshot_at(w, start, peaks->y, &peaks->work), time + peaks->length, reach});
}

static void consider(bus_peaks *peaks, const world *w, const integrator *step, sim_time from) {
  const bool recorded = w->now >= peaks->window[0] && (step ? from : w->now) <= peaks->window[1];
  for (shortlist *first = peaks->lists;
       first < peaks->lists_end && (first->span == WHOLE_RUN || recorded); first += AIMS) {
    const range bounds = bus_swing_bounds(&peaks->swing, w, first->bank);
    const double mean = w->work.banks[first->bank].voltage;
    const range earlier = first[JOLT].bounds;
    const double jolt = fabs(bounds.least - earlier.least) + fabs(bounds.most - earlier.most);
    const double reaches[AIMS] = {-bounds.least, bounds.most, -mean, mean, jolt};
    first[JOLT].bounds = bounds;
    for (size_t k = 0; k < (step ? JOLT : AIMS); k++) {
      if (is_worth_keeping(first + k, reaches[k])) {
        offer(peaks, first + k, w, step, from, reaches[k]);
      }
    }
  }
}

static void end_moments(bus_peaks *peaks, sim_time now) {
  for (shortlist *list = peaks->lists; list < peaks->lists_end && peaks->playing_until > now;
       list++) {
    for (moment *kept = list->kept; kept < list->kept + list->count; kept++) {
      kept->until = time_earlier(kept->until, now);
    }
  }
  peaks->playing_until = now;
}

void bus_peaks_watch(bus_peaks *peaks, const world *w) {
  end_moments(peaks, w->now);
  bus_swing_update(&peaks->swing, w, true);
  consider(peaks, w, NULL, w->now + peaks->lag);
}

// Soon after a change, a settled winding is ahead of the true one. The change's own moment covers
// that.
void bus_peaks_follow(bus_peaks *peaks, const integrator *it) {
  const world *w = it->world;
  const sim_time from =
      time_later(time_later(it->step_start, w->now - peaks->search), w->changed_at + peaks->blind);
  bus_swing_update(&peaks->swing, w, false);
  if (from < w->now) {
    consider(peaks, w, it, from);
  }
}

// Another list may hold the same moment.
static bool was_played(const bus_peaks *peaks, const shortlist *own, const moment *wanted) {
  for (const shortlist *list = peaks->lists; list < own; list++) {
    for (const moment *kept = list->kept; kept < list->kept + list->count; kept++) {
      if (kept->start.time == wanted->start.time && kept->until >= wanted->until) {
        return true;
      }
    }
  }
  return false;
}

// The best of a list is played whatever its estimate says, since that is only rough.
static bool may_set_record(const shortlist *list, const moment *kept, const bus_meter *meter) {
  const bus_reading *bus = &meter->banks[list->bank];
  const bool low = list->toward == LOWEST || list->toward == LOWEST_MEAN;
  return list->toward == JOLT || (list->toward < LOWEST_MEAN && kept == list->kept) ||
         kept->reach > (low ? -bus->lowest[list->span] : bus->highest[list->span]);
}

void bus_peaks_play(bus_peaks *peaks, sim_time end, bus_meter *meter) {
  end_moments(peaks, end);
  for (shortlist *list = peaks->lists; list < peaks->lists_end; list++) {
    for (moment *kept = list->kept; kept < list->kept + list->count; kept++) {
      if (was_played(peaks, list, kept) || !may_set_record(list, kept, meter)) {
        kept->until = -1;
        continue;
      }
      excerpt copy;
      excerpt_open(&copy, &kept->start, PWM_SWITCHED);
      excerpt_run(&copy, kept->until, meter);
      integrator_close(&copy.integrator);
    }
  }
}
