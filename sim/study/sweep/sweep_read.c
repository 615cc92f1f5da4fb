#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/study/sweep/sweep_file.h"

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
  char *path = store_dataset_of("parameters", varied);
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
static void add_assignments(text_list *list, store *file, size_t row) {
  bool own = get_whole(file, "settings/own", get_whole(file, "runs/setting", row, MOST_RUNS), 1);
  text_list varied = store_get_all_texts(file, "inputs/varied");
  for (size_t k = 0; k < varied.count && !own; k++) {
    add_assignment(list, file, varied.items[k], row);
  }
  text_list_free(&varied);
  assignments_add_solver(list, (solver_choice)get_whole(file, "runs/solver", row, USE_CVODE));
}

bool sweep_read_run(store *file, size_t row, stored_inputs *inputs, run_outcome *stored,
                    fault *error) {
  const size_t rows = store_length(file, "runs/status");
  if (row >= rows) {
    return store_ok(file, error) && bad_input(error, "%s has no row %zu: its %zu rows count from 0",
                                              store_path(file), row, rows);
  }
  char *group = layout_scenario(get_whole(file, "runs/scenario", row, MOST_SCENARIOS));
  *inputs = inputs_get(file, group);
  free(group);
  add_assignments(&inputs->request.assignments, file, row);
  inputs->request.seed = get_whole(file, "runs/seed", row, UINT64_MAX);
  inputs->request.draw = get_whole(file, "runs/draw", row, 1);

  *stored = outcome_without_result((run_status)get_whole(file, "runs/status", row, RUN_FAILED));
  for (size_t k = 0; k < FIGURE_COUNT; k++) {
    if (k < FIRST_LATER_FIGURE || store_has(file, FIGURE_COLUMNS[k].path)) {
      store_get_numbers(file, FIGURE_COLUMNS[k].path, row, 1, &stored->figures[k]);
    }
  }
  return store_ok(file, error);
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
