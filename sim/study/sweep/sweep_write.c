#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/study/sweep/sweep_file.h"

// A table waits in memory one chunk at a time, so this keeps the memory the same for any sweep.
enum { MOST_CHUNK_ROWS = 1000 };

static const table_column PLAN_COLUMNS[] = {
    {"runs/setting", COLUMN_WHOLE, .meaning = "row of /settings"},
    {"runs/scenario", COLUMN_WHOLE, .meaning = "index into /inputs/scenarios"},
    {"runs/sample", COLUMN_WHOLE, .meaning = "number of the draw"},
    {"runs/seed", COLUMN_WHOLE, .meaning = "seed of the run"},
    {"runs/draw", COLUMN_WHOLE, .meaning = "1: tolerances drawn, 0: nominal"},
    {"runs/solver", COLUMN_WHOLE, .meaning = "0: as the inputs state, 1: fast, 2: cvode"},
    {"runs/stage", COLUMN_WHOLE,
     .meaning = "0: grid, 1: search, 2: screen, 3: validation, 4: confirmation"},
    {"runs/round", COLUMN_WHOLE, .meaning = "runs of one round do not wait for each other"},
    {"runs/closest", COLUMN_TEXT, SOURCE_SIZE,
     .meaning = "the fuse that tripped first or came closest"},
    {"runs/status", COLUMN_WHOLE, .meaning = "0: done, 1: invalid, 2: failed"},
    {"runs/pwm", COLUMN_TEXT, PWM_NAME_SIZE, .meaning = "the method that was used"},
};

static const table_column SETTING_COLUMNS[] = {
    {"settings/runs", COLUMN_WHOLE, .meaning = "runs made"},
    {"settings/finished_runs", COLUMN_WHOLE, .meaning = "runs that are done"},
    {"settings/tripped_runs", COLUMN_WHOLE, .meaning = "runs with a trip"},
    {"settings/invalid", COLUMN_WHOLE, .meaning = "1: every scenario refused the setting"},
    {"settings/safe", COLUMN_WHOLE, .meaning = "1: safe in every run"},
    {"settings/own", COLUMN_WHOLE, .meaning = "1: the scenarios as written"},
    {"settings/score", COLUMN_NUMBER, .meaning = "mean score"},
    {"settings/margin", COLUMN_NUMBER, .units = "K", .meaning = "least margin"},
    {"settings/brownout_runs", COLUMN_WHOLE, .meaning = "runs with a brown-out"},
    {"settings/partial", COLUMN_WHOLE, .meaning = "1: dropped early, so the score is an estimate"},
    {"settings/closest", COLUMN_TEXT, SOURCE_SIZE, .meaning = "the fuse of the least margin"},
    {"settings/voltage_peak_to_peak", COLUMN_NUMBER, .units = "V", .meaning = "the most"},
    {"settings/recorded_capacitor_current_rms", COLUMN_NUMBER, .units = "A", .meaning = "the most"},
    {"settings/time_limited", COLUMN_NUMBER, .units = "s", .meaning = "the mean"},
    {"settings/engagements", COLUMN_NUMBER, .units = "1", .meaning = "the mean"},
};

static const table_column BREAKDOWN_COLUMNS[] = {
    {"breakdown/setting", COLUMN_WHOLE, .meaning = "row of /settings"},
    {"breakdown/scenario", COLUMN_WHOLE, .meaning = "index into /inputs/scenarios"},
    {"breakdown/runs", COLUMN_WHOLE, .meaning = "runs made"},
    {"breakdown/finished_runs", COLUMN_WHOLE, .meaning = "runs that are done"},
    {"breakdown/tripped_runs", COLUMN_WHOLE, .meaning = "runs with a trip"},
    {"breakdown/score", COLUMN_NUMBER, .meaning = "mean score"},
    {"breakdown/margin", COLUMN_NUMBER, .units = "K", .meaning = "least margin"},
    {"breakdown/closest", COLUMN_TEXT, SOURCE_SIZE, .meaning = "the fuse of the least margin"},
};

#define FIGURE(name, units, meaning)                                                               \
  { "runs/" name, COLUMN_NUMBER, 0, units, meaning }

const table_column FIGURE_COLUMNS[FIGURE_COUNT] = {
    [FIGURE_TRIPS] = FIGURE("trips", "1", "fuse trips"),
    [FIGURE_FIRST_TRIP_TIME] = FIGURE("first_trip_time", "s", "time of the first trip"),
    [FIGURE_WORK] = FIGURE("work", "J", "work delivered to the loads"),
    [FIGURE_SCORE] = FIGURE("score", NULL, "the scenario's score, or the work"),
    [FIGURE_MARGIN] = FIGURE("margin", "K", "least distance of a fuse below its trip temperature"),
    [FIGURE_TIME_LIMITED] = FIGURE("time_limited", "s", "time for which anything was limited"),
    [FIGURE_LOWEST_VOLTAGE] = FIGURE("lowest_voltage", "V", "lowest voltage on any bus"),
    [FIGURE_UNMET_EXPECTATIONS] = FIGURE("unmet_expectations", "1", "expectations that failed"),
    [FIGURE_BROWNOUTS] = FIGURE("brownouts", "1", "brown-outs"),
    [FIGURE_VOLTAGE_RIPPLE] =
        FIGURE("voltage_peak_to_peak", "V", "most on any bus, while recorded"),
    [FIGURE_CAPACITOR_CURRENT] =
        FIGURE("recorded_capacitor_current_rms", "A", "most in any capacitor"),
    [FIGURE_ENGAGEMENTS] = FIGURE("engagements", "1", "times that a limit was applied"),
    [FIGURE_HIGHEST_VOLTAGE] = FIGURE("highest_voltage", "V", "highest voltage on any bus"),
};

char *layout_scenario(size_t index) {
  return format_text("scenarios/s%zu", index);
}

enum { MOST_COLUMNS = COUNT_OF(PLAN_COLUMNS) + FIGURE_COUNT + MOST_METRICS + MOST_AXES };

struct sweep_writer {
  store *file;
  const study *subject;
  store_table *runs, *settings, *failures, *breakdown; // the last may be NULL
  size_t rows, setting_count;
};

static size_t chunk_rows(size_t rows) {
  return rows < MOST_CHUNK_ROWS ? rows : MOST_CHUNK_ROWS;
}

static size_t longest_word(const axis *varied) {
  size_t longest = 0;
  for (size_t k = 0; varied->words && k < varied->count; k++) {
    size_t length = strlen(varied->words[k]);
    longest = length > longest ? length : longest;
  }
  return longest;
}

// A table of the `count` columns given, then one in `metrics` for each metric, and then one in
// `axes`, unless that is NULL, for each axis.
static store_table *open_table(sweep_writer *writer, const table_column *leading, size_t count,
                               const char *metrics, const char *axes, size_t rows) {
  const study *subject = writer->subject;
  table_column columns[MOST_COLUMNS];
  memcpy(columns, leading, count * sizeof *columns);
  size_t all = count;
  for (size_t k = 0; k < subject->metric_count; k++) {
    columns[all++] = (table_column){.path = store_dataset_of(metrics, subject->metrics[k])};
  }
  for (size_t k = 0; axes && k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    columns[all++] = (table_column){store_dataset_of(axes, varied->path),
                                    varied->words ? COLUMN_TEXT : COLUMN_NUMBER,
                                    longest_word(varied) + 1, subject->units[k], NULL};
  }
  store_table *table = table_open(writer->file, columns, all, chunk_rows(rows));
  for (size_t k = count; k < all; k++) {
    free((char *)columns[k].path);
  }
  return table;
}

static const char *word_at(const axis *varied, double value) {
  return isnan(value) ? "" : varied->words[(size_t)value];
}

static void fill_axes(const study *subject, const setting *chosen, size_t scenario_index,
                      table_cell *cells) {
  const double *values = chosen->own ? subject->scenarios[scenario_index].own : chosen->values;
  for (size_t k = 0; k < subject->axis_count; k++) {
    const axis *varied = &subject->axes[k];
    cells[k] = varied->words ? (table_cell){.text = word_at(varied, values[k])}
                             : (table_cell){.number = values[k]};
  }
}

// Returns the cell after them.
static table_cell *fill_metrics(const study *subject, const tally *runs, table_cell *cells) {
  for (size_t k = 0; k < subject->metric_count; k++) {
    cells++->number = tally_metric(runs, k);
  }
  return cells;
}

static void put_warnings(store *file, const study *subject) {
  warning_list told = study_warnings(subject);
  const char *texts[MOST_WARNINGS];
  for (size_t k = 0; k < told.count; k++) {
    texts[k] = told.items[k].text;
  }
  store_put_texts(file, "warnings", texts, told.count);
  warnings_free(&told);
}

static void put_inputs(store *file, const study *subject) {
  const char *names[MOST_SCENARIOS];
  run_request shared = {.assignments = subject->assignments, .seed = subject->seed};
  for (size_t k = 0; k < subject->scenario_count; k++) {
    names[k] = path_base(subject->scenarios[k].file);
    char *group = layout_scenario(k);
    inputs_put(file, group, &shared, &subject->scenarios[k].sources);
    free(group);
  }
  store_put_texts(file, "inputs/scenarios", names, subject->scenario_count);
  store_put_texts(file, "inputs/assignments", subject->assignments.items,
                  subject->assignments.count);
  for (size_t k = 0; k < subject->axis_count; k++) {
    names[k] = subject->axes[k].path;
  }
  store_put_texts(file, "inputs/varied", names, subject->axis_count);
}

static void put_own_values(store *file, const study *subject, size_t axis_index) {
  const axis *varied = &subject->axes[axis_index];
  double values[MOST_SCENARIOS];
  const char *words[MOST_SCENARIOS];
  for (size_t k = 0; k < subject->scenario_count; k++) {
    values[k] = subject->scenarios[k].own[axis_index];
    words[k] = varied->words ? word_at(varied, values[k]) : NULL;
  }
  char *path = store_dataset_of("own", varied->path);
  if (varied->words) {
    store_put_texts(file, path, words, subject->scenario_count);
  } else {
    store_put_numbers(file, path, values, subject->scenario_count, subject->units[axis_index]);
  }
  free(path);
}

static void open_tables(sweep_writer *writer, runner_totals totals, size_t setting_count) {
  table_column columns[COUNT_OF(PLAN_COLUMNS) + FIGURE_COUNT];
  memcpy(columns, PLAN_COLUMNS, sizeof PLAN_COLUMNS);
  memcpy(columns + COUNT_OF(PLAN_COLUMNS), FIGURE_COLUMNS, sizeof FIGURE_COLUMNS);
  writer->runs =
      open_table(writer, columns, COUNT_OF(columns), "metrics", "parameters", totals.rows);
  writer->settings = open_table(writer, SETTING_COLUMNS, COUNT_OF(SETTING_COLUMNS),
                                "settings/metrics", "settings/parameters", setting_count);
  const table_column failures[] = {
      {"failures/row", COLUMN_WHOLE, .meaning = "row of /runs"},
      {"failures/reason", COLUMN_TEXT, totals.longest_reason + 1, .meaning = "why it is not done"},
  };
  writer->failures =
      table_open(writer->file, failures, COUNT_OF(failures), chunk_rows(totals.reasons));
}

sweep_writer *sweep_writer_open(const char *path, const study *subject, runner_totals totals,
                                size_t setting_count, fault *error) {
  sweep_writer writer = {store_create(path, STORE_SWEEP, &subject->inputs, error),
                         .subject = subject, .setting_count = setting_count};
  if (!writer.file) {
    return NULL;
  }
  put_inputs(writer.file, subject);
  for (size_t k = 0; k < subject->axis_count; k++) {
    put_own_values(writer.file, subject, k);
  }
  put_warnings(writer.file, subject);
  open_tables(&writer, totals, setting_count);
  return duplicate(&writer, 1, sizeof writer);
}

void sweep_writer_add_run(sweep_writer *writer, const run_row *row) {
  const run_plan *plan = &row->plan;
  table_cell cells[MOST_COLUMNS] = {
      {.whole = plan->setting_index}, {.whole = plan->scenario},
      {.whole = plan->sample},        {.whole = plan_seed(writer->subject, plan)},
      {.whole = plan->draw},          {.whole = plan_solver(writer->subject, plan)},
      {.whole = plan->stage},         {.whole = plan->round},
      {.text = row->outcome.closest}, {.whole = row->outcome.status},
      {.text = row->outcome.pwm},
  };
  table_cell *figures = cells + COUNT_OF(PLAN_COLUMNS);
  for (size_t k = 0; k < FIGURE_COUNT; k++) {
    figures[k].number = row->outcome.figures[k];
  }
  table_cell *metrics = figures + FIGURE_COUNT;
  for (size_t k = 0; k < writer->subject->metric_count; k++) {
    metrics[k].number = row->outcome.metrics[k];
  }
  fill_axes(writer->subject, &plan->chosen, plan->scenario,
            metrics + writer->subject->metric_count);
  table_append(writer->runs, cells);
  if (row->outcome.status != RUN_DONE) {
    table_append(writer->failures, (table_cell[]){{.whole = writer->rows}, {.text = row->reason}});
  }
  writer->rows++;
}

void sweep_writer_add_setting(sweep_writer *writer, const setting_summary *summary) {
  const tally *runs = &summary->runs;
  table_cell cells[MOST_COLUMNS] = {
      {.whole = runs->runs},
      {.whole = runs->done},
      {.whole = runs->tripped},
      {.whole = runs->invalid == runs->runs},
      {.whole = summary->safe},
      {.whole = summary->chosen.own},
      {.number = summary->score},
      {.number = runs->margin},
      {.whole = runs->browned_out},
      {.whole = summary->partial},
      {.text = runs->closest},
      {.number = runs->voltage_ripple},
      {.number = runs->capacitor_current},
      {.number = tally_mean(runs, runs->time_limited_sum)},
      {.number = tally_mean(runs, runs->engagements_sum)},
  };
  fill_axes(writer->subject, &summary->chosen, 0,
            fill_metrics(writer->subject, runs, cells + COUNT_OF(SETTING_COLUMNS)));
  table_append(writer->settings, cells);
}

void sweep_writer_add_breakdown(sweep_writer *writer, size_t setting_index,
                                const tally *by_scenario) {
  const size_t count = writer->subject->scenario_count;
  if (!writer->breakdown) {
    writer->breakdown = open_table(writer, BREAKDOWN_COLUMNS, COUNT_OF(BREAKDOWN_COLUMNS),
                                   "breakdown/metrics", NULL, writer->setting_count * count);
  }
  for (size_t k = 0; k < count; k++) {
    const tally *runs = &by_scenario[k];
    table_cell cells[MOST_COLUMNS] = {{.whole = setting_index}, {.whole = k},
                                      {.whole = runs->runs},    {.whole = runs->done},
                                      {.whole = runs->tripped}, {.number = tally_score(runs)},
                                      {.number = runs->margin}, {.text = runs->closest}};
    fill_metrics(writer->subject, runs, cells + COUNT_OF(BREAKDOWN_COLUMNS));
    table_append(writer->breakdown, cells);
  }
}

store *sweep_writer_store(sweep_writer *writer) {
  return writer->file;
}

static store *close_tables(sweep_writer *writer) {
  store *file = writer->file;
  table_close(writer->runs);
  table_close(writer->settings);
  table_close(writer->failures);
  if (writer->breakdown) {
    table_close(writer->breakdown);
  }
  free(writer);
  return file;
}

bool sweep_writer_commit(sweep_writer *writer, double best, fault *error) {
  store_put_numbers(writer->file, "best", &best, 1, NULL);
  return store_commit(close_tables(writer), error);
}

void sweep_writer_discard(sweep_writer *writer) {
  store_discard(close_tables(writer));
}
