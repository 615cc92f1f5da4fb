#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/study/sweep_file.h"
#include "sim/study/sweep_layout.h"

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

static char *get_assignment(store *file, const char *varied, size_t row) {
  char *path = layout_parameter("parameters", varied);
  char *assignment = NULL;
  if (store_is_text(file, path)) {
    store_texts word = store_get_texts(file, path, row, 1);
    assignment = format_text("%s=%s", varied, word.items[0]);
    store_texts_free(&word);
  } else {
    double value = 0;
    store_get_numbers(file, path, row, 1, &value);
    assignment = format_text("%s=%s", varied, number_format(value).text);
  }
  free(path);
  return assignment;
}

// In the order in which plan_request gave them.
static void get_assignments(store *file, size_t row, sweep_replay *replay) {
  assignment_list *list = &replay->assignments;
  for (size_t k = 0; k < replay->inputs.assignments.count; k++) {
    assignments_add(list, format_text("%s", replay->inputs.assignments.items[k]));
  }
  bool own = get_whole(file, "settings/own", get_whole(file, "runs/setting", row, MOST_RUNS), 1);
  store_texts varied = store_get_all_texts(file, "inputs/varied");
  for (size_t k = 0; k < varied.count && !own; k++) {
    assignments_add(list, get_assignment(file, varied.items[k], row));
  }
  store_texts_free(&varied);
  assignments_add_solver(list, (solver_choice)get_whole(file, "runs/solver", row, USE_CVODE));
}

static sweep_replay *get_row(store *file, size_t row) {
  sweep_replay *replay = allocate(1, sizeof *replay);
  char *group = layout_scenario(get_whole(file, "runs/scenario", row, MOST_SCENARIOS));
  replay->inputs = inputs_get(file, group);
  free(group);
  get_assignments(file, row, replay);

  replay->request = replay->inputs.request;
  replay->request.assignments = (const char *const *)replay->assignments.items;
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
    assignments_free(&replay->assignments);
    free(replay);
  }
}
