#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/study/sweep/sweep_file.h"
#include "sim/study/sweep/sweep_layout.h"

// An element that must be at most `most`.
static uint64_t get_whole(store *file, const char *path, size_t row, uint64_t most) {
  uint64_t value = 0;
  store_get_wholes(file, path, row, 1, &value);
  if (value > most) {
    store_reject(file, path);
    return 0;
  }
  return value;
}

static void add_assignment(text_list *list, store *file, const char *varied, size_t row) {
  char *path = layout_parameter("parameters", varied);
  if (store_is_text(file, path)) {
    text_list word = store_get_texts(file, path, row, 1);
    text_list_add(list, "%s=%s", varied, word.items[0]);
    text_list_free(&word);
  } else {
    double value = 0;
    store_get_numbers(file, path, row, 1, &value);
    text_list_add(list, "%s=%s", varied, number_format(value).text);
  }
  free(path);
}

// In the order in which plan_request gave them.
static void get_assignments(store *file, size_t row, sweep_replay *replay) {
  text_list *list = &replay->assignments;
  text_list_add_all(list, replay->inputs.assignments.items, replay->inputs.assignments.count);
  bool own = get_whole(file, "settings/own", get_whole(file, "runs/setting", row, MOST_RUNS), 1);
  text_list varied = store_get_all_texts(file, "inputs/varied");
  for (size_t k = 0; k < varied.count && !own; k++) {
    add_assignment(list, file, varied.items[k], row);
  }
  text_list_free(&varied);
  assignments_add_solver(list, (solver_choice)get_whole(file, "runs/solver", row, USE_CVODE));
}

static sweep_replay *get_row(store *file, size_t row) {
  sweep_replay *replay = allocate(1, sizeof *replay);
  char *group = layout_scenario(get_whole(file, "runs/scenario", row, MOST_SCENARIOS));
  replay->inputs = inputs_get(file, group);
  free(group);
  get_assignments(file, row, replay);

  replay->request = replay->inputs.request;
  replay->request.assignments = replay->assignments.items;
  replay->request.assignment_count = replay->assignments.count;
  replay->request.seed = get_whole(file, "runs/seed", row, UINT64_MAX);
  replay->request.draw = get_whole(file, "runs/draw", row, 1);

  replay->stored.status = (run_status)get_whole(file, "runs/status", row, RUN_FAILED);
  for (size_t k = 0; k < FIGURE_COUNT; k++) {
    replay->stored.figures[k] = NAN;
    if (k < FIRST_LATER_FIGURE || store_has(file, FIGURE_COLUMNS[k].path)) {
      store_get_numbers(file, FIGURE_COLUMNS[k].path, row, 1, &replay->stored.figures[k]);
    }
  }
  return replay;
}

sweep_replay *sweep_replay_open(const char *path, size_t row, fault *error) {
  store *file = store_open(path, STORE_SWEEP, error);
  if (!file) {
    return NULL;
  }
  size_t rows = store_length(file, "runs/status");
  sweep_replay *replay = row < rows ? get_row(file, row) : NULL;
  if (!store_close(file, error)) {
    sweep_replay_free(replay);
    return NULL;
  }
  if (!replay) {
    fault_set(error, STATUS_BAD_INPUT, "%s has no row %zu: its %zu rows count from 0", path, row,
              rows);
  }
  return replay;
}

size_t sweep_best_row(store *file, size_t scenario_index) {
  const double best = store_get_number(file, "best");
  const size_t rows = store_length(file, "runs/setting");
  uint64_t *settings = allocate(rows, sizeof *settings);
  uint64_t *scenarios = allocate(rows, sizeof *scenarios);
  store_get_wholes(file, "runs/setting", 0, rows, settings);
  store_get_wholes(file, "runs/scenario", 0, rows, scenarios);
  size_t row = 0;
  while (row < rows && !((double)settings[row] == best && scenarios[row] == scenario_index)) {
    row++;
  }
  free(settings);
  free(scenarios);
  return row < rows ? row : SIZE_MAX;
}

void sweep_replay_free(sweep_replay *replay) {
  if (replay) {
    inputs_free(&replay->inputs);
    text_list_free(&replay->assignments);
    free(replay);
  }
}
