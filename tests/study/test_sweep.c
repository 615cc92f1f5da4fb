#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/study/sweep/sweep.h"
#include "tests/study/formula.h"
#include "tests/support/suite.h"

// The score is x + y, and 100 more in the second scenario. Above x = 3 the weakest draws trip.
static run_outcome plain(const run_request *request, run_details *read, fault *error) {
  (void)read;
  double x = assigned_number(request, "x", 0);
  double y = assigned_number(request, "y", 0);
  if (y < 0) {
    fault_set(error, STATUS_BAD_INPUT, "%s: y is negative", request->file);
    return outcome_without_result(RUN_INVALID);
  }
  return formula_outcome(x + y + 100 * (request->file[0] == 'b'), 4 - x - weakness(request));
}

static sweep_result sweep_with(study subject, run_function run, size_t jobs, size_t samples,
                               const char *output) {
  fault error;
  sweep_result result;
  executor *team = executor_create(jobs, run, &error);
  ck_assert_msg(sweep_run(&(study_context){&subject, team, output}, samples, &result, &error), "%s",
                error.message);
  executor_free(team);
  study_free(&subject);
  sweep_result_free(&result); // only its rows by scenario
  return result;
}

static study line_of(const char *vary) {
  return formula_study(1, AXIS_GRID, (const char *[]){vary, NULL});
}

START_TEST(every_setting_meets_every_scenario_on_the_same_draws) {
  study subject = formula_study(2, AXIS_GRID, (const char *[]){"x=1:5:2", "y=-1,10", NULL});
  sweep_result result = sweep_with(subject, plain, 2, 4, "s.h5");
  ck_assert_uint_eq(result.runs.runs, 48);
  ck_assert_uint_eq(result.runs.invalid, 24);
  ck_assert_uint_eq(result.runs.tripped, 8);
  ck_assert_uint_eq(result.safe_count, 2);
  ck_assert_double_eq(stored_number("s.h5", "best", 0), 3); // x = 3, y = 10
  ck_assert_double_eq(stored_number("s.h5", "settings/score", 3), 63);
  ck_assert_double_eq(stored_number("s.h5", "settings/invalid", 2), 1);
  for (size_t row = 0; row < 48; row++) {
    size_t x = 1 + row / 16 * 2;
    ck_assert_double_eq(stored_number("s.h5", "parameters/x", row), (double)x);
    ck_assert_double_eq(stored_number("s.h5", "runs/seed", row),
                        stored_number("s.h5", "runs/seed", row % 8 / 2 * 2));
  }
  ck_assert_double_ne(stored_number("s.h5", "runs/seed", 0), stored_number("s.h5", "runs/seed", 2));
  ck_assert_int_ne(access("s.h5.journal", F_OK), 0);
}
END_TEST

START_TEST(without_samples_runs_are_nominal) {
  sweep_with(line_of("x=1,2"), plain, 1, 0, "s.h5");
  ck_assert_double_eq(stored_number("s.h5", "runs/margin", 1), 1.5);
}
END_TEST

START_TEST(the_best_are_kept_from_a_grid_of_many) {
  sweep_result result = sweep_with(line_of("x=0:4:0.01"), plain, 2, 0, "s.h5");
  ck_assert_uint_eq(result.leader_count, SWEEP_LEADERS);
  for (size_t k = 0; k < SWEEP_LEADERS; k++) {
    ck_assert_uint_eq(result.leaders[k].index, 350 - k);
  }
}
END_TEST

// The first run is so slow that the others use up all their lead.
static run_outcome uneven(const run_request *request, run_details *read, fault *error) {
  poll(NULL, 0, assigned_number(request, "x", 0) == 0 ? 100 : 0);
  return plain(request, read, error);
}

START_TEST(the_file_does_not_depend_on_who_finishes_first) {
  sweep_with(line_of("x=0:4:0.002"), plain, 1, 0, "one.h5");
  sweep_with(line_of("x=0:4:0.002"), uneven, 3, 0, "three.h5");
  ck_assert(same_bytes("one.h5", "three.h5"));
}
END_TEST

static run_outcome crashing(const run_request *request, run_details *read, fault *error) {
  if (assigned_number(request, "x", 0) == 2) {
    raise(SIGKILL);
  }
  return plain(request, read, error);
}

START_TEST(a_crash_is_recorded_and_the_rest_go_on) {
  sweep_result result = sweep_with(line_of("x=1,2,3"), crashing, 1, 0, "s.h5");
  ck_assert_uint_eq(result.runs.done, 2);
  ck_assert_str_eq(result.first_failure.message, "the run crashed: Killed");
  ck_assert_double_eq(stored_number("s.h5", "failures/row", 0), 1);
  ck_assert_double_eq(stored_number("s.h5", "runs/status", 1), RUN_FAILED);
  ck_assert_double_nan(stored_number("s.h5", "runs/score", 1));
}
END_TEST

static run_outcome crashing_once(const run_request *request, run_details *read, fault *error) {
  return mkfifo("crashed", 0600) == 0 ? crashing(request, read, error)
                                      : plain(request, read, error);
}

START_TEST(a_worker_killed_by_accident_leaves_no_mark) {
  sweep_with(line_of("x=2,3"), plain, 1, 0, "calm.h5");
  sweep_with(line_of("x=2,3"), crashing_once, 1, 0, "rough.h5");
  ck_assert(same_bytes("calm.h5", "rough.h5"));
}
END_TEST

static void write_text(const char *path, const char *mode, const char *text) {
  FILE *file = fopen(path, mode);
  fputs(text, file);
  fclose(file);
}

static off_t runs_performed(void) {
  struct stat facts = {0};
  stat("performed", &facts);
  unlink("performed");
  return facts.st_size;
}

// Counts itself, and reads a file as it runs. While "sabotage" exists, x = 7 kills the study.
static run_outcome eventful(const run_request *request, run_details *read, fault *error) {
  if (assigned_number(request, "x", 0) == 7 && unlink("sabotage") == 0) {
    poll(NULL, 0, 100); // lets the study record the run before this one
    kill(getppid(), SIGKILL);
    pause();
  }
  write_text("performed", "a", ".");
  char text[8] = "";
  FILE *file = fopen("late.csv", "r");
  size_t size = fread(text, 1, sizeof text - 1, file);
  fclose(file);
  sources_add(&read->read, &(source_file){"late.csv", text, size});
  return plain(request, read, error);
}

static void sweep_until_killed(void) {
  write_text("late.csv", "w", "1");
  write_text("sabotage", "w", "");
  int alive[2]; // stays open for as long as any process of the study lives
  ck_assert_int_eq(pipe(alive), 0);
  if (fork() == 0) {
    sweep_with(line_of("x=1:10:1"), eventful, 1, 0, "s.h5");
    _exit(0);
  }
  close(alive[1]);
  ck_assert_int_eq(read(alive[0], &(char){0}, 1), 0);
  wait(NULL);
  ck_assert_int_ne(access("s.h5", F_OK), 0);
  ck_assert_int_eq(runs_performed(), 6);
}

START_TEST(a_killed_sweep_resumes_to_the_same_bytes) {
  sweep_until_killed();
  sweep_with(line_of("x=1:10:1"), eventful, 2, 0, "s.h5");
  ck_assert_int_eq(runs_performed(), 4);
  sweep_with(line_of("x=1:10:1"), eventful, 1, 0, "whole.h5");
  ck_assert(same_bytes("s.h5", "whole.h5"));
}
END_TEST

enum { SEED, SOURCE, LATE_FILE, ASSIGNMENT, AXIS, SAMPLES, PROGRAM, CHANGE_COUNT };

START_TEST(a_journal_is_not_resumed_after_any_change) {
  sweep_until_killed();
  study subject = line_of(_i == AXIS ? "x=2:11:1" : "x=1:10:1");
  subject.seed = _i == SEED;
  subject.code_identity = _i == PROGRAM;
  subject.assignments = (text_list){(const char *[]){"y=1"}, _i == ASSIGNMENT};
  subject.scenarios[0].sources.files[0].text[0] = _i == SOURCE ? 'R' : 'r';
  write_text("late.csv", "w", _i == LATE_FILE ? "2" : "1");
  sweep_with(subject, eventful, 1, _i == SAMPLES, "s.h5");
  ck_assert_int_eq(runs_performed(), 10);
}
END_TEST

START_TEST(a_row_gives_back_its_request) {
  write_text("late.csv", "w", "1");
  study subject = formula_study(2, AXIS_GRID, (const char *[]){"x=0.1,0.3", "m.*.k=on,off", NULL});
  subject.assignments = (text_list){(const char *[]){"y=2"}, 1};
  sweep_with(subject, eventful, 2, 3, "s.h5");

  fault error;
  store *file = store_open("s.h5", STORE_SWEEP, &error);
  stored_inputs inputs = {0};
  run_outcome stored;
  ck_assert_msg(file && sweep_read_run(file, 23, &inputs, &stored, &error), "%s", error.message);
  const run_request *request = &inputs.request;
  ck_assert_str_eq(request->file, "b.lua");
  ck_assert_str_eq(request->sources->files[1].name, "late.csv");
  ck_assert_str_eq(assigned(request, "m.*.k"), "off");
  ck_assert_str_eq(assigned(request, "solver"), "fast");
  run_result again = {.complete = true, .first_trip_time = NAN, .score = 0.3 + 2 + 100};
  ck_assert(!outcome_matches(&stored, &again));
  again.margin = 4 - 0.3 - weakness(request);
  ck_assert(outcome_matches(&stored, &again));
  inputs_free(&inputs);

  ck_assert(!sweep_read_run(file, 24, &inputs, &stored, &error));
  ck_assert_str_eq(error.message, "s.h5 has no row 24: its 24 rows count from 0");
  ck_assert(store_close(file, &error));
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_checked_fixture(tests, enter_scratch_folder, leave_scratch_folder);
  tcase_add_test(tests, every_setting_meets_every_scenario_on_the_same_draws);
  tcase_add_test(tests, without_samples_runs_are_nominal);
  tcase_add_test(tests, the_best_are_kept_from_a_grid_of_many);
  tcase_add_test(tests, the_file_does_not_depend_on_who_finishes_first);
  tcase_add_test(tests, a_crash_is_recorded_and_the_rest_go_on);
  tcase_add_test(tests, a_worker_killed_by_accident_leaves_no_mark);
  tcase_add_test(tests, a_killed_sweep_resumes_to_the_same_bytes);
  tcase_add_loop_test(tests, a_journal_is_not_resumed_after_any_change, 0, CHANGE_COUNT);
  tcase_add_test(tests, a_row_gives_back_its_request);
}
