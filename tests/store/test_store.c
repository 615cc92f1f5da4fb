#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/store/inputs.h"
#include "sim/store/table.h"
#include "tests/support/suite.h"

static const text_list no_inputs;
static char path[32];
static fault error;

static void make_file(void) {
  snprintf(path, sizeof path, "/tmp/ptcsim-store-XXXXXX");
  close(mkstemp(path));
}

static void remove_file(void) {
  unlink(path);
}

static store *reopen(store *written) {
  ck_assert_msg(store_commit(written, &error), "%s", error.message);
  store *file = store_open(path, STORE_SWEEP, &error);
  ck_assert_msg(file, "%s", error.message);
  return file;
}

START_TEST(a_request_comes_back_without_its_folder) {
  source_file files[] = {
      {"teams/a/match.lua", "return {}", 9}, {"lib/empty.lua", "", 0}, {"log.csv", "a\0b", 3}};
  const char *assignments[] = {"ambient=40", "params.note=\xC3\xA9"};
  run_request request = {.assignments = {assignments, 2}, .seed = UINT64_MAX, .draw = true};
  store *file = store_create(path, STORE_SWEEP, &no_inputs, &error);
  inputs_put(file, "a/b", &request, &(source_list){files, 3});

  file = reopen(file);
  stored_inputs inputs = inputs_get(file, "a/b");
  ck_assert(store_close(file, &error));
  ck_assert_str_eq(inputs.request.file, "match.lua");
  ck_assert_uint_eq(inputs.request.seed, UINT64_MAX);
  ck_assert(inputs.request.draw);
  ck_assert_uint_eq(inputs.request.assignments.count, 2);
  ck_assert_str_eq(inputs.request.assignments.items[1], assignments[1]);
  ck_assert_uint_eq(inputs.sources->count, 3);
  ck_assert_str_eq(inputs.sources->files[1].name, "lib/empty.lua");
  for (size_t k = 0; k < 3; k++) {
    ck_assert_uint_eq(inputs.sources->files[k].size, files[k].size);
    ck_assert_mem_eq(inputs.sources->files[k].text, files[k].text, files[k].size + 1);
  }
  inputs_free(&inputs);
}

// Fewer rows than expected, exactly a chunk, and several chunks with a remainder.
static const size_t row_counts[] = {0, 1, 11, 35};

START_TEST(a_table_holds_its_rows_whatever_was_expected) {
  size_t rows = row_counts[_i];
  const table_column columns[] = {{.path = "runs/x", .units = "A"},
                                  {.path = "runs/n", .type = COLUMN_WHOLE},
                                  {.path = "runs/deep/why", .type = COLUMN_TEXT, .text_size = 4}};
  store *file = store_create(path, STORE_SWEEP, &no_inputs, &error);
  store_table *table = table_open(file, columns, 3, 10);
  for (size_t k = 0; k < rows; k++) {
    table_append(table, (table_cell[]){{.number = 0.5 * (double)k},
                                       {.whole = UINT64_MAX - k},
                                       {.text = k % 2 ? "x" : "too long"}});
  }
  table_close(table);

  file = reopen(file);
  ck_assert_uint_eq(store_length(file, "runs/x"), rows);
  text_list why = store_get_all_texts(file, "runs/deep/why");
  for (size_t k = 0; k < rows; k++) {
    double number;
    uint64_t whole;
    store_get_numbers(file, "runs/x", k, 1, &number);
    store_get_wholes(file, "runs/n", k, 1, &whole);
    ck_assert_double_eq(number, 0.5 * (double)k);
    ck_assert_uint_eq(whole, UINT64_MAX - k);
    ck_assert_str_eq(why.items[k], k % 2 ? "x" : "too");
  }
  text_list paths = store_list(file, "runs");
  ck_assert_uint_eq(paths.count, 3);
  ck_assert_str_eq(paths.items[0], "deep/why");
  text_list_free(&paths);
  text_list_free(&why);
  ck_assert(store_close(file, &error));
}

START_TEST(the_first_bad_read_is_the_one_reported) {
  store *file = store_create(path, STORE_SWEEP, &no_inputs, &error);
  store_put_numbers(file, "pair", (double[]){1, 2}, 2, NULL);
  file = reopen(file);
  ck_assert(!store_has(file, "no/such/thing"));
  ck_assert(store_ok(file, &error));
  double values[] = {7, 7};
  store_get_numbers(file, "pair", 1, 2, values);
  ck_assert_double_eq(values[0], 0);
  char *text = store_get_text(file, "missing");
  ck_assert_str_eq(text, "");
  free(text);
  ck_assert(!store_close(file, &error));
  ck_assert_int_eq(error.status, STATUS_BAD_INPUT);
  ck_assert_ptr_nonnull(strstr(error.message, "cannot read /pair"));
}

START_TEST(a_sweep_is_not_taken_for_a_trace) {
  ck_assert(store_commit(store_create(path, STORE_SWEEP, &no_inputs, &error), &error));
  ck_assert_ptr_null(store_open(path, STORE_TRACE, &error));
  ck_assert_ptr_nonnull(strstr(error.message, "not a ptcsim trace: it is a ptcsim sweep"));
}

void add_tests(TCase *tests) {
  tcase_add_checked_fixture(tests, make_file, remove_file);
  tcase_add_test(tests, a_request_comes_back_without_its_folder);
  tcase_add_loop_test(tests, a_table_holds_its_rows_whatever_was_expected, 0, COUNT_OF(row_counts));
  tcase_add_test(tests, the_first_bad_read_is_the_one_reported);
  tcase_add_test(tests, a_sweep_is_not_taken_for_a_trace);
}
