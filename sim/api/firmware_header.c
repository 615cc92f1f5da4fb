// A scenario's controller settings as a C header, for the robot's firmware.
#include <stdlib.h>
#include <string.h>

#include "sim/api/session.h"
#include "sim/api/tools.h"
#include "sim/base/outfile.h"
#include "sim/base/text.h"
#include "sim/control/header.h"
#include "sim/study/sweep/sweep_file.h"

static void write_comment(FILE *out, const char *label, const char *text) {
  fprintf(out, "//   %s", label);
  text_write_in_comment(out, text);
  fputc('\n', out);
}

static void write_all(FILE *out, const run_request *request, const prepared_run *run) {
  limiter_settings settings = settings_create(run);
  fputs("// The limiter's settings, exactly as simulated. Written by ptcsim " PTCSIM_VERSION
        " from:\n",
        out);
  write_comment(out, "", path_base(request->file));
  for (size_t k = 0; k < request->assignments.count; k++) {
    write_comment(out, "--set ", request->assignments.items[k]);
  }
  settings_name_belief(run, "// ", out);
  header_write(out, &run->nominal, &settings.config);
  settings_free(&settings);
}

static bool write_header(const session *job, const char *output, fault *error) {
  const prepared_run *run = loaded_run(job->loaded);
  if (!controller_is_built_in(run->nominal.controller.kind)) {
    return bad_input(error,
                     "%s: controller.kind must be hysteresis, threshold or predictive for a "
                     "header; try --set controller.kind=hysteresis",
                     job->request->file);
  }
  outfile file = {.stream = stdout};
  if (output && !outfile_open(&file, output, &job->inputs, error)) {
    return false;
  }
  write_all(file.stream, job->request, run);
  return !output || outfile_commit(&file, error);
}

// Makes `request` that of the sweep's best setting. It then points into `winner`.
static bool read_winner(store *file, stored_inputs *winner, run_request *request,
                        warning_list *warnings, fault *error) {
  const size_t row = sweep_best_row(file, 0);
  if (row == SIZE_MAX) {
    return store_ok(file, error) &&
           bad_input(error, "%s has no safe setting that scored, so there is no header to write",
                     store_path(file));
  }
  if (!sweep_read_run(file, row, winner, &(run_outcome){0}, error)) {
    return false;
  }
  request->file = winner->request.file;
  request->sources = winner->sources;
  char *version = store_text_label(file, "/", "ptcsim_version");
  if (strncmp(version, "0.1.", 4) == 0) {
    text_list_add(&request->assignments, "controller.belief=article"); // the only one there was
  }
  free(version);
  for (size_t k = 0; k < winner->request.assignments.count; k++) {
    const char *text = winner->request.assignments.items[k];
    if (strncmp(text, "solver=", 7) != 0) {
      text_list_add(&request->assignments, "%s", text);
    }
  }
  if (!store_has(file, "tune/required_margin")) {
    warnings_add(warnings,
                 "a sweep's best setting has met only the sweep's own runs, so it may still trip "
                 "a fuse. `ptcsim tune` validates a setting on fresh draws");
  }
  if (store_length(file, "inputs/scenarios") > 1) {
    warnings_add(warnings, "the header is for the robot of %s, the first of its scenarios",
                 request->file);
  }
  return true;
}

bool firmware_header_write(const char *file, const text_list *assignments, const char *output,
                           warning_list *warnings, fault *error) {
  run_request request = {.file = file, .allow_plugin = true}; // nothing is run, so none is loaded
  stored_inputs winner = {0};
  bool ok = true;
  if (store_recognises(file)) {
    store *sweep = store_open(file, STORE_SWEEP, error);
    ok = sweep && read_winner(sweep, &winner, &request, warnings, error);
    ok = sweep && store_close(sweep, error) && ok;
  }
  text_list_add_all(&request.assignments, assignments);
  session job = {.request = &request};
  text_list_add(&job.inputs, "%s", file);
  ok = ok && session_check(&job, error) && write_header(&job, output, error);
  if (ok) {
    warnings_merge(warnings, &job.result.warnings);
  }
  session_close(&job);
  text_list_free(&request.assignments);
  inputs_free(&winner);
  return ok;
}
