// A run's result, for a person.
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "sim/base/outfile.h"
#include "sim/cli/print.h"
#include "sim/control/settings.h"
#include "sim/model/parameters.h"

static void note_controller(void *kind, const parameter *item) {
  if (strcmp(item->path, "controller.kind") == 0) {
    *(const char **)kind = item->text;
  }
}

// The article's rule has no guard, and judges the request alone. A guard of NAN is the default one.
static const char *rule_of(const controller_spec *controller) {
  if (controller->guard == 0 && controller->averaging == 0) {
    return controller->taper ? "the article's rule with a taper" : "the article's plain rule";
  }
  return controller->guard == 0 ? "with no guard" : "guarded";
}

static void print_heading(const run_request *request, const scenario *model,
                          const run_result *result) {
  const char *controller = "";
  scenario_visit(model, note_controller, &controller);
  printf("%s: %g s at %.3g °C, %s PWM", path_base(request->file), model->duration, model->ambient,
         result->pwm);
  if (result->averaged_time > 0 && result->averaged_time < result->end_time) {
    printf(" from %.3g s", result->averaged_time);
  }
  printf(", %s solver, ", result->solver);
  if (model->controller.kind == CONTROLLER_NONE) {
    printf("no limiter");
  } else {
    const bool is_own =
        model->controller.kind == CONTROLLER_LUA || model->controller.kind == CONTROLLER_PLUGIN;
    printf(is_own ? "%s controller" : "%s limiter", controller);
  }
  if (model->controller.kind == CONTROLLER_HYSTERESIS) {
    printf(" (%g s / %g s, %s)", model->controller.engage, model->controller.release,
           rule_of(&model->controller));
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

static void print_name(const char *name, int width) {
  printf("%s%*s", name, width - text_columns(name), "");
}

// Of the first column, which the fuses and the totals share.
static int name_width(const run_result *result) {
  int width = text_columns("Time limited");
  for (size_t k = 0; k < result->fuse_count + result->metric_count; k++) {
    int columns =
        text_columns(k < result->fuse_count ? result->fuses[k].source
                                            : result->metrics[k - result->fuse_count].name);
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

static void print_banks(const scenario *model, const run_result *result) {
  const record_spec *window = &model->record;
  const bool narrowed = window->from > 0 || window->to < model->duration;
  const bool has_ripple = result->bank_count && !isnan(result->banks[0].voltage_peak_to_peak);
  text_table table = {0};
  text_table_add(&table, "%-12s", "Bank");
  text_table_add(&table, "Lowest V");
  text_table_add(&table, "Highest V");
  text_table_add(&table, "Capacitor A RMS, whole run");
  if (narrowed) {
    text_table_add(&table, "A RMS, %g to %g s", window->from, window->to);
  }
  if (has_ripple) {
    text_table_add(&table, "Ripple V p-p, %s", narrowed ? "then" : "start-up included");
  }
  text_table_end_row(&table);
  for (const bank_result *bank = result->banks; bank < result->banks + result->bank_count; bank++) {
    text_table_add(&table, "%s", bank->name);
    text_table_add(&table, "%.2f", bank->lowest_voltage);
    text_table_add(&table, "%.2f", bank->highest_voltage);
    text_table_add(&table, "%.3f", bank->capacitor_current_rms);
    if (narrowed) {
      text_table_add(&table, "%.3f", bank->recorded_capacitor_current_rms);
    }
    if (has_ripple) {
      text_table_number(&table, bank->voltage_peak_to_peak, 3);
    }
    text_table_end_row(&table);
  }
  putchar('\n');
  text_table_print(&table, 1);
}

void summary_add_error(text_table *table, double rms, const log_fit *fit) {
  if (isnan(rms) || !(fit->range > 0)) {
    text_table_number(table, rms, 3);
  } else {
    text_table_add(table, "%.3g (%.1f %%)", rms, 100 * rms / fit->range);
  }
}

static void print_log(const run_result *result) {
  bool held_back = false;
  for (size_t k = 0; k < result->fit_count; k++) {
    held_back |= !isnan(result->fits[k].held_back_rms);
  }
  text_table table = {0};
  text_table_add_row(&table, "Against the log", "Unit", "Range", "Worst", "RMS error",
                     held_back ? "Held back" : NULL, NULL);
  for (const log_fit *fit = result->fits; fit < result->fits + result->fit_count; fit++) {
    text_table_add(&table, "%s", fit->signal);
    text_table_add(&table, "%s", fit->units);
    text_table_number(&table, fit->range, 4);
    text_table_number(&table, fit->worst, 3);
    summary_add_error(&table, fit->rms, fit);
    if (held_back) {
      summary_add_error(&table, fit->held_back_rms, fit);
    }
    text_table_end_row(&table);
  }
  putchar('\n');
  text_table_print(&table, 2);
}

static void print_totals(const scenario *model, const run_result *result, int width) {
  const energy_balance *energy = &result->energy;
  double largest = fmax(fabs(energy->battery), fabs(energy->heat));
  int decimals = largest >= 100 ? 1 : largest >= 1 ? 3 : 6;
  printf("\n%-*s  %.*f J delivered to the loads\n", width, "Work", decimals, energy->work);
  if (result->complete && (result->score != energy->work || result->score == 0)) {
    printf("%-*s  %.6g\n", width, "Score", result->score);
  }
  for (size_t k = 0; k < result->metric_count; k++) {
    print_name(result->metrics[k].name, width);
    printf("  %.6g\n", result->metrics[k].value);
  }
  if (model->controller.kind != CONTROLLER_NONE) {
    printf("%-*s  %.1f s\n", width, "Time limited", result->time_limited);
    printf("%-*s  %zu\n", width, "Engagements", result->engagements);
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

void summary_print(const session *job) {
  const prepared_run *run = loaded_run(job->loaded);
  const run_result *result = &job->result;
  const scenario *model = &run->actual;
  print_heading(job->request, model, result);
  if (!result->complete) {
    printf("INCOMPLETE: these figures cover only the first %.6g s.\n", result->end_time);
  }
  for (size_t k = 0; k < result->expectation_count; k++) {
    if (!result->expectations[k].met) {
      printf("NOT MET: %s.\n", result->expectations[k].text);
    }
  }
  print_fuse_verdict(result);
  print_brownouts(result);
  if (controller_is_built_in(model->controller.kind)) {
    settings_name_belief(run, "", stdout);
    if (result->time_limited > result->end_time / 2) {
      puts("The limiter acted for most of the run. --set controller.kind=oracle shows what these "
           "fuses could give.");
    }
  }
  if (result->warnings.count) {
    printf("Read the warning%s above before trusting these figures.\n",
           plural(result->warnings.count));
  }
  int width = name_width(result);
  print_fuses(result, width);
  print_banks(model, result);
  if (result->fit_count) {
    print_log(result);
  }
  print_totals(model, result, width);
  print_expectations(result, width);
  output_print("Trace", job->trace_path);
}
