#include <math.h>

#include "sim/api/linear_model.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

static void print_model(const linear_model *model) {
  const linear_plant *plant = &model->plant;
  const phasor *poles = plant->poles;
  const double *gains = model->gains;
  const state_space *m = &plant->model;
  puts(model->title);
  puts(m->states ? "\nStates:"
                 : "\nNo state lies between these inputs and outputs. Choose others, such as "
                   "--output motors.NAME.current.");
  for (size_t k = 0; k < m->states; k++) {
    printf("  %s\n", plant->states[k].text);
  }
  fputs(m->states ? "\nPoles, in rad/s:\n" : "", stdout);
  for (size_t k = 0; k < m->states; k++) {
    printf(poles[k].im == 0 ? "  %.4g" : "  %.4g %+.4gj", poles[k].re, poles[k].im);
    puts(poles[k].re > 0 ? "  unstable" : "");
  }
  text_table table = {0};
  text_table_add_row(&table, "From", "To", "DC gain", "Bridge's delay, ms", NULL);
  for (size_t k = 0; k < m->outputs * m->inputs; k++) {
    text_table_add(&table, "%s", plant->inputs[k % m->inputs]);
    text_table_add(&table, "%s", plant->outputs[k / m->inputs]);
    text_table_add(&table,
                   isfinite(gains[k]) ? "%.5g"
                   : gains[k] < 0     ? "-infinite"
                                      : "infinite",
                   gains[k]);
    text_table_number(&table, 1e3 * plant->delays[k % m->inputs], 3);
    text_table_end_row(&table);
  }
  putchar('\n');
  text_table_print(&table, 2);
  putchar('\n');
  if (isfinite(plant->step_error)) {
    printf("Against a small step of the full plant, the worst error is %.1f %%.\n",
           100 * plant->step_error);
  }
  puts("The delay and the controller are not in the matrices.");
}

static bool run(const cli_arguments *arguments, fault *error) {
  linear_request request = {.inputs = cli_all(arguments, "input"),
                            .outputs = cli_all(arguments, "output"),
                            .sliding = cli_flag(arguments, "sliding"),
                            .output = cli_text(arguments, "model")};
  if (!cli_request(arguments, &request.run, error) || !cli_require(arguments, "at", error) ||
      !cli_number(arguments, "at", 0, 1e6, &request.at, error)) {
    return false;
  }
  linear_model model;
  bool ok = linear_model_find(&request, &model, error);
  warnings_print(request.run.file, &model.warnings);
  if (ok && cli_flag(arguments, "json")) {
    json_print(json_incref(model.json));
  } else if (ok) {
    print_model(&model);
    output_print("Model", request.output);
  }
  linear_model_free(&model);
  return ok;
}

const cli_command cmd_linearize = {
    .name = "linearize",
    .rank = 47,
    .summary = "Give the plant's state-space model at an instant of a run",
    .operands = "SCENARIO",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const cli_option[]){
            {"at", 0, "SECONDS", "the instant; the scenario's script runs up to it"},
            {"input", 0, "PATH", "motors.NAME.command or a live field; by default every command"},
            {"output", 0, "SIGNAL", "a signal; by default every load's speed"},
            {"sliding", 0, NULL, "take a load that is stuck by friction to be moving"},
            {"model", 'o', "MODEL.mat", "write it for MATLAB, Octave, SciPy and ptcsim report"},
            REQUEST_OPTIONS,
            {"allow-plugin", 0, NULL, "let the scenario load a native controller"},
            {"json", 0, NULL, "print the model as JSON"},
            {0},
        },
    .details =
        "The model is continuous, with averaged PWM, and leaves out the states that the inputs\n"
        "and outputs do not touch. A \"*\" in an input moves all its matches together. At a kink,\n"
        "such as a stuck load or a deadband, it warns. It also compares the model with a small\n"
        "step of the full plant, and warns if they differ by more than 5 %.",
    .examples = "ptcsim linearize flywheel.lua --at 5 --input 'motors.*.command' -o model.mat\n"
                "ptcsim report model.mat -o bode.html",
    .run = run,
};
