#include "sim/cli/options.h"
#include "sim/cli/print.h"

static const char *plural(size_t count, const char *one, const char *many) {
  return count == 1 ? one : many;
}

static void print_scenario(const char *file, const scenario *model) {
  printf("%s: ok: %g s, %zu %s on %zu %s and %zu %s, %zu %s\n", file, model->duration,
         model->motor_count, plural(model->motor_count, "motor", "motors"), model->bank_count,
         plural(model->bank_count, "bank", "banks"), model->battery_count,
         plural(model->battery_count, "battery", "batteries"), model->load_count,
         plural(model->load_count, "load", "loads"));
}

static json_t *describe_scenario(const char *file, const scenario *model,
                                 const warning_list *warnings) {
  return json_pack("{s:o?, s:f, s:I, s:I, s:I, s:I, s:o}", "file", json_string(file), "duration",
                   model->duration, "batteries", (json_int_t)model->battery_count, "banks",
                   (json_int_t)model->bank_count, "motors", (json_int_t)model->motor_count, "loads",
                   (json_int_t)model->load_count, "warnings", warnings_json(warnings));
}

static bool check(const cli_arguments *arguments, fault *error) {
  run_request request;
  json_t *descriptions = json_array();
  bool ok = cli_request(arguments, &request, error);
  for (size_t k = 0; ok && k < arguments->operands.count; k++) {
    request.file = arguments->operands.items[k];
    session job = {.request = &request};
    ok = session_check(&job, error);
    warnings_print(request.file, &job.result.warnings);
    if (ok && cli_flag(arguments, "json")) {
      json_array_append_new(
          descriptions,
          describe_scenario(request.file, &loaded_run(job.loaded)->nominal, &job.result.warnings));
    } else if (ok) {
      print_scenario(request.file, &loaded_run(job.loaded)->nominal);
    }
    session_close(&job);
  }
  if (ok && cli_flag(arguments, "json")) {
    json_print(json_pack("{s:O}", "scenarios", descriptions));
  }
  json_decref(descriptions);
  return ok;
}

const cli_command cmd_check = {
    .name = "check",
    .rank = 71,
    .summary = "Check scenarios for mistakes, without running them",
    .operands = "SCENARIO...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options =
        (const cli_option[]){{"set", 0, "PATH=VALUE", "change a field first; may be repeated"},
                             {"allow-plugin", 0, NULL, "accept a native controller"},
                             {"json", 0, NULL, "print one JSON object"},
                             {0}},
    .details =
        "Loads each scenario and checks every field, reference and tolerance. It stops at the\n"
        "first mistake, and warns of legal values that look like the wrong unit. The script is\n"
        "compiled but not run, so a mistake inside it shows only in a run.",
    .examples = "ptcsim check robot.lua\n"
                "ptcsim check scenarios/*.lua --set controller.kind=predictive",
    .run = check};
