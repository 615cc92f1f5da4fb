#include "sim/store/trace_writer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/model/parameters.h"
#include "sim/store/background_table.h"
#include "sim/store/inputs.h"
#include "sim/store/result_fields.h"

static const double MOST_TRACE_BYTES = 16e9;

struct trace_writer {
  store *file;
  const prepared_run *run;
  background_table *samples; // NULL until the signals are known
};

trace_writer *trace_create(const char *path, const prepared_run *run, const text_list *inputs,
                           fault *error) {
  store_lock();
  store *file = store_create(path, STORE_TRACE, inputs, error);
  store_unlock();
  return file ? duplicate(&(trace_writer){.file = file, .run = run}, 1, sizeof(trace_writer))
              : NULL;
}

static void open_table(trace_writer *trace, const signal_info *signals, size_t count, size_t rows) {
  table_column *columns = allocate(count + 1, sizeof *columns);
  columns[0] = (table_column){.path = "time", .units = "s", .meaning = "simulated time"};
  for (size_t k = 0; k < count; k++) {
    columns[k + 1] = (table_column){.path = store_dataset_of("", signals[k].path),
                                    .units = signals[k].units,
                                    .meaning = signals[k].meaning};
  }
  trace->samples = background_table_open(trace->file, columns, count + 1, rows);
  for (size_t k = 0; k < count; k++) {
    free((char *)columns[k + 1].path);
  }
  free(columns);
}

bool trace_begin(trace_writer *trace, const signal_info *signals, size_t count, fault *error) {
  const record_spec *record = &trace->run->actual.record;
  double rows = ceil(fmax(record->to - record->from, 0) / record->period) + 1;
  double bytes = rows * (double)(count + 1) * sizeof(double);
  if (bytes > MOST_TRACE_BYTES) {
    return bad_input(error,
                     "record.period: the trace would take %.0f GB, and the limit is %.0f GB; "
                     "lengthen the period, narrow record.from and record.to, or use --no-trace",
                     ceil(bytes / 1e9), MOST_TRACE_BYTES / 1e9);
  }
  open_table(trace, signals, count, (size_t)rows);
  return true;
}

bool trace_sample(trace_writer *trace, double time, const double *values, fault *error) {
  return background_table_append(trace->samples, time, values, error);
}

static void put_field(store *file, const result_section *section, const result_field *field) {
  char *path = format_text("%s/%s", section->group, field->name);
  const char **texts = allocate(section->count, sizeof *texts);
  double *numbers = allocate(section->count, sizeof *numbers);
  for (size_t k = 0; k < section->count; k++) {
    result_value value = result_value_of(section, k, field);
    texts[k] = value.text;
    numbers[k] = isnan(value.number) ? NAN : value.number; // a NaN's sign depends on the compiler
  }
  if (result_is_text(field) && section->shape == RESULT_ONE) {
    store_put_text(file, path, texts[0]);
  } else if (result_is_text(field)) {
    store_put_texts(file, path, texts, section->count);
  } else if (section->shape != RESULT_ONE) {
    store_put_numbers(file, path, numbers, section->count, field->units);
  } else {
    store_put_number(file, path, numbers[0], field->units);
  }
  free(numbers);
  free(texts);
  free(path);
}

static void put_result(store *file, const run_result *result) {
  for (size_t k = 0; k < RESULT_SECTIONS; k++) {
    result_section section = result_section_of(result, k);
    for (const result_field *field = section.fields; field->name; field++) {
      put_field(file, &section, field);
    }
  }
  store_mark_coordinate(file, "events/time");
  store_label_integer(file, "/", "complete", result->complete);
}

static void put_log(store *file, const robot_log *log, const run_result *result) {
  if (result->fit_count) {
    store_put_numbers(file, "log/time", log->times, log->rows, "s");
    store_mark_coordinate(file, "log/time");
    store_put_numbers(file, "log/use", log->uses, log->rows, NULL);
  }
  for (size_t k = 0; k < result->fit_count; k++) {
    const log_fit *fit = &result->fits[k];
    char *measured = format_text("log/measured_%zu", k);
    char *simulated = format_text("log/simulated_%zu", k);
    store_put_numbers(file, measured, log->measured.items[k].values, log->rows, fit->units);
    store_put_numbers(file, simulated, fit->simulated, log->rows, fit->units);
    store_label_text(file, measured, "long_name", fit->signal);
    store_label_text(file, simulated, "long_name", fit->signal);
    free(measured);
    free(simulated);
  }
}

typedef struct {
  text_list paths, texts, units;
  double *values;
} parameter_columns;

static void add_parameter(void *context, const parameter *item) {
  parameter_columns *columns = context;
  size_t row = columns->paths.count;
  text_list_add(&columns->paths, "%s", item->path);
  text_list_add(&columns->texts, "%s", item->text ? item->text : "");
  text_list_add(&columns->units, "%s", item->unit ? item->unit : "");
  columns->values = reallocate(columns->values, row + 1, sizeof(double));
  columns->values[row] = item->text ? NAN : item->number;
}

static void put_text_column(store *file, const char *path, text_list *column) {
  store_put_texts(file, path, column->items, column->count);
  text_list_free(column);
}

// As four columns: a dataset for each of a robot's hundreds of values would be slow to write.
static void put_parameters(store *file, const scenario *model) {
  parameter_columns columns = {0};
  scenario_visit(model, add_parameter, &columns);
  store_put_numbers(file, "parameters/value", columns.values, columns.paths.count, NULL);
  put_text_column(file, "parameters/path", &columns.paths);
  put_text_column(file, "parameters/text", &columns.texts);
  put_text_column(file, "parameters/units", &columns.units);
  free(columns.values);
}

// Releases the writer and leaves its store.
static store *finish_signals(trace_writer *trace) {
  store *file = trace->file;
  if (trace->samples) {
    background_table_close(trace->samples);
  }
  free(trace);
  return file;
}

bool trace_commit(trace_writer *trace, const run_request *request, const source_list *sources,
                  const run_result *result, const char *stop_reason, fault *error) {
  if (!trace->samples) {
    open_table(trace, NULL, 0, 0); // every trace has a /time
  }
  const prepared_run *run = trace->run;
  store *file = finish_signals(trace);
  store_lock();
  put_parameters(file, &run->actual);
  put_log(file, &run->log, result);
  inputs_put(file, "inputs", request, sources);
  put_result(file, result);
  store_put_text(file, "summary/stop_reason", stop_reason);
  bool ok = store_commit(file, error);
  store_unlock();
  return ok;
}

void trace_discard(trace_writer *trace) {
  store *file = finish_signals(trace);
  store_lock();
  store_discard(file);
  store_unlock();
}
