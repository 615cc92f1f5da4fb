#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/report/content.h"
#include "sim/report/series.h"
#include "sim/store/trace_reader.h"

enum {
  MOST_POINTS = 25000,     // of one signal: more would make zooming sluggish
  BLOCK_SAMPLES = 1 << 16, // read at a time
  MOST_EVENTS = 2000,
  MOST_SOURCE_BYTES = 100000,
  // A switched trace is fine enough for waveforms with this many samples to a PWM period.
  LEAST_SAMPLES_PER_PERIOD = 8,
  WAVEFORM_PERIODS = 32,
};

// Returns `*count` points.
static double *read_thinned(store *file, const char *dataset, size_t first, size_t end,
                            size_t bucket, size_t *count) {
  size_t block = (BLOCK_SAMPLES / bucket + 1) * bucket;
  double *points = allocate(2 * ((end - first) / bucket + 1) + block, sizeof *points);
  *count = 0;
  for (; first < end; first += block) {
    size_t samples = end - first < block ? end - first : block;
    store_get_numbers(file, dataset, first, samples, points + *count);
    *count += series_thin(points + *count, samples, bucket);
  }
  return points;
}

// The samples from `first` to the end of the trace.
static json_t *recording(store *file, const text_list *datasets, size_t first, size_t bucket) {
  size_t end = store_length(file, "time");
  size_t count;
  json_t *signals = json_object();
  for (size_t k = 0; k < datasets->count; k++) {
    const char *dataset = datasets->items[k];
    double *points = read_thinned(file, dataset, first, end, bucket, &count);
    char *name = store_dotted_name(dataset);
    text_tidy(name);
    json_object_set_new(signals, name,
                        json_pack("{so so so}", "units",
                                  content_take_text(store_text_label(file, dataset, "units")),
                                  "meaning",
                                  content_take_text(store_text_label(file, dataset, "long_name")),
                                  "points", content_take_text(series_encode(points, count))));
    free(name);
    free(points);
  }
  double *time = read_thinned(file, "time", first, end, bucket, &count);
  json_t *object = json_pack("{sI so so}", "bucket", (json_int_t)bucket, "time",
                             content_numbers(time, count), "signals", signals);
  free(time);
  return object;
}

static bool ends_with(const char *text, const char *ending) {
  size_t length = strlen(text);
  return length >= strlen(ending) && strcmp(text + length - strlen(ending), ending) == 0;
}

// Path to number or text.
static json_t *parameters(store *file) {
  content_require(file, "parameters", (const char *[]){"path", "value", "text", NULL});
  json_t *columns = content_group(file, "parameters", SIZE_MAX);
  json_t *object = json_object();
  size_t row;
  json_t *path;
  json_array_foreach(json_object_get(columns, "path"), row, path) {
    json_t *text = json_array_get(json_object_get(columns, "text"), row);
    json_t *value = json_array_get(json_object_get(columns, "value"), row);
    json_object_set(object, json_string_value(path), json_string_length(text) ? text : value);
  }
  json_decref(columns);
  return object;
}

// In the slowest bridge's period; 0 if the samples cannot show a waveform.
static double samples_per_period(json_t *values) {
  const char *pwm = json_string_value(json_object_get(values, "pwm"));
  double frequency = INFINITY;
  const char *path;
  json_t *value;
  json_object_foreach(values, path, value) {
    if (ends_with(path, ".bridge.frequency")) {
      frequency = fmin(frequency, json_number_value(value));
    }
  }
  double period = json_number_value(json_object_get(values, "record.period"));
  return pwm && strcmp(pwm, "averaged") != 0 ? 1 / (frequency * period) : 0;
}

// Thinning would ruin waveforms and their spectra, so the last PWM periods are also kept whole.
static json_t *waveforms(store *file, const text_list *datasets, json_t *values,
                         size_t most_values) {
  double per_period = samples_per_period(values);
  if (!(per_period >= LEAST_SAMPLES_PER_PERIOD)) {
    return json_null();
  }
  text_list chosen = {0};
  for (size_t k = 0; k < datasets->count; k++) {
    const char *dataset = datasets->items[k];
    if ((ends_with(dataset, "current") || ends_with(dataset, "/voltage")) &&
        (strncmp(dataset, "motors/", 7) == 0 || strncmp(dataset, "banks/", 6) == 0)) {
      text_list_add(&chosen, "%s", dataset);
    }
  }
  size_t length = store_length(file, "time");
  double room = fmin(MOST_POINTS, (double)most_values / (double)(chosen.count + 1));
  size_t count = (size_t)fmin(fmin(WAVEFORM_PERIODS * per_period + 2, room), (double)length);
  json_t *object = recording(file, &chosen, length - count, 1);
  text_list_free(&chosen);
  return object;
}

// The limiter's own events are left out: its spans are drawn from the `limiting` signals.
static json_t *events(store *file) {
  content_require(file, "events", (const char *[]){"time", "kind", "source", NULL});
  text_list kinds = store_get_all_texts(file, "events/kind");
  text_list sources = store_get_texts(file, "events/source", 0, kinds.count);
  double *times = allocate(kinds.count, sizeof *times);
  store_get_numbers(file, "events/time", 0, kinds.count, times);
  json_t *list = json_array();
  for (size_t k = 0; k < kinds.count && json_array_size(list) < MOST_EVENTS; k++) {
    if (strcmp(kinds.items[k], "engage") != 0 && strcmp(kinds.items[k], "release") != 0) {
      json_array_append_new(list, json_pack("{sf ss ss}", "time", times[k], "kind", kinds.items[k],
                                            "source", sources.items[k]));
    }
  }
  free(times);
  text_list_free(&sources);
  text_list_free(&kinds);
  return list;
}

static json_t *inputs(store *file) {
  size_t size;
  char *source = store_get_bytes(file, "inputs/text_0", &size);
  source[size > MOST_SOURCE_BYTES ? 0 : size] = 0;
  char *seed = format_text("%llu", (unsigned long long)store_get_whole(file, "inputs/seed"));
  return json_pack("{so so so so sb}", "files", content_dataset(file, "inputs/files", SIZE_MAX),
                   "assignments", content_dataset(file, "inputs/assignments", SIZE_MAX), "source",
                   content_take_text(source), "seed", content_take_text(seed), "draw",
                   store_get_whole(file, "inputs/draw") != 0);
}

static json_t *summary(store *file) {
  content_require(file, "summary",
                  (const char *[]){"complete", "end_time", "trips", "margin", "time_limited",
                                   "lowest_voltage", "work", "score", "stop_reason",
                                   "energy/battery", "energy/work", "energy/heat", "energy/stored",
                                   "energy/error", NULL});
  content_require(file, "summary/fuses",
                  (const char *[]){"source", "trips", "first_trip_time", "peak_temperature",
                                   "margin", "time_limited", NULL});
  return content_group(file, "summary", SIZE_MAX);
}

// Of each `every` rows, the one with the most values, since a column may have gaps.
static size_t *fullest_rows(store *file, const text_list *members, size_t rows, size_t every) {
  size_t *filled = allocate(rows, sizeof *filled), *chosen = allocate(rows, sizeof *chosen);
  double *values = allocate(rows, sizeof *values);
  for (size_t k = 0; k < members->count; k++) {
    char *path = format_text("log/%s", members->items[k]);
    store_get_numbers(file, path, 0, rows, values);
    for (size_t row = 0; row < rows; row++) {
      filled[row] += isnan(values[row]) ? 0 : 1;
    }
    free(path);
  }
  for (size_t row = 0; row < rows; row++) {
    if (row % every == 0 || filled[row] > filled[chosen[row / every]]) {
      chosen[row / every] = row;
    }
  }
  free(values);
  free(filled);
  return chosen;
}

// The measurements and what the simulation's sensors read, or null without a log.
static json_t *measurements(store *file, size_t most_values) {
  if (!store_has(file, "log/time")) {
    return json_null();
  }
  const size_t rows = store_length(file, "log/time");
  text_list members = store_list(file, "log");
  const size_t points = most_values / members.count + 1;
  const size_t every = rows / (points < MOST_POINTS ? points : MOST_POINTS) + 1;
  double *values = allocate(rows, sizeof *values);
  size_t *chosen = fullest_rows(file, &members, rows, every);
  json_t *object = json_object();
  for (size_t k = 0; k < members.count; k++) {
    char *path = format_text("log/%s", members.items[k]);
    store_get_numbers(file, path, 0, rows, values);
    size_t count = 0;
    for (; count * every < rows; count++) { // whole rows, so that residuals stay true
      values[count] = values[chosen[count]];
    }
    bool is_time = strcmp(members.items[k], "time") == 0;
    json_object_set_new(object, members.items[k],
                        is_time ? content_numbers(values, count)
                                : content_take_text(series_encode(values, count)));
    free(path);
  }
  free(chosen);
  free(values);
  text_list_free(&members);
  return object;
}

json_t *content_of_trace(store *file, size_t most_values) {
  text_list datasets = trace_signals(file);
  json_t *values = parameters(file);
  json_t *trace = json_pack("{so so so so}", "parameters", values, "summary", summary(file),
                            "events", events(file), "inputs", inputs(file));
  json_object_set_new(trace, "log", measurements(file, most_values / 4));
  json_t *detail = waveforms(file, &datasets, values, most_values / 3);
  most_values -= json_is_null(detail) ? 0 : most_values / 3;
  json_object_set_new(trace, "waveforms", detail);

  size_t points = most_values / (datasets.count + 1);
  size_t bucket =
      series_bucket(store_length(file, "time"), points < MOST_POINTS ? points : MOST_POINTS);
  json_object_set_new(trace, "recording", recording(file, &datasets, 0, bucket));
  text_list_free(&datasets);
  return trace;
}
