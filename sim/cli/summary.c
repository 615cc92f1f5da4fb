#include "sim/cli/summary.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "sim/base/outfile.h"
#include "sim/control/settings.h"
#include "sim/model/parameters.h"
#include "sim/store/result_fields.h"

// The choices that the heading names, in the scenario's own words.
typedef struct {
  char pwm[32], solver[32], controller[32];
} run_choices;

static void note_choice(void *context, const parameter *item) {
  run_choices *choices = context;
  char *word = strcmp(item->path, "pwm") == 0               ? choices->pwm
               : strcmp(item->path, "solver") == 0          ? choices->solver
               : strcmp(item->path, "controller.kind") == 0 ? choices->controller
                                                            : NULL;
  if (word) {
    snprintf(word, sizeof choices->pwm, "%s", item->text);
  }
}

static void print_heading(const run_request *request, const scenario *model) {
  run_choices choices = {0};
  scenario_visit(model, note_choice, &choices);
  printf("%s: %g s at %.3g °C, %s PWM, %s solver, ", path_base(request->file), model->duration,
         model->ambient, choices.pwm, choices.solver);
  if (model->controller.kind == CONTROLLER_NONE) {
    printf("no limiter");
  } else {
    printf("%s limiter", choices.controller);
  }
  if (model->controller.kind == CONTROLLER_HYSTERESIS) {
    printf(" (%g s / %g s)", model->controller.engage, model->controller.release);
  }
  if (request->draw) {
    printf(", tolerances drawn with seed %" PRIu64, request->seed);
  }
  puts("\n");
}

static const char *plural(size_t count) {
  return count == 1 ? "" : "s";
}

static void print_fuse_verdict(const run_result *result) {
  const fuse_result *closest = NULL;
  const fuse_result *first = NULL;
  size_t tripped = 0;
  for (size_t k = 0; k < result->fuse_count; k++) {
    const fuse_result *fuse = &result->fuses[k];
    closest = !closest || fuse->margin < closest->margin ? fuse : closest;
    if (fuse->trips) {
      tripped++;
      first = !first || fuse->first_trip_time < first->first_trip_time ? fuse : first;
    }
  }
  if (first && tripped == 1) {
    printf("TRIPPED: %s at %.2f s.\n", first->source, first->first_trip_time);
  } else if (first) {
    printf("TRIPPED: %zu fuses, first %s at %.2f s.\n", tripped, first->source,
           first->first_trip_time);
  } else if (closest && closest->margin < 0) {
    printf("No fuse tripped during the run, but %s began above its trip temperature.\n",
           closest->source);
  } else if (closest) {
    printf("No fuse tripped. The closest, %s, stayed %.1f K below its trip.\n", closest->source,
           closest->margin);
  } else {
    puts("The scenario has no fuse.");
  }
}

static void print_brownouts(const run_result *result) {
  for (const run_event *first = result->events; result->brownouts; first++) {
    if (first->kind == EVENT_BROWNOUT) {
      printf("BROWN-OUT: %zu time%s, first %s at %.2f s.\n", result->brownouts,
             plural(result->brownouts), first->source, first->time);
      return;
    }
  }
}

// UTF-8 continuation bytes take no column.
static int columns_of(const char *text) {
  int columns = 0;
  for (; *text; text++) {
    columns += (*text & 0xC0) != 0x80;
  }
  return columns;
}

static void print_name(const char *name, int width) {
  printf("%s%*s", name, width - columns_of(name), "");
}

// Of the first column, which all the tables share.
static int name_width(const run_result *result) {
  int width = columns_of("Time limited");
  for (size_t k = 0; k < result->fuse_count + result->bank_count; k++) {
    int columns = columns_of(k < result->fuse_count ? result->fuses[k].source
                                                    : result->banks[k - result->fuse_count].name);
    width = columns > width ? columns : width;
  }
  return width + 1;
}

static void print_fuses(const run_result *result, int width) {
  if (result->fuse_count) {
    printf("\n%-*s   Peak °C   Margin K   Limited s   Trips\n", width, "Fuse");
  }
  for (size_t k = 0; k < result->fuse_count; k++) {
    const fuse_result *fuse = &result->fuses[k];
    print_name(fuse->source, width);
    printf(" %9.1f %10.1f %11.1f %7zu", fuse->peak_temperature, fuse->margin, fuse->time_limited,
           fuse->trips);
    if (fuse->trips) {
      printf("  %sat %.2f s", fuse->trips > 1 ? "first " : "", fuse->first_trip_time);
    }
    putchar('\n');
  }
}

static void print_banks(const run_result *result, int width) {
  if (result->bank_count) {
    printf("\n%-*s  Lowest V   Capacitor A RMS\n", width, "Bank");
  }
  for (size_t k = 0; k < result->bank_count; k++) {
    const bank_result *bank = &result->banks[k];
    print_name(bank->name, width);
    printf(" %9.2f %17.3f\n", bank->lowest_voltage, bank->capacitor_current_rms);
  }
}

static void print_totals(const scenario *model, const run_result *result, int width) {
  const energy_balance *energy = &result->energy;
  double largest = fmax(fabs(energy->battery), fabs(energy->heat));
  int decimals = largest >= 100 ? 1 : largest >= 1 ? 3 : 6;
  printf("\n%-*s  %.*f J delivered to the loads\n", width, "Work", decimals, energy->work);
  if (result->complete && result->score != energy->work) {
    printf("%-*s  %.6g\n", width, "Score", result->score);
  }
  if (model->controller.kind != CONTROLLER_NONE) {
    printf("%-*s  %.1f s\n", width, "Time limited", result->time_limited);
  }
  printf("%-*s  battery %.*f J = work %.*f + heat %.*f %c stored %.*f (error %.3f %%)\n", width,
         "Energy", decimals, energy->battery, decimals, energy->work, decimals, energy->heat,
         energy->stored < 0 ? '-' : '+', decimals, fabs(energy->stored), 100 * fabs(energy->error));
}

static void print_expectations(const run_result *result, int width) {
  for (size_t k = 0; k < result->expectation_count; k++) {
    const expectation *item = &result->expectations[k];
    printf("%s%-*s  %s\n", k ? "" : "\n", width, item->met ? "Met" : "NOT MET", item->text);
  }
}

void summary_print(const run_request *request, const prepared_run *run, const run_result *result) {
  const scenario *model = &run->actual;
  print_heading(request, model);
  if (!result->complete) {
    printf("INCOMPLETE: these figures cover only the first %.6g s.\n", result->end_time);
  }
  print_fuse_verdict(result);
  print_brownouts(result);
  if (controller_is_built_in(model->controller.kind)) {
    settings_name_belief(run, "", stdout);
    if (result->time_limited > result->end_time / 2) {
      puts("It limited most of the run. --set controller.kind=oracle shows what these fuses could give.");
    }
  }
  if (result->warnings.count) {
    printf("Read the warning%s above before trusting these figures.\n",
           plural(result->warnings.count));
  }
  int width = name_width(result);
  print_fuses(result, width);
  print_banks(result, width);
  print_totals(model, result, width);
  print_expectations(result, width);
}

void warnings_print(const char *file, const warning_list *warnings) {
  for (size_t k = 0; k < warnings->count; k++) {
    fprintf(stderr, "ptcsim: %s: warning: %s\n", file, warnings->items[k].text);
  }
}

json_t *warnings_json(const warning_list *warnings) {
  json_t *list = json_array();
  for (size_t k = 0; k < warnings->count; k++) {
    json_array_append_new(list, json_string(warnings->items[k].text));
  }
  return list;
}

static json_t *value_json(result_type type, result_value value) {
  switch (type) {
  case RESULT_NUMBER:
    return json_finite(value.number);
  case RESULT_FLAG:
    return json_boolean(value.number != 0);
  case RESULT_TEXT:
  case RESULT_NAME:
  case RESULT_EVENT:
    return json_string(value.text);
  default:
    return json_integer((json_int_t)value.number);
  }
}

static json_t *record_json(const result_section *section, size_t record) {
  if (section->is_bare) {
    return value_json(section->fields->type, result_value_of(section, record, section->fields));
  }
  json_t *object = json_object();
  for (const result_field *field = section->fields; field->name; field++) {
    json_object_set_new(object, field->name,
                        value_json(field->type, result_value_of(section, record, field)));
  }
  return object;
}

json_t *summary_json(const run_result *result) {
  result_section section = result_section_of(result, 0);
  json_t *summary = record_json(&section, 0);
  for (size_t k = 1; k < RESULT_SECTIONS; k++) {
    section = result_section_of(result, k);
    json_t *value = section.is_list ? json_array() : record_json(&section, 0);
    for (size_t record = 0; section.is_list && record < section.count; record++) {
      json_array_append_new(value, record_json(&section, record));
    }
    json_object_set_new(summary, section.key, value);
  }
  return summary;
}
