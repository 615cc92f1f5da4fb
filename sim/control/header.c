#include "sim/control/header.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/text.h"
#include "sim/control/c_names.h"

// Each writes one member of `*from` as a line of an initialiser, at the caller's `depth`.
#define FIXED(from, member, unit) write_fixed(out, depth, #member, (from)->member, unit)
#define WHOLE(from, member) write_whole(out, depth, #member, (from)->member)
#define FLAG(from, member) write_word(out, depth, #member, (from)->member ? "true" : "false")
#define CHOICE(from, member, names) write_word(out, depth, #member, (names)[(from)->member])

#define JAM_NOTE "it cannot see a jam in mid-travel"

static void write_word(FILE *out, int depth, const char *member, const char *word) {
  fprintf(out, "%*s.%s = %s,\n", 2 * depth, "", member, word);
}

static void write_whole(FILE *out, int depth, const char *member, int64_t value) {
  fprintf(out, "%*s.%s = %" PRId64 ",\n", 2 * depth, "", member, value);
}

// Uses the fewest decimals that give the same bits. Seven always do. An L keeps them from a
// compiler that would round them to single precision.
static void write_fixed(FILE *out, int depth, const char *member, ptc_fixed value,
                        const char *unit) {
  char text[32];
  for (int decimals = 0; decimals <= 7; decimals++) {
    snprintf(text, sizeof text, "%.*f", decimals, from_fixed(value));
    double read_back = strtod(text, NULL);
    if (PTC_FIXED(read_back) == value) {
      break;
    }
  }
  const char *suffix = PTC_FIXED(strtof(text, NULL)) == value ? "" : "L";
  fprintf(out, "%*s.%s = PTC_FIXED(%s%s),%s%s\n", 2 * depth, "", member, text, suffix,
          *unit ? " // " : "", unit);
}

static void write_fuse(FILE *out, const ptc_fuse_config *fuse) {
  const int depth = 3;
  fputs("    .fuse = {\n", out);
  FIXED(fuse, hold_current, fuse->hold_current ? "A" : "no fuse");
  FIXED(fuse, time_constant, "s");
  FIXED(fuse, trip_temperature, "C");
  FIXED(fuse, resistance, "ohm");
  FIXED(fuse, growth, "");
  FIXED(fuse, warming, "");
  FIXED(fuse, coupling, "");
  FIXED(fuse, coating_time, "s");
  WHOLE(fuse, stall_room);
  WHOLE(fuse, stall_slope);
  FLAG(fuse, curved);
  fputs("    },\n", out);
}

static void write_load(FILE *out, const ptc_load_config *load) {
  const int depth = 3;
  fputs("    .load = {\n", out);
  FIXED(load, acceleration, "V/s/A");
  FIXED(load, forward_current, "A");
  FIXED(load, reverse_current, "A");
  FIXED(load, drag, "A/V");
  fputs("    },\n", out);
}

static void write_bank(FILE *out, const char *name, const ptc_bank_config *bank) {
  const int depth = 2;
  fprintf(out, "  { // ROBOT_BANK_%s\n", name);
  write_fuse(out, &bank->fuse);
  FIXED(bank, ripple_share, "");
  FIXED(bank, auxiliary_current, "A");
  FIXED(bank, slack, "");
  fputs("  },\n", out);
}

// A member that holds 1 + the index of another motor, or 0.
static void write_other(FILE *out, const char *member, int other, const c_name *motors) {
  if (other) {
    fprintf(out, "    .%s = 1 + ROBOT_MOTOR_%s,\n", member, motors[other - 1].text);
  } else {
    write_whole(out, 2, member, 0);
  }
}

static void write_motor(FILE *out, const char *name, const char *bank, const c_name *motors,
                        const ptc_motor_config *motor) {
  const int depth = 2;
  fprintf(out, "  { // ROBOT_MOTOR_%s\n", name);
  write_fuse(out, &motor->fuse);
  FIXED(motor, resistance, "ohm");
  FIXED(motor, switch_resistance, "ohm");
  FIXED(motor, diode_drop, "V");
  FIXED(motor, ripple_rate, "1/ohm");
  FIXED(motor, priority, "");
  FIXED(motor, coast_time, "s");
  WHOLE(motor, flux_per_count);
  WHOLE(motor, deadband);
  WHOLE(motor, full_command);
  fprintf(out, "    .bank = ROBOT_BANK_%s,\n", bank);
  WHOLE(motor, encoder_bits);
  WHOLE(motor, delay);
  FLAG(motor, synchronous);
  FLAG(motor, brakes);
  FLAG(motor, free_running);
  FLAG(motor, count_reversed);
  write_other(out, "count_of", motor->count_of, motors);
  write_other(out, "twin", motor->twin, motors);
  WHOLE(motor, linger);
  FIXED(motor, emf_doubt, "");
  FIXED(motor, resistance_doubt, "");
  FIXED(motor, brake_time, "s");
  write_other(out, "follows", motor->follows, motors);
  write_other(out, "drive", motor->drive, motors);
  FIXED(motor, count_noise, "");
  FIXED(motor, speed_window, "s");
  if (motor->free_run == PTC_FOREVER) {
    fputs("    .free_run = PTC_FOREVER, // " JAM_NOTE "\n", out);
  } else {
    FIXED(motor, free_run, motor->free_run ? "s; " JAM_NOTE : "s");
  }
  write_load(out, &motor->load);
  fputs("  },\n", out);
}

static void write_config(FILE *out, const ptc_config *config) {
  static const char *const strategies[] = {"PTC_HYSTERESIS", "PTC_THRESHOLD", "PTC_PREDICTIVE"};
  static const char *const observers[] = {"PTC_CONSTANT_R", "PTC_LINEAR_R", "PTC_COATED"};
  static const char *const forecasts[] = {"PTC_CLOSED_FORM", "PTC_LOOK_AHEAD"};
  const int depth = 1;
  fputs("static const ptc_config robot_config = {\n", out);
  CHOICE(config, strategy, strategies);
  CHOICE(config, observer, observers);
  CHOICE(config, forecast, forecasts);
  FIXED(config, engage, "s");
  FIXED(config, release, "s");
  FIXED(config, horizon, "s");
  FIXED(config, threshold_drop, "K");
  FIXED(config, margin, "K");
  FIXED(config, safe_fraction, "");
  FIXED(config, ambient, "C");
  FIXED(config, start_temperature, "C");
  FIXED(config, slew, "1/s");
  FIXED(config, speed_window, "s");
  FLAG(config, taper);
  write_word(out, depth, "motor_count", "ROBOT_MOTORS");
  write_word(out, depth, "bank_count", "ROBOT_BANKS");
  write_word(out, depth, "motors", "robot_motors");
  write_word(out, depth, "banks", "robot_banks");
  FIXED(config, averaging, "s");
  FIXED(config, guard, "s");
  if (config->retries == PTC_ENDLESS_RETRIES) {
    write_word(out, depth, "retries", "PTC_ENDLESS_RETRIES");
  } else {
    WHOLE(config, retries);
  }
  FLAG(config, pushes);
  fputs("};\n", out);
}

static void write_index(FILE *out, const char *kind, const c_name *spelt, const char *name,
                        const char *battery) {
  fprintf(out, "  ROBOT_%s_%s,", kind, spelt->text);
  if (strcmp(spelt->text, name) != 0) {
    fputs(" // \"", out);
    text_write_in_comment(out, name);
    fputc('"', out);
  }
  if (battery) {
    fputs(" // on battery ", out);
    text_write_in_comment(out, battery);
  }
  fputc('\n', out);
}

void header_write(FILE *out, const scenario *nominal, const ptc_config *config) {
  c_name *banks = c_names(nominal->banks, nominal->bank_count, sizeof(bank_spec));
  c_name *motors = c_names(nominal->motors, nominal->motor_count, sizeof(motor_spec));
  fputs("#ifndef ROBOT_CONFIG_H\n#define ROBOT_CONFIG_H\n\n#include \"ptc_limiter.h\"\n\n", out);
  fprintf(out, "// The time between ticks that was simulated.\n#define ROBOT_PERIOD_US %ld\n\n",
          lround(nominal->controller.period * 1e6));
  fputs("// Indices into every array that the limiter takes or gives.\nenum {\n", out);
  for (size_t b = 0; b < nominal->bank_count; b++) {
    const bank_spec *bank = &nominal->banks[b];
    write_index(out, "BANK", &banks[b], bank->name, nominal->batteries[bank->part.battery].name);
  }
  fputs("  ROBOT_BANKS\n};\n\nenum {\n", out);
  for (size_t m = 0; m < nominal->motor_count; m++) {
    write_index(out, "MOTOR", &motors[m], nominal->motors[m].name, NULL);
  }
  fputs("  ROBOT_MOTORS\n};\n\nstatic const ptc_bank_config robot_banks[ROBOT_BANKS] = {\n", out);
  for (size_t b = 0; b < nominal->bank_count; b++) {
    write_bank(out, banks[b].text, &config->banks[b]);
  }
  fputs("};\n\nstatic const ptc_motor_config robot_motors[ROBOT_MOTORS] = {\n", out);
  for (size_t m = 0; m < nominal->motor_count; m++) {
    write_motor(out, motors[m].text, banks[config->motors[m].bank].text, motors,
                &config->motors[m]);
  }
  fputs("};\n\n", out);
  write_config(out, config);
  fputs("\n#endif\n", out);
  free(banks);
  free(motors);
}
