#include "tests/lua/support.h"

#include <stdlib.h>

#include "sim/model/walk.h"

static const char valid[] =
    "local s = { duration = 10, batteries = { main = { voltage = 8 } }, banks = { bank = {} }, "
    "loads = { wall = { kind = 'speed' } }, motors = { b = { ke = 0.25 }, a = { ke = 0.5, "
    "resistance = 2, ptc = { r0 = 0.1, heat_capacity = 0.2, dissipation = 0.01 } } } }";

loaded_scenario *load_with(const char *changes, run_request request, fault *error) {
  char *text = format_text("%s\n%s\nreturn s", valid, changes);
  source_file files[8] = {{"robot.lua", text, strlen(text)}};
  source_list sources = {files, 1};
  for (size_t k = 0; request.sources && k < request.sources->count; k++) {
    files[sources.count++] = request.sources->files[k];
  }
  request.file = "team/robot.lua";
  request.sources = &sources;
  loaded_scenario *loaded = scenario_load(&request, NULL, error);
  free(text);
  return loaded;
}

loaded_scenario *must_load(const char *changes, run_request request) {
  fault error = {0};
  loaded_scenario *loaded = load_with(changes, request, &error);
  ck_assert_msg(loaded, "%s", error.message);
  return loaded;
}

static void assert_refusal(const fault *error, const char *expected) {
  assert_contains(error->message, expected);
  ck_assert_int_eq(error->status, STATUS_BAD_INPUT);
  ck_assert_ptr_null(strchr(error->message, '\n'));
}

void must_refuse(const char *changes, run_request request, const char *expected) {
  fault error = {0};
  ck_assert_msg(!load_with(changes, request, &error), "accepted: %s (%s)", changes, expected);
  assert_refusal(&error, expected);
}

static double host_time(void *context) {
  return ((stand_in *)context)->time;
}

static void host_command(void *context, size_t motor, double value) {
  ((stand_in *)context)->commands[motor] = value;
}

static bool host_get(void *context, const char *path, double *value, fault *error) {
  *value = 2 * host_time(context);
  return strcmp(path, "twice") == 0 || bad_input(error, "no signal %s", path);
}

static bool host_set(void *context, const char *path, path_value value, fault *error) {
  return scenario_set(&((stand_in *)context)->world, path, value, error);
}

bool play(loaded_scenario *loaded, stand_in *engine) {
  const prepared_run *run = loaded_run(loaded);
  const script_host host = {engine, host_time, host_command, host_get, host_set};
  engine->world = scenario_clone(&run->actual);
  bool ok = true;
  while (ok && engine->time < run->actual.duration) {
    double wait = 0;
    ok = run->script.resume(run->script.context, &host, &wait, &engine->error);
    engine->time = fmin(engine->time + wait, run->actual.duration);
  }
  ok = ok && run->script.finish(run->script.context, &host, &engine->result, &engine->error);
  loaded_free(loaded);
  return ok;
}

void stand_in_free(stand_in *engine) {
  scenario_free(&engine->world);
  result_free(&engine->result);
}

static bool play_script(const char *body, fault *error) {
  char *changes = format_text("s.script = function(sim) %s end", body);
  stand_in engine = {0};
  bool ok = play(must_load(changes, (run_request){0}), &engine);
  *error = engine.error;
  stand_in_free(&engine);
  free(changes);
  return ok;
}

void must_play(const char *body) {
  fault error;
  ck_assert_msg(play_script(body, &error), "%s in: %s", error.message, body);
}

void must_stop(const char *body, const char *expected) {
  fault error;
  ck_assert_msg(!play_script(body, &error), "finished: %s", body);
  assert_refusal(&error, expected);
}
