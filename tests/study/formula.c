#include "tests/study/formula.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/random.h"
#include "tests/support/suite.h"

study formula_study(size_t scenario_count, axis_use use, const char *const *vary) {
  static char *const names[] = {"a.lua", "b.lua"};
  study subject = {allocate(scenario_count, sizeof(study_scenario)),
                   .scenario_count = scenario_count};
  for (size_t k = 0; k < scenario_count && k < COUNT_OF(names); k++) {
    subject.scenarios[k] = (study_scenario){names[k], .solver = USE_FAST, .own = {0.5, 0.5}};
    sources_add(&subject.scenarios[k].sources, &(source_file){names[k], "return {}", 9});
  }
  for (; *vary; vary++) {
    fault error;
    ck_assert(axis_parse(*vary, use, &subject.axes[subject.axis_count++], &error));
  }
  return subject;
}

const char *assigned(const run_request *request, const char *path) {
  size_t length = strlen(path);
  for (size_t k = request->assignments.count; k-- > 0;) {
    const char *text = request->assignments.items[k];
    if (strncmp(text, path, length) == 0 && text[length] == '=') {
      return text + length + 1;
    }
  }
  return NULL;
}

double assigned_number(const run_request *request, const char *path, double otherwise) {
  const char *text = assigned(request, path);
  return text ? strtod(text, NULL) : otherwise;
}

double weakness(const run_request *request) {
  random_stream stream = random_open(request->seed, "weakness");
  return request->draw ? random_uniform(&stream) : 0.5;
}

run_outcome formula_outcome(double score, double margin) {
  run_result result = {
      .trips = margin < 0, .first_trip_time = NAN, .margin = margin, .score = score};
  return outcome_of_result(&result);
}

static char *scratch_folder;

void enter_scratch_folder(void) {
  const char *parent = getenv("TMPDIR");
  scratch_folder = format_text("%s/ptcsim-test-XXXXXX", parent ? parent : "/tmp");
  ck_assert(mkdtemp(scratch_folder) && chdir(scratch_folder) == 0);
}

void leave_scratch_folder(void) {
  DIR *folder = opendir(".");
  for (const struct dirent *entry; folder && (entry = readdir(folder));) {
    unlink(entry->d_name);
  }
  if (folder) {
    closedir(folder);
  }
  rmdir(scratch_folder);
  free(scratch_folder);
}

bool same_bytes(const char *path, const char *other_path) {
  FILE *one = fopen(path, "rb");
  FILE *other = fopen(other_path, "rb");
  ck_assert(one && other);
  int byte = 0;
  bool same = true;
  while (same && byte != EOF) {
    byte = getc(one);
    same = byte == getc(other);
  }
  fclose(one);
  fclose(other);
  return same;
}

double stored_number(const char *path, const char *dataset, size_t index) {
  fault error;
  store *file = store_open(path, STORE_SWEEP, &error);
  ck_assert_msg(file, "%s", error.message);
  double value = 0;
  store_get_numbers(file, dataset, index, 1, &value);
  ck_assert_msg(store_close(file, &error), "%s", error.message);
  return value;
}
