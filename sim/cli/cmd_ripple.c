#include <math.h>
#include <stdio.h>
#include <string.h>

#include "sim/analysis/ideal_bridge.h"
#include "sim/base/suggest.h"
#include "sim/cli/options.h"
#include "sim/cli/print.h"

enum { USUAL_HARMONICS = 10, MOST_HARMONICS = 10000 };
static const double LARGE_RIPPLE = 0.1; // of the voltage

static bool required_number(const cli_arguments *arguments, const char *name, double low,
                            double high, double *value, fault *error) {
  return cli_require(arguments, name, error) &&
         cli_number(arguments, name, low, high, value, error);
}

static bool read_align(const char *text, bridge_align *align, fault *error) {
  *align = text && strcmp(text, "center") == 0 ? ALIGN_CENTER : ALIGN_EDGE;
  if (!text || *align == ALIGN_CENTER || strcmp(text, "edge") == 0) {
    return true;
  }
  suggestion hint = {.word = text};
  suggestion_offer(&hint, "edge");
  suggestion_offer(&hint, "center");
  return bad_input(error, "--align must be edge or center, not \"%s\"%s", text, hint.text);
}

static bool read_case(const cli_arguments *arguments, ripple_case *bridge, fault *error) {
  return required_number(arguments, "duty-a", 0, 1, &bridge->duty_a, error) &&
         required_number(arguments, "duty-b", 0, 1, &bridge->duty_b, error) &&
         required_number(arguments, "current", -1e6, 1e6, &bridge->current, error) &&
         required_number(arguments, "voltage", 0, 1e6, &bridge->voltage, error) &&
         required_number(arguments, "frequency", 1e-3, 1e9, &bridge->frequency, error) &&
         required_number(arguments, "inductance", 1e-12, 10, &bridge->inductance, error) &&
         read_align(cli_text(arguments, "align"), &bridge->align, error);
}

typedef struct {
  const char *key, *label, *unit;
  double value;
} ripple_figure;

static void print_json(const ripple_case *bridge, const ripple_figure *figures, size_t orders) {
  json_t *object = json_object();
  for (; figures->key; figures++) {
    json_object_set_new(object, figures->key, json_real(figures->value));
  }
  json_t *harmonics = json_array();
  for (size_t order = 1; order <= orders; order++) {
    json_array_append_new(harmonics, json_real(ripple_harmonic(bridge, order)));
  }
  json_object_set_new(object, "harmonics", harmonics);
  json_print(object);
}

static void print_text(const ripple_case *bridge, const ripple_figure *figures, size_t orders) {
  for (; figures->key; figures++) {
    printf("%-26s %.5g%s\n", figures->label, figures->value, figures->unit);
  }
  puts("\nHarmonic  Frequency (Hz)  Amplitude (A)");
  for (size_t order = 1; order <= orders; order++) {
    printf("%8zu  %14.8g  %13.5g\n", order, (double)order * bridge->frequency,
           ripple_harmonic(bridge, order));
  }
}

static void print_ripple(const ripple_case *bridge, double volts, size_t orders, bool as_json) {
  ripple_statistics ripple = ripple_of(bridge);
  const ripple_figure figures[] = {
      {"duty", "Duty across the load", "", bridge->duty_a - bridge->duty_b},
      {"common_mode", "Common mode", "", (bridge->duty_a + bridge->duty_b) / 2},
      {"reference_current", "Reference current V/(fL)", " A", ripple.reference},
      {"supply_current", "Supply current", ripple.supply < 0 ? " A (regenerating)" : " A",
       ripple.supply},
      {"load_ripple_peak", "Load ripple, mean to peak", " A", ripple.load_peak},
      {"load_ripple_rms", "Load ripple, RMS", " A", ripple.load_rms},
      {"capacitor_positive_peak", "Capacitor, positive peak", " A", ripple.capacitor_high},
      {"capacitor_negative_peak", "Capacitor, negative peak", " A", ripple.capacitor_low},
      {"capacitor_peak_to_peak", "Capacitor, peak to peak", " A",
       ripple.capacitor_high - ripple.capacitor_low},
      {"capacitor_rms", "Capacitor, RMS", " A", ripple.capacitor_rms},
      {"capacitor_ramp_rms", "  ramp part", " A", ripple.ramp_rms},
      {"capacitor_pulse_rms", "  pulse part", " A", ripple.pulse_rms},
      {"fundamental_frequency", "Fundamental frequency", " Hz", ripple_fundamental(bridge)},
      {isnan(volts) ? NULL : "voltage_peak_to_peak", "Voltage, peak to peak", " V", volts},
      {0}};
  (as_json ? print_json : print_text)(bridge, figures, orders);
}

static bool run(const cli_arguments *arguments, fault *error) {
  ripple_case bridge = {0};
  uint64_t orders = USUAL_HARMONICS;
  double farads = NAN;
  double esr = 0;
  if (!read_case(arguments, &bridge, error) ||
      !cli_number(arguments, "capacitance", 1e-12, 1e3, &farads, error) ||
      !cli_number(arguments, "esr", 0, 1e3, &esr, error) ||
      (cli_flag(arguments, "esr") && !cli_require(arguments, "capacitance", error)) ||
      !cli_whole(arguments, "harmonics", 1, MOST_HARMONICS, &orders, error)) {
    return false;
  }
  double volts = isnan(farads) ? NAN : ripple_voltage(&bridge, farads, esr);
  if (volts > LARGE_RIPPLE * bridge.voltage) {
    fputs("ptcsim: warning: the ripple is too large a part of the voltage for these formulas; "
          "simulate the bridge with pwm = \"switched\"\n",
          stderr);
  }
  print_ripple(&bridge, volts, orders, cli_flag(arguments, "json"));
  return true;
}

const cli_command cmd_ripple = {
    .name = "ripple",
    .rank = 83,
    .summary = "Work out an ideal H-bridge's load and capacitor ripple",
    .operands = "",
    .options =
        (const cli_option[]){{"duty-a", 0, "D", "fraction of the period for which leg A is high"},
                             {"duty-b", 0, "D", "the same for leg B"},
                             {"current", 0, "A", "mean load current, from leg A to leg B"},
                             {"voltage", 0, "V", "DC-link voltage"},
                             {"frequency", 0, "HZ", "PWM frequency"},
                             {"inductance", 0, "H", "load inductance, in henries"},
                             {"align", 0, "edge|center", "PWM alignment (edge)"},
                             {"capacitance", 0, "F", "of the DC link, for its voltage ripple"},
                             {"esr", 0, "OHM", "that capacitor's series resistance (0)"},
                             {"harmonics", 0, "N", "how many harmonics to list (10)"},
                             {"json", 0, NULL, "print one JSON object"},
                             {0}},
    .details = "The load is a pure inductance and the supply gives only direct current, so the\n"
               "capacitor carries all the ripple. Its current is positive outwards. The first six\n"
               "options are required.",
    .examples = "ptcsim ripple --duty-a 0.8 --duty-b 0.2 --current 2 --voltage 7.2 "
                "--frequency 20000 --inductance 650e-6 --align center",
    .run = run,
};
